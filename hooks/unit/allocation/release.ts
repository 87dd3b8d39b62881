import type { Allocation } from "../../grants/claim.ts";
import { echo } from "../../kube/echo.ts";
import type { PodSpec } from "../../kube/objects.ts";
import { timestamp } from "../../kube/time.ts";
import { asksAnything, jobOfRun, type ObservedUnit, type Seen } from "../observe.ts";
import { mustNotRestart, referenceFault } from "../references.ts";
import { isLaunched, type Ledger, stopKeeping } from "./ledger.ts";
import { backoffAfter, hasPlacedPod, refusalOf, slotObstacle } from "./refusal.ts";
import { type Source, shapeFrom } from "./source.ts";
import { firstMissing, risksDeadlock, storagesOf, unreadyStorage } from "./storages.ts";

/** The ledger of a unit that is stopped: it holds nothing, and asks for nothing. */
export function releaseAll({ ledger, openAsks }: ObservedUnit, stopped: Allocation["stopped"]): Ledger {
  const { source, slot, volumes, backoff } = ledger.allocation;
  const isActive = isLaunched(ledger) || source || slot || backoff || volumes.length > 0 || asksAnything(openAsks);
  return isActive ? stopKeeping(ledger, { stopped }) : ledger;
}

/** The ledger without the slot and the pod, if the unit holds something that it must give back. */
export function release(seen: Seen, source: Source): Ledger | undefined {
  const { unit, ledger } = seen;
  const { slot, slotTakenAt: _takenAt, volumes, ...rest } = ledger.allocation;
  const refusal = refusalOf(seen);
  const obstacle = slotObstacle(seen);
  if (obstacle) {
    // The pool should grant no such slot again, so the unit backs off only if this node has failed it before.
    const backoff = backoffAfter(seen, { reason: "Unschedulable", message: obstacle.message }, slot?.node);
    const isRepeat = rest.backoff?.nodes.includes(slot?.node ?? "");
    const atOnce = { ...backoff, retryAt: timestamp(seen.now) };
    return stopKeeping(ledger, { ...rest, volumes, backoff: isRepeat ? backoff : atOnce });
  }
  if (refusal?.secondsLeft !== undefined && refusal.secondsLeft <= 0) {
    return stopKeeping(ledger, { ...rest, volumes, backoff: backoffAfter(seen, refusal.trouble, refusal.blamedNode) });
  }
  if (isLaunched(ledger)) {
    const mustStop =
      hasLostVolume(seen) || risksDeadlock(seen) || mustNotRestart(seen, launchedPod(seen), hasPlacedPod(seen));
    return mustStop ? stopKeeping(ledger, rest) : undefined;
  }

  // A unit that runs nothing holds only the storages that come before the one it waits for.
  const storages = storagesOf(unit);
  const isBlocked =
    source.kind === "None" ||
    unreadyStorage(seen, storages, true) !== undefined ||
    referenceFault(seen, shapeFrom(source)) !== undefined;
  const missing = firstMissing(storages, volumes);
  const inOrder = volumes.filter(
    ({ storage }) => !isBlocked && storages.includes(storage) && (!missing || storage < missing),
  );
  const holdsTooMuch = inOrder.length < volumes.length || (slot && (isBlocked || missing));
  return holdsTooMuch ? stopKeeping(ledger, { ...rest, volumes: inOrder }) : undefined;
}

/** With its pod gone, the Deployment would start the next on whatever volume has that name by then. */
function hasLostVolume(seen: Seen): boolean {
  if (hasPlacedPod(seen)) return false;
  const mounted = storagesOf(seen.unit).filter((name) => !firstMissing([name], seen.ledger.allocation.volumes));
  return unreadyStorage(seen, mounted, true) !== undefined;
}

function launchedPod(seen: Seen): PodSpec | undefined {
  const job = jobOfRun(seen);
  return (seen.ledger.revision === undefined ? job && echo(job) : seen.applied)?.spec?.template.spec;
}
