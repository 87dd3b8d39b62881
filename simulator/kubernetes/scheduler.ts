import { isFinished, isTerminating } from "../../hooks/kube/diagnosis.ts";
import { STOCK_PRIORITY_CLASS, UNIT_PRIORITY_CLASS } from "../../hooks/kube/names.ts";
import type { PersistentVolumeClaim, Pod } from "../../hooks/kube/objects.ts";
import type { Change } from "../api/object-index.ts";
import type { ApiServer } from "../api/server.ts";
import type { Controller } from "../work-queue.ts";
import { withConditions } from "./conditions.ts";
import type { Node } from "./nodes.ts";
import { objection, type Placed } from "./placement.ts";
import { claimKeysOf, classOf, homeOf, SELECTED_NODE } from "./volumes.ts";

const PRIORITIES = [STOCK_PRIORITY_CLASS, UNIT_PRIORITY_CLASS];

const priorityOf = (pod: Pod): number => PRIORITIES.indexOf(pod.spec?.priorityClassName ?? "");

/** Tries every waiting pod, highest priority first. It has no back-off, and it never preempts. */
export const scheduler = (api: ApiServer): Controller => ({
  name: "scheduler",
  keysFor: (change) => (mayChangeOutcome(change) ? ["queue"] : []),
  reconcile: () => {
    const pods = api.list("Pod").filter((pod) => !isFinished(pod));
    const waiting = pods.filter((pod) => !pod.spec?.nodeName && !pod.spec?.schedulingGates?.length);
    if (waiting.length === 0) return undefined;
    const placed = pods.flatMap((pod) => {
      const node = api.get("Node", pod.spec?.nodeName ?? "");
      return node ? [{ pod, node }] : [];
    });
    for (const pod of waiting.sort((a, b) => priorityOf(b) - priorityOf(a))) schedule(api, pod, placed);
    return undefined;
  },
});

function mayChangeOutcome({ object, before, removed }: Change): boolean {
  if (object.kind === "Pod") return Boolean(removed) || object.spec !== before?.spec || isFinished(object as Pod);
  return object.kind === "Node" || object.kind === "PersistentVolumeClaim" || object.kind === "StorageClass";
}

function schedule(api: ApiServer, pod: Pod, placed: Placed[]): void {
  const claims = claimKeysOf(pod).flatMap((key) => api.get("PersistentVolumeClaim", key) ?? []);
  const node =
    claimKeysOf(pod)
      .map((key) => claimObjection(api, key))
      .find(Boolean) ?? chooseNode(api, pod, claims, placed);
  if (typeof node === "string") {
    const message = `0/${api.list("Node").length} nodes are available: ${node}.`;
    const condition = { type: "PodScheduled", status: "False", reason: "Unschedulable", message };
    api.setStatus(pod, { ...pod.status, conditions: withConditions(pod.status?.conditions, api.timestamp, condition) });
    return;
  }
  const unbound = claims.filter((claim) => claim.status?.phase !== "Bound");
  for (const claim of unbound) selectNode(api, claim, node);
  if (unbound.length > 0 || !pod.spec) return;
  const conditions = withConditions(pod.status?.conditions, api.timestamp, { type: "PodScheduled", status: "True" });
  api.replace({ ...pod, spec: { ...pod.spec, nodeName: node.metadata.name }, status: { ...pod.status, conditions } });
  placed.push({ pod, node });
}

/** The emptiest node that will do, or why there is none. */
function chooseNode(api: ApiServer, pod: Pod, claims: PersistentVolumeClaim[], placed: Placed[]): Node | string {
  const nodes = api.list("Node");
  const homes = claims.flatMap((claim) => homeOf(api, claim) ?? []);
  const objections = nodes.map((node) => objection(pod, node, placed, homes));
  const load = (node: Node): number => placed.filter((other) => other.node === node).length;
  return nodes.filter((_, i) => !objections[i]).sort((a, b) => load(a) - load(b))[0] ?? summary(objections);
}

function claimObjection(api: ApiServer, key: string): string | undefined {
  const claim = api.get("PersistentVolumeClaim", key);
  const subject = `persistentvolumeclaim "${key.split("/")[1]}"`;
  if (!claim) return `${subject} not found`;
  if (isTerminating(claim)) return `${subject} is being deleted`;
  if (claim.status?.phase === "Lost") return `${subject} bound to non-existent persistentvolume`;
  const waitsForPod = classOf(api, claim)?.volumeBindingMode === "WaitForFirstConsumer";
  return claim.status?.phase === "Bound" || waitsForPod
    ? undefined
    : "pod has unbound immediate PersistentVolumeClaims";
}

function selectNode(api: ApiServer, claim: PersistentVolumeClaim, node: Node): void {
  if (claim.metadata.annotations?.[SELECTED_NODE]) return;
  const annotations = { ...claim.metadata.annotations, [SELECTED_NODE]: node.metadata.name };
  api.replace({ ...claim, metadata: { ...claim.metadata, annotations } });
}

const summary = (objections: (string | undefined)[]): string =>
  [...new Set(objections)]
    .map((cause) => `${objections.filter((other) => other === cause).length} ${cause}`)
    .sort()
    .join(", ") || "no nodes available to schedule pods";
