import { isRun } from "../api/pod.ts";
import type { Allocation } from "../grants/claim.ts";
import { isLive } from "../kube/diagnosis.ts";
import { secondsSince, soonest } from "../kube/time.ts";
import { accept, withdraw } from "./allocation/grants.ts";
import { isLaunched } from "./allocation/ledger.ts";
import { POD_PATIENCE_SECONDS, refusalOf } from "./allocation/refusal.ts";
import { release, releaseAll } from "./allocation/release.ts";
import { chooseSource } from "./allocation/source.ts";
import { asksOf, waitingFor } from "./allocation/wait.ts";
import { nextLaunch } from "./launch.ts";
import type { Seen } from "./observe.ts";
import { isSameRun } from "./run/identity.ts";
import { type Decision, isInactive, type UnitState } from "./state.ts";

export function nextState(seen: Seen): Decision {
  const { run, stopped } = seen.ledger.allocation;
  if ((run?.state === "Succeeded" || run?.state === "Failed") && isSameRun(seen)) {
    return { state: { is: "Finished", run }, ledger: releaseAll(seen, undefined) };
  }
  const why = whyStopped(seen);
  if (why) return { state: { is: "Stopped", why }, ledger: releaseAll(seen, stopped) };

  const source = chooseSource(seen);
  const lacking = (allocation: Allocation): UnitState | undefined => waitingFor(seen, allocation, source);
  const asks = asksOf(lacking(seen.ledger.allocation));

  const reduced = release(seen, source) ?? withdraw(seen, asks);
  if (reduced) return { state: lacking(reduced.allocation) ?? { is: "Recording" }, ledger: reduced };

  const allocation = accept(seen, asks);
  const ledger = { ...seen.ledger, allocation, guardAskedAt: undefined };
  const waiting = lacking(allocation);
  if (waiting) return { state: waiting, ledger, asks: allocation === seen.ledger.allocation ? asks : undefined };

  const kind = source.kind === "Stock" ? "Stock" : "OnDemand";
  return nextLaunch(seen, { ...ledger, allocation: { ...allocation, source: kind } });
}

function whyStopped({ unit, ledger, now }: Seen): "Suspended" | "Expired" | "Idle" | undefined {
  const { suspend, expiresAt } = unit.spec;
  if (suspend) return "Suspended";
  return expiresAt && secondsSince(expiresAt, now) >= 0 ? "Expired" : ledger.allocation.stopped?.why;
}

const DAY_IN_SECONDS = 86_400;

/** How soon the clock alone may end this state. */
export function secondsInState(seen: Seen, state: UnitState): number | undefined {
  if (isInactive(state)) return undefined;
  // No event tells of a pod that a Job could not create.
  const awaitsJob =
    isRun(seen.unit.spec) && !seen.pods.some(isLive) && (isLaunched(seen.ledger) || state.is === "Staging");
  return soonest(
    state.is === "BackingOff" ? -secondsSince(state.until, seen.now) : undefined,
    state.is === "RaisingGuard" ? state.secondsLeft : undefined,
    Math.min(-secondsSince(seen.unit.spec.expiresAt, seen.now), DAY_IN_SECONDS),
    refusalOf(seen)?.secondsLeft,
    awaitsJob ? POD_PATIENCE_SECONDS : undefined,
  );
}
