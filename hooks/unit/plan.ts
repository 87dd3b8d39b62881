import type { GPUUnit } from "../api/unit.ts";
import type { Asks, Holdings } from "../grants/claim.ts";
import type { HookContext } from "../kube/protocol.ts";
import { secondsSince, soonest } from "../kube/time.ts";
import { accept, mustWithdraw, nextNeed } from "./acquire.ts";
import { type Launch, planLaunch } from "./launch.ts";
import { isLaunched, type Ledger, stopKeeping } from "./ledger.ts";
import { asksAnything, isPlaced, NO_ASKS, type ObservedUnit, reportsReadyPod } from "./observe.ts";
import { chooseSource, type Source } from "./source.ts";
import { type Stall, setbackFor } from "./stall.ts";
import { firstMissing, risksDeadlock, storageFault, storagesOf } from "./storages.ts";
import type { Wait } from "./wait.ts";

export interface Plan extends Launch {
  /** What to ask for, beside what the claim asks for already. */
  asks: Asks;
  wait?: Wait;
}

const DAY_IN_SECONDS = 86_400;

export function planUnit(unit: GPUUnit, seen: ObservedUnit, stall: Stall | undefined, context: HookContext): Plan {
  const { suspend, expiresAt } = unit.spec;
  const secondsLeft = expiresAt ? -secondsSince(expiresAt, context.now) : undefined;
  if (suspend) return stop(seen, { reason: "Suspended", message: "Set spec.suspend to false to start the unit." });
  if (secondsLeft !== undefined && secondsLeft <= 0) {
    const message = `The unit expired at ${expiresAt}. Remove spec.expiresAt, or set a later time, to start it again.`;
    return stop(seen, { reason: "Expired", message });
  }
  const plan = run(unit, seen, stall, context);
  const untilExpiry = secondsLeft && Math.min(secondsLeft, DAY_IN_SECONDS);
  return { ...plan, resyncAfterSeconds: soonest(plan.resyncAfterSeconds, untilExpiry, stall?.secondsLeft) };
}

function stop({ ledger, openAsks }: ObservedUnit, wait: Wait): Plan {
  const { source, slot, volumes, setback } = ledger.holdings;
  const isActive = isLaunched(ledger) || source || slot || setback || volumes.length > 0 || asksAnything(openAsks);
  return { ledger: isActive ? stopKeeping(ledger, {}) : ledger, asks: NO_ASKS, wait };
}

function run(unit: GPUUnit, seen: ObservedUnit, stall: Stall | undefined, context: HookContext): Plan {
  const { ledger } = seen;
  const wants = { source: chooseSource(unit, seen, context.settings), storages: storagesOf(unit) };
  const needWith = (holdings: Holdings): Omit<Plan, "ledger"> => {
    const { asks, wait, retryAt } = nextNeed(unit, seen, holdings, wants, context.now);
    return { asks, wait, resyncAfterSeconds: -secondsSince(retryAt, context.now) };
  };
  // Whatever a new round or a new holding leads to is asked for once the ledger shows it.
  const settle = (next: Ledger): Plan => ({ ...needWith(next.holdings), ledger: next, asks: NO_ASKS });

  const kept = holdingsToKeep(unit, seen, wants, stall, context);
  if (kept) return settle(stopKeeping(ledger, kept));
  const need = needWith(ledger.holdings);
  if (mustWithdraw(unit, seen, need.asks)) {
    return settle({ ...ledger, holdings: { ...ledger.holdings, round: ledger.holdings.round + 1 } });
  }

  const holdings = accept(seen, need.asks, context);
  const plan = holdings === ledger.holdings ? { ...need, ledger } : settle({ ...ledger, holdings });
  if (plan.wait || wants.source.kind === "None")
    return { ...plan, ledger: { ...plan.ledger, guardAskedAt: undefined } };
  return { ...planLaunch(unit, seen, { ...holdings, source: wants.source.kind }, context), asks: NO_ASKS };
}

/** When the unit must stop and give something back: what it keeps. */
function holdingsToKeep(
  unit: GPUUnit,
  seen: ObservedUnit,
  { source, storages }: { source: Source; storages: string[] },
  stall: Stall | undefined,
  context: HookContext,
): Partial<Holdings> | undefined {
  const { slot, slotTakenAt: _takenAt, volumes, ...rest } = seen.ledger.holdings;
  if (stall?.secondsLeft !== undefined && stall.secondsLeft <= 0) {
    return { ...rest, volumes, setback: setbackFor(unit, stall, rest.setback, context) };
  }
  if (isLaunched(seen.ledger)) {
    // The Deployment would start its next pod on whatever volume has that name by then.
    const mounted = storages.filter((name) => volumes.some(({ storage }) => storage === name));
    const lostVolume = !seen.pods.some(isPlaced) && !reportsReadyPod(seen) && storageFault(seen, mounted, true);
    return lostVolume || risksDeadlock(unit, seen, storages) ? rest : undefined;
  }

  // A unit that runs nothing holds only the storages that come before the one it waits for.
  const isBlocked = source.kind === "None" || storageFault(seen, storages, true) !== undefined;
  const missing = firstMissing(storages, volumes);
  const inOrder = volumes.filter(
    ({ storage }) => !isBlocked && storages.includes(storage) && (!missing || storage < missing),
  );
  const holdsTooMuch = inOrder.length < volumes.length || (slot && (isBlocked || missing));
  return holdsTooMuch ? { ...rest, volumes: inOrder } : undefined;
}
