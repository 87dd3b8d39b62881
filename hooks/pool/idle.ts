import type { Notice } from "../grants/notice.ts";
import { compareText, workloadTrouble } from "../kube/diagnosis.ts";
import type { Seen } from "./observe.ts";
import { unmetOn, whyUnavailable } from "./reach.ts";
import type { PlannedSlot } from "./slots.ts";
import { take, takeComing, type Waiter } from "./waiters.ts";

/** With `WhenWaiting`: asks one idle unit to stop for each waiter that no slot on its way will serve, longest idle first. */
export function idleNotices(seen: Seen, unserved: Waiter[], slots: PlannedSlot[]): Notice[] {
  if (seen.pool.spec.idle?.when !== "WhenWaiting" || unserved.length === 0) return [];
  const coming = slots.filter(isOnItsWay).map(({ slot }) => slot);
  const idle = slots
    .flatMap(({ slot }) => {
      const { grant, claim, isValid } = slot.holder ?? {};
      const since = claim?.allocation.idleSince;
      return grant && isValid && since && !whyUnavailable(seen, grant.node, slot) ? [{ grant, since }] : [];
    })
    .sort((a, b) => compareText(a.since, b.since));
  return unserved.flatMap((waiter): Notice[] => {
    if (takeComing(seen, coming, waiter)) return [];
    const grant = take(idle, ({ grant }) => !unmetOn(seen, grant.node, waiter.constraints))?.grant;
    return grant
      ? [{ unit: grant.unit, grant: grant.id, reason: "Idle", message: "Another unit waits for a slot." }]
      : [];
  });
}

const isOnItsWay = ({ slot, state }: PlannedSlot): boolean =>
  slot.holder ? !slot.holder.isValid : state.is === "Warming" && !workloadTrouble(slot.deployment, slot.placeholders);
