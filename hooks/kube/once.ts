import { exitOf, isFinished, isLive, isTerminating, trueCondition } from "./diagnosis.ts";
import { echo } from "./echo.ts";
import { ANNOTATION } from "./labels.ts";
import type { Job, Pod, PodTemplateSpec } from "./objects.ts";

// A Job that must run once: a unit's run, or a storage's prepare. Its owner keeps a record on another child, and each
// step waits until the one before it is seen, so that no lagging cache or lost write repeats one:
// create the Job suspended, record its UID, resume it, record its outcome.

/** Why we stopped a Job. `true` means that it was no longer wanted; the last two are outcomes that it could not reach. */
type StopCause = "true" | "Evicted" | "Succeeded" | "Failed";

export interface JobProgress {
  is: "Suspended" | "Active" | "Stopping" | "Interrupted" | "Succeeded" | "Failed";
  /** The Job to ask for. */
  job: Job;
  /** Its pods, oldest first. */
  pods: Pod[];
  /** How many of them have failed, evictions aside. */
  failures: number;
}

export const onceJob = (metadata: Job["metadata"], template: PodTemplateSpec, backoffLimit: number): Job => ({
  apiVersion: "batch/v1",
  kind: "Job",
  metadata,
  spec: {
    suspend: true,
    backoffLimit,
    podFailurePolicy: {
      rules: [{ action: "Ignore", onPodConditions: [{ type: "DisruptionTarget", status: "True" }] }],
    },
    template,
  },
});

/** Whether a Job can still be recorded: nothing has stopped it. */
export const isUnused = (job: Job): boolean => !isTerminating(job) && !stopCause(job) && !trueCondition(job, "Failed");

/** How far a recorded Job has come. `container` is the one whose exit ends its work. */
export function followJob(job: Job, allPods: Pod[], container: string): JobProgress {
  const pods = allPods.filter(({ metadata }) => metadata.ownerReferences?.some(({ uid }) => uid === job.metadata.uid));
  const cause = stopCause(job);
  const failures = (job.status?.failed ?? 0) + (cause === "Failed" ? 1 : 0);
  const needed = cause && cause !== "true" ? undefined : causeToStop(job, pods.at(-1), container);
  if (needed) return { is: "Stopping", job: stopped(job, needed), pods, failures };
  return { is: stateOf(job, pods), job: echo(job), pods, failures };
}

function stateOf(job: Job, pods: Pod[]): JobProgress["is"] {
  const cause = stopCause(job);
  const [complete, failed, suspended] = ["Complete", "Failed", "Suspended"].map((type) => trueCondition(job, type));
  const isQuiet =
    (complete ?? failed ?? suspended) && !job.status?.active && !job.status?.terminating && pods.every(isFinished);
  if (cause && cause !== "true") return !isQuiet ? "Stopping" : cause === "Evicted" ? "Interrupted" : cause;
  // A Job that had ended when we stopped it keeps its outcome.
  if (complete) return "Succeeded";
  // The first release stopped a Job by a deadline.
  if (failed) return cause && failed.reason === "DeadlineExceeded" ? "Interrupted" : "Failed";
  if (cause) return isQuiet ? "Interrupted" : "Stopping";
  return job.spec?.suspend ? "Suspended" : "Active";
}

/** Where the Job controller would be wrong. The Job's own status must agree, since our view of its pods may be old. */
function causeToStop(job: Job, pod: Pod | undefined, container: string): StopCause | undefined {
  const { active, succeeded, terminating } = job.status ?? {};
  const exit = pod && exitOf(pod, container);
  const evictedAt = trueCondition(pod, "DisruptionTarget")?.lastTransitionTime;
  if (!pod) return undefined;
  // A program that saves its work when it is evicted often exits with 0, which the Job would count as its success.
  if (evictedAt && (exit?.finishedAt ?? evictedAt) >= evictedAt) {
    const isLatest = pod.status?.phase === "Succeeded" || (!isFinished(pod) && terminating && !active && !succeeded);
    return isLatest ? "Evicted" : undefined;
  }
  // A sidecar that a mesh has injected keeps the pod running for ever.
  const isHeldOpen = isLive(pod) && pod.status?.containerStatuses?.some(({ state }) => state?.running);
  if (!exit || !isHeldOpen || !active || succeeded) return undefined;
  return exit.exitCode === 0 ? "Succeeded" : "Failed";
}

export const resumed = (job: Job): Job => amended(job, { suspend: false });

/**
 * Ends a Job for good. Unlike a deletion, this is refused if the Job has just ended without our seeing it. The Job
 * controller does not count a pod that it stops for a suspension, whatever its exit code.
 */
export const stopped = (job: Job, cause: StopCause = "true"): Job =>
  amended(job, { suspend: true }, { [ANNOTATION.stopped]: cause });

const stopCause = (job: Job): StopCause | undefined =>
  job.metadata.annotations?.[ANNOTATION.stopped] as StopCause | undefined;

export function amended(job: Job, change: Partial<Job["spec"]>, annotations?: Record<string, string>): Job {
  const { metadata, spec, ...rest } = echo(job);
  return {
    ...rest,
    metadata: {
      ...metadata,
      annotations: annotations ? { ...metadata.annotations, ...annotations } : metadata.annotations,
    },
    spec: { template: {}, ...spec, ...change },
  };
}
