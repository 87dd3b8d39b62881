import { parsePool } from "../api/parse.ts";
import type { GPUStockPool } from "../api/pool.ts";
import { address } from "../grants/config-map.ts";
import { grantConfigMap } from "../grants/grant.ts";
import { offerConfigMap, offerName } from "../grants/offer.ts";
import { echoChildren } from "../kube/echo.ts";
import { hooksFor } from "../kube/hooks.ts";
import { LABEL, ROUTE } from "../kube/labels.ts";
import { poolServiceName } from "../kube/names.ts";
import type { KubeObject } from "../kube/objects.ts";
import type { HookContext, Hooks, Parent, RelatedRule, SyncRequest } from "../kube/protocol.ts";
import { type Answer, isObserved, readyFact } from "../kube/status.ts";
import { soonest } from "../kube/time.ts";
import { serviceFor } from "../kube/workload.ts";
import { allocate, chooseSlots, type WarmSlot } from "./allocate.ts";
import { grantFor, placeholderFor } from "./children.ts";
import { observePool, rivalFor, type Slot } from "./observe.ts";
import { slotTemplate } from "./placeholder.ts";
import { isChangingHands, slotState } from "./state.ts";
import { judgePool } from "./status.ts";

/** Each handoff closes a node and keeps a pod in the scheduler's queue. More at once only makes each take longer. */
const HANDOFFS_AT_ONCE = 100;

function answer(pool: GPUStockPool, request: SyncRequest, context: HookContext): Answer<object> {
  const seen = observePool(request, context.settings);
  const { metadata, spec } = pool;
  const offer = offerConfigMap(pool, context.settings);
  const isOffering = isObserved(request, offer);
  const rival = isOffering ? undefined : rivalFor(request, offer.metadata.name);
  const template = slotTemplate(pool, context.settings);
  const wanted = chooseSlots(template, seen.slots, rival ? 0 : spec.replicas);
  const wantedSet = new Set(wanted);
  const slots = [...wanted, ...[...seen.slots.values()].filter((slot) => slot.holder && !wantedSet.has(slot))];

  const children: (KubeObject | undefined)[] = rival ? [] : [offer];
  const warm: WarmSlot[] = [];
  const warming: Slot[] = [];
  let resyncAfterSeconds: number | undefined;
  for (const slot of slots) {
    const state = slotState(template, slot, wantedSet.has(slot), context);
    const { grant, resyncAfterSeconds: timer } = grantFor(slot, state, context);
    children.push(placeholderFor(template, slot, state), grant);
    resyncAfterSeconds = soonest(resyncAfterSeconds, timer);
    if (state.is === "Warm") warm.push({ index: slot.index, node: state.node });
    if (state.is === "Warming") warming.push(slot);
  }

  const queue = seen.queue.filter(({ asks }) => asks.slot?.specName === spec.specName);
  const room = HANDOFFS_AT_ONCE - slots.filter((slot) => isChangingHands(slot, context)).length;
  if (isOffering && room > 0) children.push(...allocate(template, queue.slice(0, room), warm).map(grantConfigMap));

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
  const fields = { phase: verdict.phase, ...counts, serviceName, selector: `${LABEL.pool}=${metadata.name}` };
  return { children, fields, facts: [readyFact(verdict)], resyncAfterSeconds };
}

function keepChildren(request: SyncRequest, { settings }: HookContext): Omit<Answer<object>, "facts"> {
  const { slots, queue } = observePool(request, settings);
  const existing = [...slots.values()].filter((slot) => slot.deployment || slot.holder);
  const allocated = existing.filter((slot) => slot.holder).length;
  const counts = { replicas: existing.length, available: 0, allocated, warming: 0, waiting: queue.length };
  return { children: echoChildren(request.children), fields: counts };
}

function relatedRules(parent: Parent): RelatedRule[] {
  const labelSelector = { matchLabels: { [ROUTE.pool]: address.pool(parent.metadata) } };
  const specName = (parent.spec as { specName?: unknown } | null | undefined)?.specName;
  const names = [offerName(typeof specName === "string" ? specName : "")];
  return [
    { apiVersion: "v1", resource: "pods", labelSelector },
    { apiVersion: "v1", resource: "configmaps", labelSelector },
    { apiVersion: "v1", resource: "configmaps", namespace: parent.metadata.namespace, names },
  ];
}

export const poolHooks: Hooks = hooksFor({ parse: parsePool, answer, keepChildren, relatedRules });
