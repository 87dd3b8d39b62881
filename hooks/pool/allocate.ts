import type { GPUStockPool } from "../api/pool.ts";
import { type Claim, epochsOf } from "../grants/claim.ts";
import { type SlotGrant, withId } from "../grants/grant.ts";
import type { Notice } from "../grants/notice.ts";
import { shapeOf } from "../grants/shape.ts";
import { isPlaced, workloadTrouble } from "../kube/diagnosis.ts";
import { ANNOTATION } from "../kube/labels.ts";
import { allOf } from "../kube/selectors.ts";
import { quarterTimeout } from "../kube/settings.ts";
import { secondsSince } from "../kube/time.ts";
import { idleNotices, mismatchFor, obstacleFor, outOfReach } from "./notices.ts";
import type { Seen, Slot } from "./observe.ts";
import { type SlotTemplate, slotTemplate } from "./placeholder.ts";
import { type Constraint, constraintsOf, unmetOn } from "./reach.ts";
import { chooseSlots, type PlannedSlot, unusedSlots } from "./slots.ts";
import { freeState, isChangingHands } from "./state.ts";

/** Each handoff closes a node and keeps a pod in the scheduler's queue. More at once only makes each take longer. */
const HANDOFFS_AT_ONCE = 100;

export interface PoolPlan {
  slots: PlannedSlot[];
  /** Placeholders beside those, each for a unit that can use none of the free slots. One takes a free slot's place once it is granted. */
  extras: PlannedSlot[];
  grants: SlotGrant[];
  notices: Notice[];
}

interface Waiter {
  claim: Claim;
  constraints: Constraint[];
}

/** Serves the queue in its order, and works out what those who are left need. */
export function allocate(seen: Seen, queue: Claim[], replicas: number): PoolPlan {
  const { pool, settings } = seen;
  const waiters = queue.map((claim) => ({ claim, constraints: constraintsOf(seen, claim) }));
  const extraFor = memoized(
    ({ constraints }: Waiter) => allOf(...constraints.map(({ nodes }) => nodes)) ?? [],
    (nodes) => slotTemplate(pool, settings, nodes),
  );
  const templates = new Map(waiters.map(extraFor).map((template) => [template.revision, template]));
  const templateOf = ({ holder, applied }: Slot): SlotTemplate | undefined =>
    holder ? undefined : templates.get(applied?.spec?.template.metadata?.annotations?.[ANNOTATION.revision] ?? "");

  const all = [...seen.slots.values()];
  const anywhere = waiters.filter(({ constraints }) => constraints.length === 0).length;
  const slots = chooseSlots(
    seen,
    seen.template,
    all.filter((slot) => !templateOf(slot)),
    replicas,
    anywhere,
  );
  const existing = all.flatMap((slot) => {
    const template = templateOf(slot);
    return template ? [{ slot, template, state: freeState(seen, template, slot) }] : [];
  });

  const free = Math.max(0, replicas - slots.filter(({ slot }) => slot.holder).length);
  const room = HANDOFFS_AT_ONCE - slots.filter(({ slot }) => isChangingHands(slot, seen)).length;
  const served = serve(seen, waiters, [...existing, ...slots], free);
  const grants = [...served]
    .slice(0, Math.max(0, room))
    .map(([{ claim }, { index, node }]) => grantOf(pool, claim, index, node));
  const unserved = waiters.filter((waiter) => !served.has(waiter));

  const isServing = new Set([...served.values()].map(({ index }) => index));
  const extras = existing.filter(({ slot }) => isServing.has(slot.index));
  const spare = existing.filter(({ slot }) => !isServing.has(slot.index));
  const coming = slots.filter(({ state }) => state.is === "Warming" || state.is === "Rejected");
  for (const waiter of unserved.slice(0, free - served.size)) {
    const template = extraFor(waiter);
    const own = take(spare, (extra) => extra.template === template && !isStranded(seen, extra));
    if (own) extras.push(own);
    else if (!take(coming, ({ slot }) => mayServe(seen, slot, waiter))) {
      extras.push(
        ...unusedSlots(seen, 1, [...slots, ...extras]).map(
          (slot): PlannedSlot => ({ slot, template, state: { is: "Warming" } }),
        ),
      );
    }
  }

  // A slot that is on its way will serve somebody, so nobody need stop for it.
  const onTheWay = [...slots, ...extras].filter(({ slot, state }) =>
    slot.holder ? !slot.holder.isValid : state.is === "Warming" && !workloadTrouble(slot.deployment, slot.placeholders),
  );
  const notices = [
    ...slots.flatMap(({ slot }) => obstacleFor(seen, slot) ?? mismatchFor(seen, slot) ?? []),
    ...unserved.flatMap(({ claim }) => outOfReach(seen, claim, free > served.size) ?? []),
    ...idleNotices(
      seen,
      unserved
        .slice(0, replicas)
        .filter((waiter) => !take(onTheWay, ({ slot }) => mayServe(seen, slot, waiter)))
        .map(({ claim }) => claim),
    ),
  ];
  return { slots, extras, grants, notices };
}

/** Gives each waiter in turn the best warm slot that it can use. */
function serve(seen: Seen, waiters: Waiter[], slots: PlannedSlot[], most: number): Map<Waiter, WarmSlot> {
  const warm = slots.flatMap(({ slot, state }) =>
    state.is === "Warm" ? [{ index: slot.index, node: state.node }] : [],
  );
  const served = new Map<Waiter, WarmSlot>();
  const bound = waiters.filter(({ constraints }) => constraints.length > 0).slice(0, HANDOFFS_AT_ONCE);
  const isNeeded = memoized(
    (node: string) => node,
    (node) => bound.some(({ constraints }) => !unmetOn(seen, node, constraints)),
  );
  for (const waiter of waiters) {
    if (served.size >= most || warm.length === 0) break;
    const { preferNode, avoidNodes = [] } = waiter.claim.asks.slot ?? {};
    const usable = ({ node }: WarmSlot): boolean => !unmetOn(seen, node, waiter.constraints);
    // A node that failed the unit before comes last, but is not ruled out: it may have been mended.
    const good = (slot: WarmSlot): boolean => usable(slot) && !avoidNodes.includes(slot.node);
    const slot =
      (preferNode ? take(warm, (each) => good(each) && each.node === preferNode) : undefined) ??
      take(warm, (each) => good(each) && (waiter.constraints.length > 0 || !isNeeded(each.node))) ??
      take(warm, good) ??
      take(warm, usable);
    if (slot) served.set(waiter, slot);
  }
  return served;
}

/** An extra placeholder whose node has been closed is made anew, but not at once: it might land there again. */
const isStranded = ({ now, settings }: Seen, { slot, state }: PlannedSlot): boolean =>
  state.is === "Unavailable" &&
  secondsSince(slot.deployment?.metadata.creationTimestamp, now) >= quarterTimeout(settings);

type WarmSlot = { index: number; node: string };

/** Whether a slot that is not warm yet may turn out to be of use to this waiter. */
function mayServe(seen: Seen, { placeholders, holder }: Slot, { constraints }: Waiter): boolean {
  const node = placeholders.find(isPlaced)?.spec?.nodeName ?? holder?.grant.node;
  return !node || !unmetOn(seen, node, constraints);
}

const grantOf = (
  { metadata: { namespace, name }, spec }: GPUStockPool,
  claim: Claim,
  index: number,
  node: string,
): SlotGrant =>
  withId({ unit: claim.unit, epochs: epochsOf(claim), pool: { namespace, name }, index, node, shape: shapeOf(spec) });

/** Removes the first item that matches, and returns it. */
function take<Item>(items: Item[], matches: (item: Item) => boolean): Item | undefined {
  const position = items.findIndex(matches);
  return position < 0 ? undefined : items.splice(position, 1)[0];
}

function memoized<Input, Key, Result>(
  keyOf: (input: Input) => Key,
  make: (key: Key) => Result,
): (input: Input) => Result {
  const results = new Map<string, Result>();
  return (input) => {
    const key = keyOf(input);
    const text = JSON.stringify(key);
    if (!results.has(text)) results.set(text, make(key));
    return results.get(text) as Result;
  };
}
