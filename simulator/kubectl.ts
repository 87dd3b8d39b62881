import { mergePatch } from "../hooks/kube/merge-patch.ts";
import type { Pod } from "../hooks/kube/objects.ts";
import { type Kind, keyOf, type Stored } from "./api/kinds.ts";
import type { ApiServer, Refusal } from "./api/server.ts";
import { withConditions } from "./kubernetes/conditions.ts";
import { UNREACHABLE } from "./kubernetes/nodes.ts";
import { LAST_APPLIED } from "./metacontroller/children.ts";

/** Creates an object, or replaces its content, labels and annotations. A status in the manifest is stored too. */
export function applyObject(api: ApiServer, manifest: Stored): Refusal | undefined {
  const find = (): Stored | undefined => api.get(manifest.kind as Kind, keyOf(manifest));
  const { name, namespace, labels, annotations, ownerReferences, finalizers } = manifest.metadata;
  const before = find();
  const applied = before?.metadata.annotations?.[LAST_APPLIED];
  const refusal = before
    ? api.update({
        ...manifest,
        metadata: {
          ...before.metadata,
          labels,
          annotations: applied ? { ...annotations, [LAST_APPLIED]: applied } : annotations,
        },
      })
    : api.create({ ...manifest, metadata: { name, namespace, labels, annotations, ownerReferences, finalizers } });
  const stored = find();
  if (stored && !refusal && manifest.status) api.setStatus(stored, manifest.status);
  return refusal;
}

export const patchObject = (api: ApiServer, object: Stored, patch: object): Refusal | undefined =>
  api.update(mergePatch(object, patch) as unknown as Stored);

export function cordon(api: ApiServer, name: string, unschedulable: boolean): void {
  const node = api.get("Node", name);
  if (node) api.replace({ ...node, spec: { ...node.spec, unschedulable } });
}

export function drain(api: ApiServer, name: string): void {
  cordon(api, name, true);
  for (const pod of api.list("Pod")) if (pod.spec?.nodeName === name) evict(api, pod);
}

function evict(api: ApiServer, pod: Pod): void {
  const disruption = { type: "DisruptionTarget", status: "True", reason: "EvictionByEvictionAPI" };
  api.setStatus(pod, { ...pod.status, conditions: withConditions(pod.status?.conditions, api.timestamp, disruption) });
  api.delete(pod);
}

export function setReachable(api: ApiServer, name: string, reachable: boolean): void {
  const node = api.get("Node", name);
  const others = node?.spec?.taints?.filter(({ key }) => key !== UNREACHABLE) ?? [];
  const taints = reachable
    ? others
    : [
        ...others,
        ...["NoSchedule", "NoExecute"].map((effect) => ({ key: UNREACHABLE, effect, timeAdded: api.timestamp })),
      ];
  if (node) api.replace({ ...node, spec: { ...node.spec, taints } });
}
