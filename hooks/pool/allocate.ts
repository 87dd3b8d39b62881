import type { GPUStockPool } from "../api/pool.ts";
import { type Claim, epochsOf } from "../grants/claim.ts";
import { type SlotGrant, withId } from "../grants/grant.ts";
import type { Notice } from "../grants/notice.ts";
import { shapeOf } from "../grants/shape.ts";
import { isPlaced } from "../kube/diagnosis.ts";
import { groupBy } from "../kube/group-by.ts";
import { extrasOf, planExtras } from "./extras.ts";
import { idleNotices } from "./idle.ts";
import { mismatchFor, obstacleFor, outOfReach } from "./notices.ts";
import type { Seen } from "./observe.ts";
import { unmetOn } from "./reach.ts";
import { chooseSlots, type PlannedSlot } from "./slots.ts";
import { isChangingHands } from "./state.ts";
import { take, takeComing, type Waiter, waitersOf } from "./waiters.ts";

/** Each handoff closes a node and keeps a pod in the scheduler's queue. More at once only makes each take longer. */
const HANDOFFS_AT_ONCE = 100;

export interface PoolPlan {
  slots: PlannedSlot[];
  extras: PlannedSlot[];
  grants: SlotGrant[];
  notices: Notice[];
}

/** Serves the queue in its order, and works out what those who are left need. */
export function allocate(seen: Seen, queue: Claim[], replicas: number): PoolPlan {
  const waiters = waitersOf(seen, queue);
  const earlierExtras = extrasOf(seen, waiters);
  const ordinary = [...seen.slots.values()].filter((slot) => !earlierExtras.some((extra) => extra.slot === slot));
  const slots = chooseSlots(
    seen,
    ordinary,
    replicas,
    waiters.filter(({ constraints }) => constraints.length === 0).length,
  );

  const free = Math.max(0, replicas - slots.filter(({ slot }) => slot.holder).length);
  const served = serve(seen, waiters, [...earlierExtras, ...slots], free);
  const handoffsLeft = Math.max(0, HANDOFFS_AT_ONCE - slots.filter(({ slot }) => isChangingHands(slot, seen)).length);
  const grants = [...served].slice(0, handoffsLeft).map(([{ claim }, slot]) => grantOf(seen.pool, claim, slot));

  const unserved = waiters.filter((waiter) => !served.has(waiter));
  const granted = new Set([...served.values()].map(({ index }) => index));
  const extras = planExtras(seen, { unserved, room: free - served.size }, slots, earlierExtras, granted);
  const warming = [...slots, ...extras].flatMap(({ slot, state }) =>
    state.is === "Warming" && slot.placeholders.some(isPlaced) ? slot : [],
  );
  // Each warming slot answers for one waiter, in the order of the queue.
  const isPassedOver = (waiter: Waiter): boolean => free > served.size && !takeComing(seen, warming, waiter);
  const notices = [
    ...slots.flatMap(({ slot }) => obstacleFor(seen, slot) ?? mismatchFor(seen, slot) ?? []),
    ...unserved.flatMap((waiter) => outOfReach(seen, waiter, isPassedOver(waiter)) ?? []),
    ...idleNotices(seen, unserved.slice(0, replicas), [...slots, ...extras]),
  ];
  return { slots, extras, grants, notices };
}

interface WarmSlot {
  index: number;
  node: string;
}

/** Node by node, and guarded nodes first, so that a burst of handoffs closes few nodes and shares their guards. */
function warmByNode({ guards }: Seen, slots: PlannedSlot[]): WarmSlot[] {
  const warm = slots.flatMap(({ slot, state }) => (state.is === "Warm" ? { index: slot.index, node: state.node } : []));
  const byNode = groupBy(warm, ({ node }) => node);
  const nodes = new Set([...guards.flatMap(({ spec }) => spec?.nodeName ?? []), ...byNode.keys()]);
  return [...nodes].flatMap((node) => byNode.get(node) ?? []);
}

/** Gives each waiter in turn the best warm slot that it can use. */
function serve(seen: Seen, waiters: Waiter[], slots: PlannedSlot[], most: number): Map<Waiter, WarmSlot> {
  const warm = warmByNode(seen, slots);
  const constrained = waiters.filter(({ constraints }) => constraints.length > 0).slice(0, HANDOFFS_AT_ONCE);
  // A unit that can run anywhere leaves these to the units that cannot.
  const scarce = new Set(
    warm.filter(({ node }) => constrained.some(({ constraints }) => !unmetOn(seen, node, constraints))),
  );

  const served = new Map<Waiter, WarmSlot>();
  for (const waiter of waiters) {
    if (served.size >= most || warm.length === 0) break;
    const { preferNode, avoidNodes = [] } = waiter.claim.asks.slot ?? {};
    const usable = ({ node }: WarmSlot): boolean => !unmetOn(seen, node, waiter.constraints);
    // A node that failed the unit before comes last, but is not ruled out: it may have been mended.
    const good = (slot: WarmSlot): boolean => usable(slot) && !avoidNodes.includes(slot.node);
    const slot =
      (preferNode ? take(warm, (each) => good(each) && each.node === preferNode) : undefined) ??
      take(warm, (each) => good(each) && !scarce.has(each)) ??
      take(warm, good) ??
      take(warm, usable);
    if (slot) served.set(waiter, slot);
  }
  return served;
}

function grantOf({ metadata: { namespace, name }, spec }: GPUStockPool, claim: Claim, slot: WarmSlot): SlotGrant {
  return withId({
    unit: claim.unit,
    epochs: epochsOf(claim),
    pool: { namespace, name },
    ...slot,
    shape: shapeOf(spec),
  });
}
