import { isPlaced, reportsReadyPod } from "../../kube/diagnosis.ts";
import { asksAnything, type ObservedUnit, type Seen } from "../observe.ts";
import { isLaunched, type Ledger, stopKeeping } from "./ledger.ts";
import { backoffAfter, refusalOf } from "./refusal.ts";
import type { Source } from "./source.ts";
import { firstMissing, risksDeadlock, storagesOf, unreadyStorage } from "./storages.ts";
/** The ledger of a unit that is stopped: it holds nothing, and asks for nothing. */
export function releaseAll({ ledger, openAsks }: ObservedUnit): Ledger {
  const { source, slot, volumes, backoff } = ledger.allocation;
  const isActive = isLaunched(ledger) || source || slot || backoff || volumes.length > 0 || asksAnything(openAsks);
  return isActive ? stopKeeping(ledger, {}) : ledger;
}

/** The ledger without the slot and the pod, if the unit holds something that it must give back. */
export function release(seen: Seen, source: Source): Ledger | undefined {
  const { unit, ledger } = seen;
  const { slot, slotTakenAt: _takenAt, volumes, ...rest } = ledger.allocation;
  const refusal = refusalOf(seen);
  if (refusal?.secondsLeft !== undefined && refusal.secondsLeft <= 0) {
    return stopKeeping(ledger, { ...rest, volumes, backoff: backoffAfter(seen, refusal) });
  }
  if (isLaunched(ledger)) {
    return hasLostVolume(seen) || risksDeadlock(seen) ? stopKeeping(ledger, rest) : undefined;
  }

  // A unit that runs nothing holds only the storages that come before the one it waits for.
  const storages = storagesOf(unit);
  const isBlocked = source.kind === "None" || unreadyStorage(seen, storages, true) !== undefined;
  const missing = firstMissing(storages, volumes);
  const inOrder = volumes.filter(
    ({ storage }) => !isBlocked && storages.includes(storage) && (!missing || storage < missing),
  );
  const holdsTooMuch = inOrder.length < volumes.length || (slot && (isBlocked || missing));
  return holdsTooMuch ? stopKeeping(ledger, { ...rest, volumes: inOrder }) : undefined;
}

/** With its pod gone, the Deployment would start the next on whatever volume has that name by then. */
function hasLostVolume(seen: Seen): boolean {
  if (seen.pods.some(isPlaced) || reportsReadyPod(seen.deployment)) return false;
  const mounted = storagesOf(seen.unit).filter((name) => !firstMissing([name], seen.ledger.allocation.volumes));
  return unreadyStorage(seen, mounted, true) !== undefined;
}
