import { podTrouble } from "../kube/diagnosis.ts";
import { ANNOTATION } from "../kube/labels.ts";
import type { Pod } from "../kube/objects.ts";
import { quarterTimeout } from "../kube/settings.ts";
import { secondsSince } from "../kube/time.ts";
import type { Seen } from "./observe.ts";
import type { SlotTemplate } from "./placeholder.ts";
import { type PlannedSlot, unusedSlots } from "./slots.ts";
import { freeState } from "./state.ts";
import { take, takeComing, type Waiter } from "./waiters.ts";

// A unit may be able to use none of the pool's free slots. The pool then starts an extra placeholder within its reach.
// Once that is granted, it counts as one of the pool's slots, and a free one goes. Moving a free slot instead would
// let go of a GPU for one that may not be there.

/** The extra placeholders that exist for these waiters, known by their revision. */
export function extrasOf(seen: Seen, waiters: Waiter[]): PlannedSlot[] {
  const templates = new Map(waiters.map(({ template }) => [template.revision, template]));
  return [...seen.slots.values()].flatMap((slot) => {
    const template = templates.get(slot.applied?.spec?.template.metadata?.annotations?.[ANNOTATION.revision] ?? "");
    return template && !slot.holder ? [{ slot, template, state: freeState(seen, template, slot) }] : [];
  });
}

/** Those that are being granted, and one for each of the first `room` waiters that no slot on its way will serve. */
export function planExtras(
  seen: Seen,
  { unserved, room }: { unserved: Waiter[]; room: number },
  slots: PlannedSlot[],
  earlier: PlannedSlot[],
  granted: Set<number>,
): PlannedSlot[] {
  const extras = earlier.filter(({ slot }) => granted.has(slot.index));
  const others = earlier.filter((extra) => !granted.has(extra.slot.index) && !isStranded(seen, extra));
  const coming = slots.flatMap(({ slot, state }) => (state.is === "Warming" || state.is === "Rejected" ? slot : []));
  // An extra that finds no node holds no GPU, so it takes room only from waiters that want the same nodes.
  const unplaceable = new Map<SlotTemplate, number>();
  let left = room;
  for (const waiter of unserved) {
    const { template } = waiter;
    const ahead = unplaceable.get(template) ?? 0;
    if (left <= ahead) continue;
    const own = take(others, (extra) => extra.template === template);
    if (own?.slot.placeholders.some(isUnschedulable)) unplaceable.set(template, ahead + 1);
    else left--;
    if (own) extras.push(own);
    if (own || takeComing(seen, coming, waiter)) continue;
    for (const slot of unusedSlots(seen, 1, [...slots, ...extras]))
      extras.push({ slot, template, state: { is: "Warming" } });
  }
  return extras;
}

const isUnschedulable = (pod: Pod): boolean => podTrouble(pod)?.reason === "Unschedulable";

/** One whose node has been closed is made anew, but not at once: it might land there again. */
const isStranded = ({ now, settings }: Seen, { slot, state }: PlannedSlot): boolean =>
  state.is === "Unavailable" &&
  secondsSince(slot.deployment?.metadata.creationTimestamp, now) >= quarterTimeout(settings);
