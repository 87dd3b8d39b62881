import type { Run } from "../../grants/claim.ts";
import {
  exitOf,
  failedInitOf,
  isFinished,
  isLive,
  isTerminating,
  podTrouble,
  shortened,
  trueCondition,
  wasRejected,
} from "../../kube/diagnosis.ts";
import { WORKER_CONTAINER } from "../../kube/names.ts";
import type { Job } from "../../kube/objects.ts";
import { followJob, type JobProgress } from "../../kube/once.ts";
import { secondsSince, timestamp } from "../../kube/time.ts";
import { type Ledger, stopKeeping } from "../allocation/ledger.ts";
import { backoffAfter, POD_PATIENCE_SECONDS } from "../allocation/refusal.ts";
import { jobOfRun, type ObservedUnit, type Seen } from "../observe.ts";
import type { Decision } from "../state.ts";
import { isSameRun, retriesOf, runDigest } from "./identity.ts";

// What has become of a unit's run. hooks/kube/once.ts has the steps, and the ledger has the record.

type RecordedJob = JobProgress & { stored: Job };

export function recordedJob(seen: ObservedUnit): RecordedJob | undefined {
  const stored = jobOfRun(seen);
  return stored && { ...followJob(stored, seen.pods, WORKER_CONTAINER), stored };
}

/** The ledger with the outcome of its run, if that has one by now. */
export function withRunOutcome(seen: Seen): Ledger {
  const { ledger } = seen;
  const { run: before, source, volumes, lifetime } = ledger.allocation;
  if (!before) return ledger;
  // Another spelling of the same run is noted, so that it stays the same run whatever a later version renders.
  const digest = isSameRun(seen) ? runDigest(seen.unit) : before.digest;
  const job = recordedJob(seen);
  const run = { ...before, digest, ...(before.state === "Started" && outcomeOf(seen, before, job)) };
  const next = { ...ledger, allocation: { ...ledger.allocation, run } };
  if (before.state !== "Started" || run.state !== "Interrupted") return next;

  // The run goes on in another Job: on the same slot, unless that is the trouble.
  const last = job?.pods.at(-1);
  const rejection = last && wasRejected(last) && podTrouble(last);
  const backoff =
    rejection && !before.leavesSlot ? backoffAfter(seen, rejection, last.spec?.nodeName) : ledger.allocation.backoff;
  return rejection || before.leavesSlot
    ? stopKeeping(next, { source, volumes, lifetime, backoff })
    : { ...next, guardAskedAt: undefined };
}

function outcomeOf(seen: Seen, run: Run, job: RecordedJob | undefined): Partial<Run> {
  const now = timestamp(seen.now);
  // A Job is recorded only after we have seen it, so one that is missing now has been deleted.
  if (!job || (isTerminating(job.stored) && job.is !== "Succeeded")) {
    const message = "Its Job was deleted before it was seen to finish.";
    return run.isDeleted
      ? { state: "Interrupted" }
      : { state: "Failed", finishedAt: now, failures: run.failures + 1, message };
  }
  const last = job.pods.at(-1);
  const exit = last && (exitOf(last, WORKER_CONTAINER) ?? failedInitOf(last));
  // A pod that its node rejected has not run.
  const failures = run.failures + Math.max(0, job.failures - job.pods.filter(wasRejected).length);
  const ended = { finishedAt: exit?.finishedAt ?? now, failures };
  switch (job.is) {
    case "Succeeded":
      return { ...ended, state: "Succeeded", exitCode: 0 };
    case "Interrupted":
      return { state: "Interrupted", failures };
    case "Stopping":
      // We are about to remove a pod that an injected sidecar holds open, and with it the exit code.
      return exit && isLive(last) ? { exitCode: exit.exitCode } : {};
    case "Failed": {
      const { reason = OUT_OF_RETRIES, message, lastTransitionTime } = trueCondition(job.stored, "Failed") ?? {};
      // Our view of the pod, which has the cause, may be behind.
      const isEarly = lastTransitionTime && secondsSince(lastTransitionTime, seen.now) < POD_PATIENCE_SECONDS;
      if (isEarly && !(last && isFinished(last))) return {};
      if (reason === OUT_OF_RETRIES && failures <= retriesOf(seen.unit.spec)) return { state: "Interrupted", failures };
      const cause = (last && podTrouble(last)?.message) ?? message ?? `It exited with code ${run.exitCode}.`;
      return { ...ended, state: "Failed", exitCode: exit?.exitCode ?? run.exitCode, message: shortened(cause) };
    }
    default:
      return {};
  }
}

const OUT_OF_RETRIES = "BackoffLimitExceeded";

/** A Job makes pods until it is stopped, so a decision that ends the run waits for that, and lets go of nothing. */
export function afterJobStops(seen: Seen, decision: Decision): Decision {
  const { allocation } = seen.ledger;
  const { run } = allocation;
  const next = decision.ledger.allocation;
  if (run?.state !== "Started" || (next.run?.state === "Started" && next.run.jobUid === run.jobUid)) return decision;

  // Why the slot is of no use does not show once the Job has stopped, so it is noted now.
  const leaves = !run.leavesSlot && allocation.slot && !next.slot && decision.state.is !== "Stopped";
  const isRefused = seen.syncFailed && recordedJob(seen)?.is === "Active";
  const noted = { ...run, ...(leaves && { leavesSlot: true }), ...(isRefused && { isDeleted: true }) };
  const ledger = {
    ...seen.ledger,
    allocation: { ...allocation, ...(leaves && { backoff: next.backoff }), run: noted },
  };
  return { state: { is: "StoppingRun", next: decision.state.is }, ledger, job: decision.job };
}
