import { parsePool } from "../api/parse.ts";
import type { GPUStockPool } from "../api/pool.ts";
import { grantLetter } from "../grants/grant.ts";
import { address } from "../grants/mail.ts";
import { offerLetter, offerName } from "../grants/offer.ts";
import { echoChildren } from "../kube/echo.ts";
import { LABEL, ROUTE } from "../kube/labels.ts";
import { poolServiceName } from "../kube/names.ts";
import type { KubeObject } from "../kube/objects.ts";
import {
  type CustomizeRequest,
  type CustomizeResponse,
  type HookContext,
  type Hooks,
  objectNamed,
  type SyncRequest,
  type SyncResponse,
} from "../kube/protocol.ts";
import { type Answer, respond } from "../kube/status.ts";
import { soonest } from "../kube/time.ts";
import { serviceFor } from "../kube/workload.ts";
import { allocate, chooseSlots, type WarmSlot } from "./allocate.ts";
import { isChangingHands, planSlot } from "./handoff.ts";
import { type ObservedPool, observePool, type Slot } from "./observe.ts";
import { mouldFor, placeholderFor, warmNode } from "./placeholder.ts";
import { type Counts, judgePool, type Verdict } from "./status.ts";

/** Each handoff closes a node and keeps a pod in the scheduler's queue. More at once only makes each take longer. */
const HANDOFFS_AT_ONCE = 100;

function sync(request: SyncRequest, context: HookContext): SyncResponse {
  const seen = observePool(request, context.settings);
  const parsed = parsePool(request.parent);
  const answer = parsed.ok ? run(parsed.value, request, seen, context) : standStill(request, seen, parsed.message);
  return respond(request, answer, context.now);
}

function run(pool: GPUStockPool, request: SyncRequest, seen: ObservedPool, context: HookContext): Answer<object> {
  const { metadata, spec } = pool;
  const offer = offerLetter(pool, context.settings);
  const isOffering =
    objectNamed(request.children, "ConfigMap.v1", metadata.namespace, offer.metadata.name) !== undefined;
  const rival = isOffering ? undefined : rivalFor(request, offer.metadata.name);
  const mould = mouldFor(pool, context.settings);
  const wanted = chooseSlots(mould, seen.slots, rival ? 0 : spec.replicas);
  const wantedSet = new Set(wanted);
  const slots = [...wanted, ...[...seen.slots.values()].filter((slot) => slot.lease && !wantedSet.has(slot))];

  const children: KubeObject[] = rival ? [] : [offer];
  const warm: WarmSlot[] = [];
  const warming: Slot[] = [];
  let resyncAfterSeconds: number | undefined;
  for (const slot of slots) {
    const plan = planSlot(slot, wantedSet.has(slot), context);
    if (plan.placeholder) children.push(placeholderFor(mould, slot, plan.placeholder));
    if (plan.grant) children.push(plan.grant);
    resyncAfterSeconds = soonest(resyncAfterSeconds, plan.resyncAfterSeconds);
    const node = warmNode(mould, slot);
    if (node) warm.push({ index: slot.index, node });
    else if (!slot.lease) warming.push(slot);
  }

  const queue = seen.queue.filter(({ asks }) => asks.slot?.specName === spec.specName);
  const room = HANDOFFS_AT_ONCE - slots.filter((slot) => isChangingHands(slot, context)).length;
  if (isOffering && room > 0) children.push(...allocate(mould, queue.slice(0, room), warm).map(grantLetter));

  const serviceName = spec.template.ports.length > 0 ? poolServiceName(metadata.name) : undefined;
  if (serviceName) children.push(serviceFor(serviceName, { [LABEL.pool]: metadata.name }, spec.template.ports));

  const counts = {
    replicas: slots.length,
    available: warm.length,
    allocated: slots.length - warm.length - warming.length,
    warming: warming.length,
    waiting: queue.length,
  };
  const verdict = judgePool({ pool, counts, warming, rival });
  const fields = { ...counts, serviceName, selector: `${LABEL.pool}=${metadata.name}` };
  return { ...report(fields, verdict), children, resyncAfterSeconds };
}

function standStill(request: SyncRequest, { slots, queue }: ObservedPool, message: string): Answer<object> {
  const existing = [...slots.values()].filter((slot) => slot.deployment || slot.lease);
  const allocated = existing.filter((slot) => slot.lease).length;
  const counts = { replicas: existing.length, available: 0, allocated, warming: 0, waiting: queue.length };
  const verdict: Verdict = { phase: "Failed", reason: "InvalidSpec", message };
  return { ...report(counts, verdict), children: echoChildren(request.children) };
}

const report = (fields: Counts, { phase, reason, message }: Verdict): Omit<Answer<object>, "children"> => ({
  fields: { phase, ...fields },
  facts: [{ type: "Ready", holds: phase === "Ready", reason, message }],
});

function rivalFor({ parent, related }: SyncRequest, name: string): string | undefined {
  const offer = objectNamed(related, "ConfigMap.v1", parent.metadata.namespace, name);
  const owner = offer?.metadata.ownerReferences?.find(({ controller }) => controller);
  if (!offer || owner?.uid === parent.metadata.uid) return undefined;
  return owner ? `${owner.kind} ${owner.name}` : `ConfigMap ${name}`;
}

function customize({ parent }: CustomizeRequest): CustomizeResponse {
  const labelSelector = { matchLabels: { [ROUTE.pool]: address.pool(parent.metadata) } };
  const specName = (parent.spec as { specName?: unknown } | null | undefined)?.specName;
  const names = [offerName(typeof specName === "string" ? specName : "")];
  return {
    relatedResources: [
      { apiVersion: "v1", resource: "pods", labelSelector },
      { apiVersion: "v1", resource: "configmaps", labelSelector },
      { apiVersion: "v1", resource: "configmaps", namespace: parent.metadata.namespace, names },
    ],
  };
}

export const poolHooks: Hooks = { sync, customize };
