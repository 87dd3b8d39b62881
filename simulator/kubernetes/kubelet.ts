import { isFinished, isTerminating } from "../../hooks/kube/diagnosis.ts";
import type { Pod } from "../../hooks/kube/objects.ts";
import { keyFor, keyOf } from "../api/kinds.ts";
import type { ApiServer } from "../api/server.ts";
import type { Controller } from "../work-queue.ts";
import { withConditions } from "./conditions.ts";
import { isUnreachable } from "./nodes.ts";
import { nextStatus, type PodOutcome } from "./pod-status.ts";
import { claimKeysOf } from "./volumes.ts";

export interface PodBehaviour {
  outcome: (pod: Pod) => PodOutcome;
  /** How long a pod takes to stop once it is deleted. */
  lingerSeconds: (pod: Pod) => number;
}

/** The default toleration of an unreachable node. */
const EVICTION_SECONDS = 300;
const QUARANTINE_SECONDS = 40;

/** Every node's kubelet, and the controllers that clear up after a node that is gone or silent. */
export function kubelets(api: ApiServer, behaviour: PodBehaviour): Controller {
  const blocked = new Set<string>();

  function run(pod: Pod): number | undefined {
    const secondsLeft = (pod.spec?.activeDeadlineSeconds ?? Infinity) - api.secondsSince(pod.status?.startTime);
    const obstacle = pod.status?.phase === "Pending" ? obstacleTo(api, pod) : undefined;
    if (obstacle) blocked.add(keyOf(pod));
    const outcome = secondsLeft <= 0 ? { rejected: "DeadlineExceeded" } : (obstacle ?? behaviour.outcome(pod));
    api.setStatus(pod, nextStatus(pod, outcome, api.timestamp));
    return secondsLeft > 0 && secondsLeft < Infinity ? secondsLeft : undefined;
  }

  function stop(pod: Pod): number | undefined {
    const { deletionTimestamp, deletionGracePeriodSeconds = 0 } = pod.metadata;
    const secondsLeft = behaviour.lingerSeconds(pod) - deletionGracePeriodSeconds - api.secondsSince(deletionTimestamp);
    return secondsLeft > 0 ? secondsLeft : void api.remove(pod);
  }

  return {
    name: "kubelet",
    keysFor: ({ object, before, removed }) => {
      if (object.kind === "Node") return api.list("Pod").map(keyOf);
      const pod = object.kind === "Pod" ? (object as Pod) : undefined;
      const mayUnblock = pod ? removed || isFinished(pod) : object.kind === "ConfigMap" || object.kind === "Secret";
      if (mayUnblock) return [...blocked];
      const isNews = pod && (pod.spec !== before?.spec || isTerminating(pod) || pod.spec?.restartPolicy === "Never");
      return isNews && pod.spec?.nodeName ? [keyOf(pod)] : [];
    },
    reconcile: (key) => {
      blocked.delete(key);
      const pod = api.get("Pod", key);
      if (!pod?.spec?.nodeName) return undefined;
      const node = api.get("Node", pod.spec.nodeName);
      if (!node) return collect(api, pod);
      if (isUnreachable(node)) return abandon(api, pod, node.spec?.taints?.at(-1)?.timeAdded);
      if (isTerminating(pod)) return stop(pod);
      return isFinished(pod) ? undefined : run(pod);
    },
  };
}

/** A pod that is made for a missing node sits out a quarantine, or its maker would replace it without end. */
function collect(api: ApiServer, pod: Pod): number | undefined {
  const secondsLeft = pod.status?.startTime ? 0 : QUARANTINE_SECONDS - api.secondsSince(pod.metadata.creationTimestamp);
  return secondsLeft > 0 ? secondsLeft : void api.remove(pod);
}

/** With no kubelet to confirm its end, an evicted pod stays terminating until its node returns or is deleted. */
function abandon(api: ApiServer, pod: Pod, since: string | undefined): number | undefined {
  const conditions = withConditions(pod.status?.conditions, api.timestamp, { type: "Ready", status: "False" });
  api.setStatus(pod, { ...pod.status, conditions });
  if (pod.spec?.tolerations?.some(({ key, effect }) => !key && !effect)) return undefined;
  const secondsLeft = EVICTION_SECONDS - api.secondsSince(since);
  return secondsLeft > 0 ? secondsLeft : void api.delete(pod);
}

interface Reference {
  kind: "ConfigMap" | "Secret";
  name: string;
  /** The container that reads it into a variable. A volume has none. */
  container?: string;
}

export function missingReferences(api: ApiServer, pod: Pod): Reference[] {
  const missing = (
    kind: Reference["kind"],
    source: { name?: string; optional?: boolean } | undefined,
    container?: string,
  ): Reference[] =>
    source?.name && !source.optional && !api.get(kind, keyFor(pod.metadata.namespace, source.name))
      ? [{ kind, name: source.name, container }]
      : [];
  const { volumes = [], initContainers = [], containers = [] } = pod.spec ?? {};
  return [
    ...volumes.flatMap(({ configMap, secret }) => [
      ...missing("ConfigMap", configMap),
      ...missing("Secret", { ...secret, name: secret?.secretName }),
    ]),
    ...[...initContainers, ...containers].flatMap(({ name, env = [] }) =>
      env.flatMap(({ valueFrom }) => [
        ...missing("ConfigMap", valueFrom?.configMapKeyRef, name),
        ...missing("Secret", valueFrom?.secretKeyRef, name),
      ]),
    ),
  ];
}

function obstacleTo(api: ApiServer, pod: Pod): PodOutcome | undefined {
  if (claimKeysOf(pod).some((key) => isAttachedElsewhere(api, key, pod))) return "pulls";
  const [missing] = missingReferences(api, pod);
  if (!missing?.container) return missing && "pulls";
  const message = `${missing.kind.toLowerCase()} "${missing.name}" not found`;
  return { waiting: "CreateContainerConfigError", message, container: missing.container };
}

function isAttachedElsewhere(api: ApiServer, claimKey: string, pod: Pod): boolean {
  if (!api.get("PersistentVolumeClaim", claimKey)?.spec?.accessModes?.includes("ReadWriteOnce")) return false;
  const hasMounted = ({ status }: Pod): boolean =>
    status?.containerStatuses?.some(({ state }) => state?.waiting?.reason !== "ContainerCreating") ?? false;
  return api
    .list("Pod")
    .some(
      (other) =>
        other.spec?.nodeName !== pod.spec?.nodeName &&
        !isFinished(other) &&
        hasMounted(other) &&
        claimKeysOf(other).includes(claimKey),
    );
}
