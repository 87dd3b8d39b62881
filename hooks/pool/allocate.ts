import { type Claim, epochsOf } from "../grants/claim.ts";
import { type SlotGrant, withId } from "../grants/grant.ts";
import { shapeOf } from "../grants/shape.ts";
import { emptySlot, type Slot } from "./observe.ts";
import type { SlotTemplate } from "./placeholder.ts";
import { warmNode } from "./state.ts";

export interface WarmSlot {
  index: number;
  node: string;
}

/** The slots that make up a pool of this size: taken ones first, then warm ones, then any, lowest index first. */
export function chooseSlots(template: SlotTemplate, slots: Map<number, Slot>, replicas: number): Slot[] {
  const keepOrder = (slot: Slot): number => {
    if (slot.holder) return slot.holder.isValid ? 0 : 1;
    return warmNode(template, slot) ? 2 : 3;
  };
  const chosen = [...slots.values()]
    .filter((slot) => slot.holder || slot.deployment)
    .map((slot) => ({ slot, order: keepOrder(slot) }))
    .sort((a, b) => a.order - b.order || a.slot.index - b.slot.index)
    .slice(0, replicas)
    .map(({ slot }) => slot);
  for (let index = 0; chosen.length < replicas; index++) {
    const slot = slots.get(index) ?? emptySlot(index);
    if (!slot.holder && !slot.deployment) chosen.push(slot);
  }
  return chosen.sort((a, b) => a.index - b.index);
}

/** Serves the queue in its order, while warm slots last. */
export function allocate({ pool }: SlotTemplate, queue: Claim[], warm: WarmSlot[]): SlotGrant[] {
  const { namespace, name } = pool.metadata;
  const shape = shapeOf(pool.spec);
  const free = [...warm];
  const grants: SlotGrant[] = [];
  for (const claim of queue) {
    const [slot] = free.splice(bestFor(claim, free), 1);
    if (!slot) break;
    grants.push(withId({ unit: claim.unit, epochs: epochsOf(claim), pool: { namespace, name }, ...slot, shape }));
  }
  return grants;
}

/** A node that failed the unit before comes last, but is not ruled out: it may have been mended. */
function bestFor({ asks }: Claim, free: WarmSlot[]): number {
  const { preferNode, avoidNodes = [] } = asks.slot ?? {};
  const isGood = ({ node }: WarmSlot): boolean => !avoidNodes.includes(node);
  const preferred = free.findIndex((slot) => isGood(slot) && slot.node === preferNode);
  return preferred >= 0 ? preferred : Math.max(0, free.findIndex(isGood));
}
