import type { Allocation } from "../grants/claim.ts";
import { secondsSince, soonest } from "../kube/time.ts";
import { accept, withdraw } from "./allocation/grants.ts";
import { refusalOf } from "./allocation/refusal.ts";
import { release, releaseAll } from "./allocation/release.ts";
import { chooseSource } from "./allocation/source.ts";
import { asksOf, waitingFor } from "./allocation/wait.ts";
import { nextLaunch } from "./launch.ts";
import type { Seen } from "./observe.ts";
import type { Decision, UnitState } from "./state.ts";
export function nextState(seen: Seen): Decision {
  const { suspend, expiresAt } = seen.unit.spec;
  if (suspend || (expiresAt && secondsSince(expiresAt, seen.now) >= 0)) {
    return { state: { is: "Stopped", why: suspend ? "Suspended" : "Expired" }, ledger: releaseAll(seen) };
  }

  const source = chooseSource(seen);
  const lacking = (allocation: Allocation): UnitState | undefined => waitingFor(seen, allocation, source);
  const asks = asksOf(lacking(seen.ledger.allocation));

  const reduced = release(seen, source) ?? withdraw(seen, asks);
  if (reduced) return { state: lacking(reduced.allocation) ?? { is: "Releasing" }, ledger: reduced };

  const allocation = accept(seen, asks);
  const ledger = { ...seen.ledger, allocation, guardAskedAt: undefined };
  const waiting = lacking(allocation);
  if (waiting) return { state: waiting, ledger, asks: allocation === seen.ledger.allocation ? asks : undefined };

  const kind = source.kind === "Stock" ? "Stock" : "OnDemand";
  return nextLaunch(seen, { ...ledger, allocation: { ...allocation, source: kind } });
}

const DAY_IN_SECONDS = 86_400;

/** How soon the clock alone may end this state. */
export function secondsInState(seen: Seen, state: UnitState): number | undefined {
  if (state.is === "Stopped") return undefined;
  return soonest(
    state.is === "BackingOff" ? -secondsSince(state.until, seen.now) : undefined,
    state.is === "RaisingGuard" ? state.secondsLeft : undefined,
    Math.min(-secondsSince(seen.unit.spec.expiresAt, seen.now), DAY_IN_SECONDS),
    refusalOf(seen)?.secondsLeft,
  );
}
