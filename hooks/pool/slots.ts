import { emptySlot, type Seen, type Slot } from "./observe.ts";
import type { SlotTemplate } from "./placeholder.ts";
import { type SlotState, slotState } from "./state.ts";

/** A slot with its template and state. */
export interface PlannedSlot {
  slot: Slot;
  template: SlotTemplate;
  state: SlotState;
}

/** Which slots a pool keeps when it has too many. */
const KEEP_ORDER = ["Warm", "Warming", "Rejected", "Unavailable"];

/**
 * The slots that make up the pool: at most `replicas`, taken ones first, and at most `spare` beside those that units
 * hold or wait for. A slot that is no longer wanted stays as long as it has a grant.
 */
export function chooseSlots(seen: Seen, slots: Slot[], replicas: number, waiting: number): PlannedSlot[] {
  const { template } = seen;
  const plan = (slot: Slot, isWanted = true): PlannedSlot => ({
    slot,
    template,
    state: slotState(seen, template, slot, isWanted),
  });
  const byIndex = slots.toSorted((a, b) => a.index - b.index);
  const taken = byIndex.filter(({ holder }) => holder?.isValid);
  const returning = byIndex.filter(({ holder }) => holder && !holder.isValid);
  const free = byIndex
    .filter(({ holder, deployment }) => !holder && deployment)
    .map((slot) => plan(slot))
    .sort((a, b) => KEEP_ORDER.indexOf(a.state.is) - KEEP_ORDER.indexOf(b.state.is));

  const room = Math.max(0, replicas - taken.length);
  const wanted = Math.min(room, (seen.pool.spec.spare ?? room) + waiting);
  // A slot that comes back counts against `replicas`. But for `spare`, a placeholder that is there already is better.
  const kept = free.slice(0, Math.max(0, Math.min(wanted, room - returning.length)));
  const refilled = Math.min(returning.length, wanted - kept.length);
  const added = unusedSlots(seen, Math.min(wanted - kept.length - refilled, room - returning.length - kept.length));
  return [
    ...taken.map((slot) => plan(slot)),
    ...returning.map((slot, position) => plan(slot, position < refilled)),
    ...kept,
    ...added.map((slot) => plan(slot)),
  ].sort((a, b) => a.slot.index - b.slot.index);
}

/** The lowest slots that have neither a Deployment nor a grant. */
export function unusedSlots({ slots }: Seen, count: number, beside: PlannedSlot[] = []): Slot[] {
  const unused: Slot[] = [];
  const planned = new Set(count > 0 ? beside.map(({ slot }) => slot.index) : []);
  for (let index = 0; unused.length < count; index++) {
    const slot = slots.get(index) ?? emptySlot(index);
    if (!slot.holder && !slot.deployment && !planned.has(index)) unused.push(slot);
  }
  return unused;
}
