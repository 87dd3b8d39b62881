import type { GPUStorage } from "../../api/storage.ts";
import { isFinished } from "../../kube/diagnosis.ts";
import { echo } from "../../kube/echo.ts";
import { digest } from "../../kube/names.ts";
import type { Job, Pod } from "../../kube/objects.ts";
import { followJob, isUnused, resumed, stopped } from "../../kube/once.ts";
import type { HookContext } from "../../kube/protocol.ts";
import { STORAGE_ANNOTATION } from "../labels.ts";
import type { Progress } from "../volume/progress.ts";
import { type Attempt, jobName, lastContainerOf, prepareJob } from "./job.ts";
import { activity, causeOfFailure, hasOutcome, type JobReport, lingering } from "./job-report.ts";
import type { Source } from "./source.ts";

// hooks/kube/once.ts has the steps of a Job that runs once. The record is on the PVC.

export interface SeenPrepare {
  storage: GPUStorage;
  /** Absent if the spec has no prepare. */
  attempt: Attempt | undefined;
  progress: Progress;
  jobs: Job[];
  pods: Pod[];
  source: Source;
}

export interface PrepareStep extends JobReport {
  /** What the PVC should say. */
  progress: Progress | undefined;
  jobs: Job[];
}

/** The next step for a volume whose prepare has not succeeded. */
export function advancePrepare(seen: SeenPrepare, context: HookContext): PrepareStep {
  const { progress, attempt } = seen;
  const job = seen.jobs.find(({ metadata }) => metadata.uid === progress.jobUid);
  if (job && progress.state === "Started") return follow(seen, job, context.now);
  // A Job is named on the PVC only after we have seen it, so one that is missing now has been deleted.
  const failed = progress.state === "Failed" || progress.state === "Started";
  if (failed && (!attempt || attempt.digest === progress.digest)) return stayFailed(seen, job);
  if (attempt) return begin(seen, attempt, failed, context);
  if (progress.state === "Pending") {
    return {
      progress: { state: "NotRequested" },
      jobs: [],
      phase: "Pending",
      message: "Releasing the volume, which needs no prepare.",
    };
  }
  return { progress, jobs: [], phase: "Failed", message: "The prepare was stopped before it finished." };
}

function begin(seen: SeenPrepare, attempt: Attempt, failed: boolean, { settings }: HookContext): PrepareStep {
  const { storage, progress, jobs, source } = seen;
  const name = jobName(storage, attempt);
  const pending = (kept: Job[], message: string, next = progress): PrepareStep => ({
    progress: next,
    jobs: kept,
    phase: "Pending",
    message,
  });
  const candidates = jobs.filter(
    (job) =>
      job.metadata.annotations?.[STORAGE_ANNOTATION.pvcUid] === attempt.pvcUid &&
      job.metadata.uid !== progress.jobUid &&
      isUnused(job),
  );
  // A Job that is already running means that our view of the PVC is behind. It must not be dropped.
  const job =
    candidates.find(({ spec }) => !spec?.suspend) ?? candidates.find(({ metadata }) => metadata.name === name);
  if (job) {
    const { name: jobName, uid: jobUid, annotations } = job.metadata;
    const recovery = failed || progress.recovery;
    const started = { digest: annotations?.[STORAGE_ANNOTATION.digest], jobName, jobUid, recovery };
    return pending([echo(job)], `Starting Job ${jobName}.`, { state: "Started", ...started });
  }
  if (source.obstacle) return pending([], source.obstacle);
  if (jobs.length > 0) return pending([], "Waiting for the Job of an earlier attempt to go.");
  return pending([prepareJob(storage, attempt, settings)], `Starting Job ${name}.`);
}

function follow(seen: SeenPrepare, job: Job, now: Date): PrepareStep {
  const { progress } = seen;
  const { name } = job.metadata;
  const { is, job: kept, pods } = followJob(job, seen.pods, lastContainerOf(job));
  const pod = pods.at(-1);
  const keep = { progress, jobs: [kept], phase: "Pending" as const };
  const stopping = `Stopping Job ${name}, which has ended, was evicted, or no longer fits the spec.${lingering(pod)}`;

  if (is === "Succeeded") {
    return {
      ...keep,
      progress: { ...progress, state: is },
      phase: "Running",
      message: `Recording that Job ${name} has succeeded.`,
    };
  }
  if (is === "Interrupted") return { ...keep, progress: { ...progress, state: is }, message: stopping };
  if (is === "Failed") return stayFailed({ ...seen, progress: { ...progress, state: is } }, job);
  if (is === "Stopping") return { ...keep, message: stopping };
  if (hasOutcome(job, pod)) return { ...keep, phase: "Running", message: `Job ${name} is ending.${lingering(pod)}` };
  if (isSuperseded(seen, job, pod)) return { ...keep, jobs: [stopped(job)], message: stopping };
  if (is === "Active") return { ...keep, ...activity(job, pod, now) };

  const earlier = seen.pods.find((other) => !isFinished(other))?.metadata.name;
  const obstacle = earlier ? `Waiting for pod ${earlier} of an earlier attempt to end.` : seen.source.obstacle;
  return obstacle
    ? { ...keep, message: obstacle }
    : { ...keep, jobs: [resumed(job)], message: `Starting Job ${name}.` };
}

function isSuperseded({ attempt, progress, source }: SeenPrepare, job: Job, pod: Pod | undefined): boolean {
  if (!attempt || attempt.digest !== progress.digest) return true;
  if (!pod) return false;
  const node = pod.spec?.nodeName;
  // A copy on another node would keep its source from the unit that holds it.
  if (node) return attempt.placement.node !== undefined && attempt.placement.node !== node;
  const placement = job.metadata.annotations?.[STORAGE_ANNOTATION.placement];
  return source.obstacle !== undefined || placement !== digest(attempt.placement);
}

/** The failed Job stays for its logs. Its cause goes on the PVC, where it outlasts the Job and the pod. */
function stayFailed(seen: SeenPrepare, job: Job | undefined): PrepareStep {
  const { progress } = seen;
  const cause = causeOfFailure(job, job && podOf(seen, job), progress.message);
  return {
    progress: progress.state === "Failed" ? { ...progress, message: cause } : progress,
    jobs: job ? [echo(job)] : [],
    phase: "Failed",
    message: `Job ${progress.jobName} failed. ${cause ?? "It was deleted before it was seen to finish."}`,
  };
}

const podOf = ({ pods }: SeenPrepare, job: Job): Pod | undefined =>
  pods.findLast(({ metadata }) => metadata.ownerReferences?.some(({ uid }) => uid === job.metadata.uid));
