import { secondsOf } from "../api/lifetime.ts";
import { isRun } from "../api/pod.ts";
import type { UnitSpec } from "../api/unit.ts";
import type { Allocation } from "../grants/claim.ts";
import type { Offer } from "../grants/offer.ts";
import { containerStatus, trueCondition } from "../kube/diagnosis.ts";
import { ANNOTATION } from "../kube/labels.ts";
import { WORKER_CONTAINER } from "../kube/names.ts";
import type { Fact } from "../kube/status.ts";
import { earliest, latest, secondsSince, soonest, timeAfter, timestamp } from "../kube/time.ts";
import { idleness } from "../kube/usage.ts";
import { currentPod, noticeOf, offerOf, type Seen } from "./observe.ts";
import { sizeOf } from "./workload/container.ts";

// `maxLifetime` and `idle`, the unit's own and its pool's. Each is judged alone, so neither can loosen the other.

const LONGEST_WARNING_SECONDS = 600;
/** Longer than the scheduler's back-off, so that a pool can take back a notice that a returning slot has made needless. */
const NOTICE_SECONDS = 30;
const DEFAULT_BELOW_PERCENT = 5;

export interface Limits {
  allocation: Allocation;
  stopsAt?: string;
  /** The condition Idle. */
  fact?: Fact;
  resyncAfterSeconds?: number;
}

/** The allocation with its deadlines, and marked as stopped once one has passed that the ledger already showed. */
export function applyLimits(seen: Seen): Limits {
  const { unit, now } = seen;
  const { stopped, ...allocation } = seen.ledger.allocation;
  const restartedAt = unit.metadata.annotations?.[ANNOTATION.restartedAt];
  if (stopped && stopped.restartedAt === restartedAt) return { allocation: seen.ledger.allocation };

  const offer = offerOf(seen, allocation.slot?.pool);
  const lifetime = lifetimeOf(seen, offer?.maxLifetime);
  const idle = idleOf(seen, idleRules(offer?.idle, unit.spec.idle));
  const next = { ...allocation, lifetime, idleStopsAt: idle.stopsAt, idleSince: idle.since };

  const hasPassed = (planned: string | undefined, recorded: string | undefined): boolean =>
    planned !== undefined && planned === recorded && secondsSince(planned, now) >= 0;
  const isExpired = (["pool", "unit"] as const).some((of) =>
    hasPassed(lifetime?.[of]?.stopsAt, allocation.lifetime?.[of]?.stopsAt),
  );
  const isIdle = idle.isDue && hasPassed(idle.stopsAt, allocation.idleStopsAt);
  if (isExpired || isIdle) {
    return {
      allocation: { ...next, stopped: { why: isExpired ? "Expired" : "Idle", at: timestamp(now), restartedAt } },
    };
  }
  const stopsAt = earliest(lifetime?.pool?.stopsAt, lifetime?.unit?.stopsAt, idle.stopsAt);
  return {
    allocation: next,
    stopsAt,
    fact: idle.fact,
    resyncAfterSeconds: soonest(-secondsSince(stopsAt, now), idle.resyncAfterSeconds),
  };
}

/** A lifetime counts from the first placement, so that no edit or restart renews it. A new limit warns first. */
function lifetimeOf({ unit, ledger, pods, now }: Seen, poolLimit: string | undefined): Allocation["lifetime"] {
  const before = ledger.allocation.lifetime;
  const pod = currentPod(pods, ledger);
  const since =
    before?.since ??
    (pod?.spec?.nodeName && (trueCondition(pod, "PodScheduled")?.lastTransitionTime ?? pod.metadata.creationTimestamp));
  if (!since || (!before && !poolLimit && !unit.spec.maxLifetime)) return undefined;
  const deadline = (of: "pool" | "unit", limit: string | undefined) => {
    if (!limit) return undefined;
    const seconds = secondsOf(limit);
    const warned = earliest(before?.[of]?.stopsAt, timeAfter(now, Math.min(seconds, LONGEST_WARNING_SECONDS)));
    const stopsAt = latest(timeAfter(new Date(since), seconds), warned) ?? since;
    return before?.[of]?.seconds === seconds ? before[of] : { seconds, stopsAt };
  };
  // While it waits for another slot, the unit has no pool to ask.
  const pool = ledger.allocation.slot ? deadline("pool", poolLimit) : before?.pool;
  return { since, pool, unit: deadline("unit", unit.spec.maxLifetime) };
}

type IdleRule = NonNullable<Offer["idle"]> & { after: string };

/** What the unit's rule leaves out comes from its pool's. With an `after` of its own, it applies even if nobody waits. */
const idleRules = (pool: Offer["idle"], own: UnitSpec["idle"]): IdleRule[] =>
  [pool, own && { ...pool, ...(own.after && { when: undefined }), ...own }].filter(
    (rule): rule is IdleRule => rule?.after !== undefined,
  );

interface IdleVerdict {
  stopsAt?: string;
  /** A whole window has been idle. */
  isDue?: boolean;
  /** For the pool to choose by. */
  since?: string;
  fact?: Fact;
  resyncAfterSeconds?: number;
}

/** Every sync judges afresh, so one that sees the unit busy, or knows nothing, calls off the stop. */
function idleOf(seen: Seen, rules: IdleRule[]): IdleVerdict {
  const { unit, ledger, now } = seen;
  const pod = currentPod(seen.pods, ledger);
  const worker = containerStatus(pod, WORKER_CONTAINER);
  // A container that crashes or exits does not earn a new window by it.
  const runningSince = worker?.restartCount ? pod?.status?.startTime : worker?.state?.running?.startedAt;
  if (rules.length === 0 || !pod || !runningSince || isRun(unit.spec) || ledger.revision === undefined) return {};
  const gpus = sizeOf(unit.spec, ledger.allocation.slot?.shape).gpu ?? 0;
  const subject = { namespace: unit.metadata.namespace, name: pod.metadata.name, gpus, runningSince };

  const verdict: IdleVerdict = {};
  let doubt = gpus === 0 ? "The unit has no GPU to judge by." : undefined;
  for (const { after, belowPercent = DEFAULT_BELOW_PERCENT, when } of gpus > 0 ? rules : []) {
    const afterSeconds = secondsOf(after);
    const warning = Math.min(afterSeconds / 2, LONGEST_WARNING_SECONDS);
    const usage = idleness(seen.usage, subject, { belowPercent, afterSeconds }, now);
    // Nothing wakes a unit when its usage changes.
    verdict.resyncAfterSeconds = soonest(verdict.resyncAfterSeconds, Math.min(warning / 2, 60));
    if (usage.is === "Unknown") doubt = usage.cause;
    if (usage.is !== "Idle") continue;
    const secondsLeft = afterSeconds - secondsSince(usage.since, now);
    let stopsAt: string | undefined;
    if (when === "WhenWaiting") {
      if (secondsLeft > 0) continue;
      verdict.since = ledger.allocation.idleSince ?? usage.since;
      if (noticeOf(seen, "Idle")) stopsAt = timeAfter(now, NOTICE_SECONDS);
    } else if (secondsLeft <= warning) {
      stopsAt = timeAfter(now, warning);
    }
    if (!stopsAt) continue;
    verdict.stopsAt = earliest(verdict.stopsAt, ledger.allocation.idleStopsAt, stopsAt);
    verdict.isDue ||= secondsLeft <= 0;
    verdict.resyncAfterSeconds = soonest(verdict.resyncAfterSeconds, secondsLeft, 10);
  }
  return { ...verdict, fact: idleFact(verdict, doubt) };
}

/** True only once a stop is near, or a notebook's every pause would cost two writes. */
function idleFact({ stopsAt, since }: IdleVerdict, doubt: string | undefined): Fact {
  const fact = (holds: Fact["holds"], reason: string, message: string): Fact => ({
    type: "Idle",
    holds,
    reason,
    message,
  });
  if (stopsAt)
    return fact(
      true,
      "GPUsIdle",
      `The unit's GPUs are idle. It stops at ${stopsAt}, unless they are used before then.`,
    );
  if (since)
    return fact(true, "GPUsIdle", "The unit's GPUs are idle. It may be stopped when another unit waits for a slot.");
  if (doubt) return fact(undefined, "UsageUnknown", `Idleness cannot be judged, so the unit is not stopped. ${doubt}`);
  return fact(false, "GPUsInUse", "The unit has not been idle for long enough to be stopped.");
}
