import type { GPUStorage } from "../api/storage.ts";
import { isFinished, isTerminating, podTrouble } from "../kube/diagnosis.ts";
import { echo } from "../kube/echo.ts";
import { digest } from "../kube/names.ts";
import type { Job, Pod } from "../kube/objects.ts";
import type { HookContext } from "../kube/protocol.ts";
import { secondsSince } from "../kube/time.ts";
import { describeCommand } from "./commands.ts";
import { type Attempt, jobCondition, jobName, prepareJob, resumed, stopped, wasStopped } from "./job.ts";
import { STORAGE_ANNOTATION } from "./labels.ts";
import type { Progress } from "./progress.ts";
import type { Source } from "./source.ts";

// Each step waits until the one before it can be seen, so that no lagging cache or lost write repeats one:
// create the Job suspended, name it on the PVC, resume it, put its outcome on the PVC, delete it.

export interface SeenPrepare {
  storage: GPUStorage;
  /** Absent if the spec has no prepare. */
  attempt: Attempt | undefined;
  progress: Progress;
  jobs: Job[];
  pods: Pod[];
  source: Source;
}

export interface PrepareStep {
  /** What the PVC should say. */
  progress: Progress | undefined;
  jobs: Job[];
  phase: "Pending" | "Running" | "Failed";
  message: string;
  resyncAfterSeconds?: number;
}

const POD_PATIENCE_SECONDS = 15;
const CAUSE_LIMIT = 1200;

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
      progress: undefined,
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
      job.metadata.annotations?.[STORAGE_ANNOTATION.claimUid] === attempt.claimUid &&
      job.metadata.uid !== progress.jobUid &&
      !isTerminating(job) &&
      !wasStopped(job) &&
      !jobCondition(job, "Failed"),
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
  const pod = podOf(seen, job);
  const keep = { progress, jobs: [echo(job)], phase: "Pending" as const };
  const failure = jobCondition(job, "Failed");
  const stopping = `Stopping Job ${name}, because the prepare or the place where it must run has changed.`;

  if (jobCondition(job, "Complete")) {
    const succeeded = { ...progress, state: "Succeeded" as const };
    return { ...keep, progress: succeeded, phase: "Running", message: `Recording that Job ${name} has succeeded.` };
  }
  if (wasStopped(job) && (job.spec?.suspend || failure?.reason === "DeadlineExceeded")) {
    return { ...keep, progress: { ...progress, state: "Interrupted" }, message: stopping };
  }
  if (failure) return stayFailed({ ...seen, progress: { ...progress, state: "Failed" } }, job);
  if (wasStopped(job)) return { ...keep, message: stopping };
  if (hasOutcome(job, pod)) return { ...keep, phase: "Running", message: `Job ${name} is ending.` };
  if (isSuperseded(seen, job, pod)) return { ...keep, jobs: [stopped(job)], message: stopping };
  if (!job.spec?.suspend) return { ...keep, ...activity(seen, job, pod, now) };

  const earlier = seen.pods.find((other) => !isFinished(other))?.metadata.name;
  const obstacle = earlier ? `Waiting for pod ${earlier} of an earlier attempt to end.` : seen.source.obstacle;
  return obstacle
    ? { ...keep, message: obstacle }
    : { ...keep, jobs: [resumed(job)], message: `Starting Job ${name}.` };
}

const hasOutcome = (job: Job, pod: Pod | undefined): boolean =>
  Boolean(job.status?.succeeded || job.status?.failed || (pod && isFinished(pod)));

function isSuperseded({ attempt, progress, source }: SeenPrepare, job: Job, pod: Pod | undefined): boolean {
  if (!attempt || attempt.digest !== progress.digest) return true;
  if (!pod) return false;
  const node = pod.spec?.nodeName;
  // A copy on another node would keep its source from the unit that holds it.
  if (node) return attempt.placement.node !== undefined && attempt.placement.node !== node;
  const placement = job.metadata.annotations?.[STORAGE_ANNOTATION.placement];
  return source.obstacle !== undefined || placement !== digest(attempt.placement);
}

function activity(
  { storage }: SeenPrepare,
  job: Job,
  pod: Pod | undefined,
  now: Date,
): Omit<PrepareStep, "progress" | "jobs"> {
  const { name, creationTimestamp } = job.metadata;
  const trouble = pod && podTrouble(pod);
  if (trouble) return { phase: "Pending", message: `Job ${name} is held up. ${trouble.message}` };
  if (pod?.spec?.nodeName) {
    const logs = `kubectl logs job/${name} -n ${storage.metadata.namespace}`;
    return { phase: "Running", message: `Job ${name} is filling the volume; \`${logs}\` shows its output.` };
  }
  if (pod) return { phase: "Pending", message: `Job ${name} is waiting for a node.` };
  const patience = POD_PATIENCE_SECONDS - secondsSince(job.status?.startTime ?? creationTimestamp, now);
  if (patience > 0) return { phase: "Pending", message: `Starting Job ${name}.`, resyncAfterSeconds: patience };
  const describe = describeCommand(storage, "job", name);
  return {
    phase: "Pending",
    message: `Job ${name} has no pod. A quota or a policy may refuse it: see \`${describe}\`.`,
  };
}

/** The failed Job stays for its logs. Its cause goes on the PVC, where it outlasts the Job and the pod. */
function stayFailed(seen: SeenPrepare, job: Job | undefined): PrepareStep {
  const { progress } = seen;
  const pod = job && podOf(seen, job);
  const fromPod = pod && isFinished(pod) ? podTrouble(pod)?.message : undefined;
  const fromJob = job && (pod ? jobCondition(job, "Failed")?.message : "Its pod was deleted or evicted.");
  const cause = fromPod ? shorten(fromPod) : (progress.message ?? fromJob);
  return {
    progress: progress.state === "Failed" ? { ...progress, message: cause } : progress,
    jobs: job ? [echo(job)] : [],
    phase: "Failed",
    message: `Job ${progress.jobName} failed. ${cause?.replace(/\.?$/, ".") ?? "It was deleted before it was seen to finish."}`,
  };
}

const podOf = ({ pods }: SeenPrepare, job: Job): Pod | undefined =>
  pods.find(({ metadata }) => metadata.ownerReferences?.some(({ uid }) => uid === job.metadata.uid));

/** The exit code is at the start, and a program's last words are at the end. */
const shorten = (text: string): string =>
  text.length > CAUSE_LIMIT ? `${text.slice(0, 100)} ... ${text.slice(100 - CAUSE_LIMIT)}` : text;
