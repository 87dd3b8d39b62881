import { isFinished, isLive, isReady, isTerminating } from "../../hooks/kube/diagnosis.ts";
import type { Pod, PodTemplateSpec } from "../../hooks/kube/objects.ts";
import { controllerKey, keyOf, ownedBy, type Stored } from "../api/kinds.ts";
import type { ApiServer, Refusal } from "../api/server.ts";
import type { Controller } from "../work-queue.ts";

/** The real controllers retry a refused pod with a back-off that soon grows this long. */
export const RETRY_SECONDS = 10;

/** Pods that fail at once are replaced at once this many times, so that the cluster can come to rest. */
const QUICK_REPLACEMENTS = 2;

export function createPod(
  api: ApiServer,
  owner: Stored,
  template: PodTemplateSpec,
  labels: Record<string, string>,
): Refusal | undefined {
  const metadata = {
    name: "",
    generateName: `${owner.metadata.name}-`,
    namespace: owner.metadata.namespace,
    labels: { ...template.metadata?.labels, ...labels },
    annotations: template.metadata?.annotations,
    ownerReferences: ownedBy(owner),
  };
  return api.create({ apiVersion: "v1", kind: "Pod", metadata, spec: template.spec });
}

export const replicaSetController = (api: ApiServer): Controller => ({
  name: "replicasets",
  keysFor: ({ object, before }) => {
    if (object.kind === "Pod") return controllerKey(object, "ReplicaSet");
    return object.kind === "ReplicaSet" && object.spec !== before?.spec ? [keyOf(object)] : [];
  },
  reconcile: (key) => {
    const set = api.get("ReplicaSet", key);
    if (!set?.spec?.template || isTerminating(set)) return undefined;
    const pods = api.dependentsOf(set) as Pod[];
    const live = pods.filter(isLive);
    const replicas = set.spec.replicas ?? 1;
    for (const pod of live.slice(replicas)) api.delete(pod);

    const justFailed = pods.filter(
      (pod) => isFinished(pod) && api.secondsSince(pod.metadata.creationTimestamp) < RETRY_SECONDS,
    );
    const backingOff = justFailed.length > QUICK_REPLACEMENTS;
    const labels = { "pod-template-hash": set.metadata.name.slice(-10) };
    const refusal = live.length < replicas && !backingOff ? createPod(api, set, set.spec.template, labels) : undefined;
    const failure = refusal && {
      type: "ReplicaFailure",
      status: "True",
      reason: "FailedCreate",
      message: refusal.message,
    };
    const status = {
      replicas: live.length,
      readyReplicas: live.filter(isReady).length,
      terminatingReplicas: pods.filter((pod) => isTerminating(pod) && !isFinished(pod)).length,
      // The real controller keeps the first message for as long as the failure lasts.
      conditions: failure && (set.status?.conditions ?? [failure]),
    };
    api.setStatus(set, status);
    return refusal || backingOff ? RETRY_SECONDS : undefined;
  },
});
