import type { Claim } from "../grants/claim.ts";
import { poolTitle } from "../grants/config-map.ts";
import type { Notice } from "../grants/notice.ts";
import { shapeOf } from "../grants/shape.ts";
import { isReady } from "../kube/diagnosis.ts";
import type { Seen } from "./observe.ts";
import { quotaRefusal } from "./quota.ts";
import { constraintsOf, nodesMeeting, unmetOn, whyUnavailable } from "./reach.ts";

export interface Queue {
  /** The claims that can be served, in the order in which they will be. */
  eligible: Claim[];
  /** Why each of the others is passed over. It keeps its place. */
  notices: Notice[];
}

export function queueOf(seen: Seen): Queue {
  const { pool } = seen;
  const shape = shapeOf(pool.spec);
  const held = new Map<string, number>();
  const coming = new Map<string, number>();
  for (const { holder, occupants } of seen.slots.values()) {
    if (!holder?.isValid) continue;
    add(held, holder.grant.unit.namespace);
    if (occupants.length === 0) add(coming, holder.grant.unit.namespace);
  }

  const freeNodes = [...seen.slots.values()].flatMap((slot) => {
    const node = slot.holder ? undefined : slot.placeholders.find(isReady)?.spec?.nodeName;
    return node && !whyUnavailable(seen, node, slot) ? node : [];
  });
  const eligible: Claim[] = [];
  const notices: Notice[] = [];
  for (const claim of seen.queue.filter(({ asks }) => asks.slot?.specName === pool.spec.specName)) {
    const { unit } = claim;
    const constraints = constraintsOf(seen, claim);
    const wishes = constraints.filter(({ reason }) => reason === "NoSlotFits");
    if (seen.nodes && wishes.length > 0 && nodesMeeting(seen, wishes).length === 0) {
      const message = `${wishes.map(({ text }) => text).join(", and ")}, but ${poolTitle(pool.metadata)} has no such node. Remove that, or create a unit with another specName.`;
      notices.push({ unit, reason: "NoSlotFits", message });
      continue;
    }
    const message = quotaRefusal(seen, claim, shape, coming.get(unit.namespace) ?? 0);
    if (message) notices.push({ unit, reason: "QuotaExceeded", message });
    else eligible.push(claim);
    // A unit that no free slot can serve must not use up the quota of those behind it.
    const isServable = constraints.length === 0 || freeNodes.some((node) => !unmetOn(seen, node, constraints));
    if (!message && isServable) add(coming, unit.namespace);
  }
  return { eligible: pool.spec.queue === "FairShare" ? byFairShare(eligible, held) : eligible, notices };
}

const add = (counts: Map<string, number>, key: string): void => void counts.set(key, (counts.get(key) ?? 0) + 1);

/**
 * A claim's turn is the number of slots that its namespace will hold by then. Between equals the shorter queue goes
 * first, or a pool of one slot would never get past a long one; and then the older claim.
 */
function byFairShare(claims: Claim[], held: Map<string, number>): Claim[] {
  const queued = new Map<string, number>();
  const turns = claims.map((claim) => {
    for (const counts of [held, queued]) add(counts, claim.unit.namespace);
    return { claim, turn: held.get(claim.unit.namespace) ?? 0 };
  });
  const length = ({ unit }: Claim): number => queued.get(unit.namespace) ?? 0;
  return turns.sort((a, b) => a.turn - b.turn || length(a.claim) - length(b.claim)).map(({ claim }) => claim);
}
