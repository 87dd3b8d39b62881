import type { PrepareReason, StorageStatus } from "../../api/storage.ts";
import { echo } from "../../kube/echo.ts";
import type { Job } from "../../kube/objects.ts";
import type { HookContext } from "../../kube/protocol.ts";
import type { Fact } from "../../kube/status.ts";
import { recoverCommand } from "../commands.ts";
import type { Seen } from "../observe.ts";
import type { Progress } from "../volume/progress.ts";
import { driverNote, type Obstacle } from "./data-source.ts";
import { jobName } from "./job.ts";
import { advancePrepare, type PrepareStep } from "./steps.ts";

/** Everything about a storage's prepare: what to ask for, and what to report. */
export interface PreparePlan {
  progress: Progress | undefined;
  jobs: Job[];
  status: NonNullable<StorageStatus["prepare"]>;
  fact: Fact;
  resyncAfterSeconds?: number;
}

export function planPrepare(seen: Seen, context: HookContext): PreparePlan {
  const { storage, volume, progress, attempt, jobs, source } = seen;
  if (progress?.state === "Succeeded") return { ...succeeded(progress), jobs: jobsForLogs(seen) };
  if (!attempt && !progress) return untouched("StoragePrepareReady", "No prepare was asked for.");
  if (seen.filled) {
    const message =
      "spec.prepare is not run, because the volume is older than it and may hold data. A new storage would run it.";
    return untouched("StoragePrepareSkipped", message);
  }
  const { obstacle } = seen.origin;
  if (obstacle && volume.ownership === "new") return blocked(obstacle, undefined, []);
  if (progress && volume.ownership === "owned" && !volume.failing) {
    // With no attempt, a Job that is under way is stopped and none is started.
    const wanted = obstacle ? undefined : attempt;
    const step = advancePrepare({ storage, attempt: wanted, progress, jobs, source, pods: seen.preparePods }, context);
    if (obstacle) return blocked(obstacle, progress.state === "Pending" ? progress : step.progress, step.jobs);
    const note = step.phase === "Pending" && driverNote(storage, volume.pvc);
    return reported(seen, note ? { ...step, message: `${note} ${step.message}` } : step);
  }
  // Any other Job goes: its pod would fill whichever PVC came to have the name.
  const named = volume.failing ? [] : jobs.filter(({ metadata }) => metadata.uid === progress?.jobUid);
  return reported(seen, { progress, jobs: named.map(echo), phase: "Pending", message: "Waiting for the volume." });
}

/** A Job that has succeeded stays for its logs, unless its pod would keep a PVC from being deleted. */
function jobsForLogs({ jobs, progress, volume, source, storage }: Seen): Job[] {
  const reads = (job: Job): string | undefined =>
    job.spec?.template.spec?.volumes?.find(({ name }) => name === "source")?.persistentVolumeClaim?.claimName;
  // Only the source in the spec is watched.
  const isFree = (job: Job): boolean =>
    !reads(job) || (reads(job) === storage.spec.prepare?.fromStorageName && !source.obstacle);
  return jobs.filter((job) => job.metadata.uid === progress?.jobUid && !volume.failing && isFree(job)).map(echo);
}

const prepared = (reason: PrepareReason, message: string): Fact => ({ type: "Prepared", holds: true, reason, message });

const untouched = (reason: PrepareReason, message: string): PreparePlan => ({
  progress: undefined,
  jobs: [],
  status: { phase: "NotRequested", recoveryPhase: "None" },
  fact: prepared(reason, message),
});

const blocked = ({ phase, message }: Obstacle, progress: Progress | undefined, jobs: Job[]): PreparePlan => ({
  progress,
  jobs,
  status: { phase, recoveryPhase: "None" },
  fact: { type: "Prepared", holds: false, reason: `StoragePrepare${phase}`, message },
});

const succeeded = (progress: Progress): PreparePlan => ({
  progress,
  jobs: [],
  status: {
    phase: "Succeeded",
    jobName: progress.jobName,
    observedDigest: progress.digest,
    recoveryPhase: progress.recovery ? "Succeeded" : "None",
  },
  fact: prepared("StoragePrepareReady", "The volume has been filled, and is never filled again."),
});

function reported({ storage, attempt, progress }: Seen, { phase, message, ...step }: PrepareStep): PreparePlan {
  const failed = phase === "Failed";
  const remedy = attempt
    ? `Correct spec.prepare, or try again with \`${recoverCommand(storage)}\`.`
    : 'The volume may be half filled. To use it as it is, set a prepare whose command is ["true"].';
  const followsFailure =
    progress?.recovery ||
    progress?.state === "Failed" ||
    (progress?.state === "Started" && !step.jobs.some(({ metadata }) => metadata.name === progress.jobName));
  return {
    ...step,
    status: {
      phase,
      jobName: failed ? progress?.jobName : (step.jobs[0]?.metadata.name ?? (attempt && jobName(storage, attempt))),
      observedDigest: attempt?.digest ?? progress?.digest,
      recoveryPhase: failed ? "Required" : followsFailure ? "Running" : "None",
    },
    fact: {
      type: "Prepared",
      holds: false,
      reason: `StoragePrepare${phase}` satisfies PrepareReason,
      message: failed ? `${message} ${remedy}` : message,
    },
  };
}
