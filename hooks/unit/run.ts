import { isRun } from "../api/pod.ts";
import type { GPUUnit, UnitSpec } from "../api/unit.ts";
import type { Run } from "../grants/claim.ts";
import type { SlotShape } from "../grants/shape.ts";
import {
  exitOf,
  isFinished,
  isLive,
  isTerminating,
  podTrouble,
  shortened,
  trueCondition,
  wasRejected,
} from "../kube/diagnosis.ts";
import { WORKER_CONTAINER } from "../kube/names.ts";
import type { Job } from "../kube/objects.ts";
import { followJob, type JobProgress } from "../kube/once.ts";
import { secondsSince, timestamp } from "../kube/time.ts";
import { type Ledger, pinnedSettings, stopKeeping } from "./allocation/ledger.ts";
import { backoffAfter, POD_PATIENCE_SECONDS } from "./allocation/refusal.ts";
import type { ObservedUnit, Seen } from "./observe.ts";
import type { Decision } from "./state.ts";
import { podSpec } from "./workload/pod.ts";
import { besidePod, podFingerprint, revisionOf } from "./workload/revision.ts";

// A unit that runs to completion. hooks/kube/once.ts has the steps, and the ledger has the record.

const DEFAULT_RETRIES = 6;

export const retriesOf = ({ restartPolicy, backoffLimit }: UnitSpec): number =>
  backoffLimit ?? (restartPolicy === "OnFailure" ? DEFAULT_RETRIES : 0);

/** What the run is, on whichever slot. */
export const runDigest = (unit: GPUUnit): string => revisionOf(unit, { volumes: [] });

/** What the unit's pod would get on a slot of this shape. */
export const fingerprintOn = ({ unit, ledger, settings }: Seen, shape: SlotShape | undefined): string =>
  podFingerprint(podSpec(unit, shape, pinnedSettings(ledger, settings)), besidePod(unit));

/** Whether the recorded run is the one that the spec asks for. */
export function isSameRun(seen: Seen): boolean {
  const { run } = seen.ledger.allocation;
  if (!run || !isRun(seen.unit.spec)) return false;
  return run.digest === runDigest(seen.unit) || run.fingerprint === fingerprintOn(seen, run.shape);
}

/** The recorded Job, and how far it has come. */
export function recordedJob({ ledger, jobs, pods }: ObservedUnit): (JobProgress & { stored: Job }) | undefined {
  const stored = jobs.find(({ metadata }) => metadata.uid === ledger.allocation.run?.jobUid);
  return stored && { ...followJob(stored, pods, WORKER_CONTAINER), stored };
}

/** The ledger with what has become of its run. */
export function withRunOutcome(seen: Seen): Ledger {
  const { ledger, now } = seen;
  const { allocation } = ledger;
  if (!allocation.run) return ledger;
  // Another spelling of the same run is noted, so that the run stays the same whatever a later version renders.
  const run = isSameRun(seen) ? { ...allocation.run, digest: runDigest(seen.unit) } : allocation.run;
  const noting = (change: Partial<Run>): Ledger => ({
    ...ledger,
    allocation: { ...allocation, run: { ...run, ...change } },
  });
  if (run.state !== "Started") return noting({});

  const progress = recordedJob(seen);
  const finishedAt = timestamp(now);
  const interrupted = (failures: number, backoff = run.leavesSlot ? allocation.backoff : undefined): Ledger => {
    const next = noting({ state: "Interrupted", failures, leavesSlot: undefined, isDeleted: undefined });
    const { source, volumes, lifetime } = allocation;
    return backoff || run.leavesSlot ? stopKeeping(next, { source, volumes, lifetime, backoff }) : next;
  };
  if (!progress && run.isDeleted) return interrupted(run.failures);
  // A Job is recorded only after we have seen it, so one that is missing now has been deleted.
  if (!progress || (isTerminating(progress.stored) && progress.is !== "Succeeded" && !run.isDeleted)) {
    return noting({
      state: "Failed",
      finishedAt,
      failures: run.failures + 1,
      message: "Its Job was deleted before it was seen to finish.",
    });
  }
  const { is, pods, stored } = progress;
  const last = pods.at(-1);
  const exit = last && exitOf(last, WORKER_CONTAINER);
  // A pod that its node rejected has not run.
  const rejected = pods.filter(wasRejected);
  const failures = run.failures + Math.max(0, progress.failures - rejected.length);
  if (is === "Succeeded")
    return noting({ state: is, finishedAt: exit?.finishedAt ?? finishedAt, exitCode: 0, failures, message: undefined });
  if (is === "Interrupted") return interrupted(failures);
  // We are about to remove a pod that an injected sidecar holds open, and with it the exit code.
  if (is !== "Failed")
    return noting(is === "Stopping" && exit && last && isLive(last) ? { exitCode: exit.exitCode } : {});

  const failure = trueCondition(stored, "Failed");
  if (failure && !(last && isFinished(last)) && secondsSince(failure.lastTransitionTime, now) < POD_PATIENCE_SECONDS)
    return noting({});
  const trouble = last && podTrouble(last);
  if (failures <= retriesOf(seen.unit.spec) && (failure?.reason ?? "BackoffLimitExceeded") === "BackoffLimitExceeded") {
    return interrupted(
      failures,
      trouble && wasRejected(last) ? backoffAfter(seen, trouble, last.spec?.nodeName) : undefined,
    );
  }
  const initExit = last?.status?.initContainerStatuses?.find(({ state }) => state?.terminated?.exitCode)?.state
    ?.terminated;
  const message = shortened(trouble?.message ?? failure?.message ?? "Its pod was deleted.");
  return noting({
    state: is,
    finishedAt: exit?.finishedAt ?? finishedAt,
    exitCode: (exit ?? initExit)?.exitCode ?? run.exitCode,
    failures,
    message,
  });
}

/** The ledger while the Job stops on the way to `next`. What called for that may not show once the Job has gone. */
export function whileStopping(seen: Seen, run: Run, next: Decision): Ledger {
  const { allocation } = seen.ledger;
  const { slot, backoff } = next.ledger.allocation;
  const leaves = !run.leavesSlot && allocation.slot && !slot && next.state.is !== "Stopped";
  const isRefused = seen.syncFailed && recordedJob(seen)?.is === "Active";
  const noted = { ...run, ...(leaves && { leavesSlot: true }), ...(isRefused && { isDeleted: true }) };
  return { ...seen.ledger, allocation: { ...allocation, ...(leaves && { backoff }), run: noted } };
}
