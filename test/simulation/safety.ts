import { isFinished, isLive, isTerminating } from "../../hooks/kube/diagnosis.ts";
import { ANNOTATION, LABEL, ROUTE } from "../../hooks/kube/labels.ts";
import type { Deployment, Pod } from "../../hooks/kube/objects.ts";
import { sameJson } from "../../simulator/api/json.ts";
import { controllerOf, type Kind, keyFor, keyOf, type Stored } from "../../simulator/api/kinds.ts";
import type { Change } from "../../simulator/api/object-index.ts";
import { claimKeysOf } from "../../simulator/kubernetes/volumes.ts";
import { allocationOn, isUnitPod, type World } from "./world.ts";

/** A broken promise. `rule` names its kind, so that shrinking and tallies can tell one from another. */
export class Violation extends Error {
  constructor(
    readonly rule: string,
    detail: string,
  ) {
    super(`${rule}: ${detail}`);
  }
}

export const occupies = (pod: Pod): boolean => Boolean(pod.spec?.nodeName) && !isFinished(pod);

/** The parent of a child, unless it has been deleted. */
export function livingParentOf({ api }: World, child: Stored): Stored | undefined {
  const owner = controllerOf(child);
  const parent = owner && api.get(owner.kind as Kind, keyFor(child.metadata.namespace, owner.name));
  return parent && parent.metadata.uid === owner?.uid && !isTerminating(parent) ? parent : undefined;
}

const unitOf = (pod: Pod): string | undefined => pod.metadata.annotations?.[ANNOTATION.unitUid];

function slotOf({ metadata: { labels } }: Pod): string | undefined {
  return labels?.[LABEL.slot] && `slot ${labels[LABEL.slot]} of ${labels[ROUTE.pool]}`;
}

/**
 * No slot or ReadWriteOnce storage serves two units' pods. A pod counts from its placement to its very end.
 * Nor may two units' Deployments or Jobs ask for such pods at once: that would leave it to the scheduler to keep them apart.
 */
export function watchExclusion(world: World): (change: Change) => void {
  const { api } = world;
  const placed = (): Pod[] => api.list("Pod").filter((pod) => isUnitPod(pod) && occupies(pod));
  const askedFor = (): Pod[] =>
    [...api.list("Deployment"), ...api.list("Job")].flatMap((deployment) => {
      const { metadata, spec } = deployment;
      const pod = {
        ...spec?.template,
        metadata: { ...spec?.template.metadata, name: metadata.name, namespace: metadata.namespace },
      } as Pod;
      const makesPods =
        deployment.kind === "Job"
          ? !spec.suspend && !deployment.status?.conditions?.some(({ type }) => type !== "Suspended")
          : spec.replicas === 1;
      return makesPods && isUnitPod(pod) && livingParentOf(world, deployment) ? [pod] : [];
    });
  const isExclusive = (key: string) =>
    api.get("PersistentVolumeClaim", key)?.spec?.accessModes?.includes("ReadWriteOnce");

  function keepApart(newcomer: Stored, pods: Pod[], verb: string): void {
    const pod = pods.find((candidate) => keyOf(candidate) === keyOf(newcomer));
    if (!pod) return;
    for (const other of pods.filter((candidate) => unitOf(candidate) !== unitOf(pod))) {
      const both = `${keyOf(other)} and ${keyOf(pod)}`;
      if (slotOf(pod) && slotOf(pod) === slotOf(other))
        throw new Violation(`a slot ${verb} two units`, `${slotOf(pod)} has ${both}`);
      const shared = claimKeysOf(pod).find((key) => isExclusive(key) && claimKeysOf(other).includes(key));
      if (shared) throw new Violation(`a ReadWriteOnce storage ${verb} two units`, `${shared} has ${both}`);
    }
  }

  return ({ object, before, removed }) => {
    if (removed || object.spec === before?.spec || !object.metadata.labels?.[LABEL.unit]) return;
    if (object.kind === "Pod") keepApart(object, placed(), "serves");
    if (object.kind === "Deployment" || object.kind === "Job") keepApart(object, askedFor(), "is promised to");
  };
}

/** What a user can change about a unit's pod. */
export const wishOf = ({ metadata, spec }): string =>
  JSON.stringify([
    metadata.annotations?.[ANNOTATION.restartedAt],
    spec.image,
    spec.template,
    spec.storageMounts,
    spec.restartPolicy !== "Always",
  ]);

/** No running unit is restarted without cause. It is judged at Metacontroller's write, by the unit that the hook saw. */
export function watchRestarts(world: World): (change: Change) => void {
  const { api, metacontroller } = world;
  const launchedFor = new Map<string | undefined, string>();

  /** A hook cannot spare a pod that neither its cache nor its Deployment's resourceVersion gives away. */
  const runningPodOf = (deployment: Deployment): Pod | undefined =>
    api
      .dependentsOf(deployment)
      .filter((set) => sameJson(set.spec.template, deployment.spec?.template))
      .flatMap((set) => api.dependentsOf(set) as Pod[])
      .filter((pod) => isLive(pod) && pod.status?.phase === "Running")
      .find(
        (pod) => deployment.status?.readyReplicas || metacontroller.cache.current(pod)?.status?.phase === "Running",
      );

  const hasLostStorage = (pod: Pod): boolean =>
    claimKeysOf(pod).some((key) => {
      const claim = api.get("PersistentVolumeClaim", key);
      return (
        !claim ||
        isTerminating(claim) ||
        !livingParentOf(world, claim) ||
        !api.get("PersistentVolume", claim.spec?.volumeName ?? "")
      );
    });

  return ({ object, before, removed }) => {
    if (object.kind !== "Deployment" || controllerOf(object)?.kind !== "GPUUnit" || world.byHand) return;
    const unit = livingParentOf(world, object);
    const seen = unit && metacontroller.cache.current(unit);
    const [now, then] = [object as Deployment, before as Deployment | undefined];
    const stops = removed || now.spec?.replicas === 0;
    if (!seen || (!stops && sameJson(now.spec?.template, then?.spec?.template))) return;

    const pod = then?.spec?.replicas === 1 ? runningPodOf(then) : undefined;
    const { stopped, lifetime } = allocationOn(object) ?? {};
    const deadlines = [seen.spec.expiresAt, lifetime?.pool?.stopsAt, lifetime?.unit?.stopsAt];
    const isStopped = seen.spec.suspend || stopped || deadlines.some((time) => Date.parse(time) <= api.now);
    if (pod && !isStopped && launchedFor.get(object.metadata.uid) === wishOf(seen) && !hasLostStorage(pod)) {
      throw new Violation(
        "a running unit is restarted without cause",
        `${keyOf(pod)} is ${stops ? "stopped" : "replaced"}`,
      );
    }
    launchedFor.set(object.metadata.uid, now.spec?.paused ? "a change under way" : wishOf(seen));
  };
}
