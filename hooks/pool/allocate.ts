import { type Claim, ticketOf } from "../grants/claim.ts";
import { type SlotGrant, withId } from "../grants/grant.ts";
import { shapeOf } from "../grants/shape.ts";
import { emptySlot, type Slot } from "./observe.ts";
import { type Mould, warmNode } from "./placeholder.ts";

export interface WarmSlot {
  index: number;
  node: string;
}

/** The slots that make up a pool of this size: taken ones first, then warm ones, then any, lowest index first. */
export function chooseSlots(mould: Mould, slots: Map<number, Slot>, replicas: number): Slot[] {
  const rank = (slot: Slot): number => (slot.lease?.stands ? 0 : slot.lease ? 1 : warmNode(mould, slot) ? 2 : 3);
  const chosen = [...slots.values()]
    .filter((slot) => slot.lease || slot.deployment)
    .map((slot) => ({ slot, rank: rank(slot) }))
    .sort((a, b) => a.rank - b.rank || a.slot.index - b.slot.index)
    .slice(0, replicas)
    .map(({ slot }) => slot);
  for (let index = 0; chosen.length < replicas; index++) {
    const slot = slots.get(index) ?? emptySlot(index);
    if (!slot.lease && !slot.deployment) chosen.push(slot);
  }
  return chosen.sort((a, b) => a.index - b.index);
}

/** Serves the queue in its order, while warm slots last. */
export function allocate({ pool }: Mould, queue: Claim[], warm: WarmSlot[]): SlotGrant[] {
  const { namespace, name } = pool.metadata;
  const shape = shapeOf(pool.spec);
  const free = [...warm];
  const grants: SlotGrant[] = [];
  for (const claim of queue) {
    const [slot] = free.splice(bestFor(claim, free), 1);
    if (!slot) break;
    grants.push(withId({ unit: claim.unit, ticket: ticketOf(claim), pool: { namespace, name }, ...slot, shape }));
  }
  return grants;
}

/** A node that failed the unit before comes last, but is not ruled out: it may have been mended. */
function bestFor({ asks }: Claim, free: WarmSlot[]): number {
  const { preferNode, avoidNodes = [] } = asks.slot ?? {};
  const preferred = preferNode ? free.findIndex(({ node }) => node === preferNode && !avoidNodes.includes(node)) : -1;
  if (preferred >= 0) return preferred;
  return Math.max(
    0,
    free.findIndex(({ node }) => !avoidNodes.includes(node)),
  );
}
