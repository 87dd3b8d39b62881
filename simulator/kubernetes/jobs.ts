import { isFinished, isLive, isReady, isTerminating } from "../../hooks/kube/diagnosis.ts";
import type { Job, Pod } from "../../hooks/kube/objects.ts";
import { controllerKey, keyOf } from "../api/kinds.ts";
import type { ApiServer } from "../api/server.ts";
import type { Controller } from "../work-queue.ts";
import { holds, truth, withConditions } from "./conditions.ts";
import { createPod, RETRY_SECONDS } from "./replica-sets.ts";

type Outcomes = Map<string, "succeeded" | "failed" | "excused">;

/** Jobs of one completion. */
export function jobController(api: ApiServer): Controller {
  // The real controller holds each pod by a finalizer until it has counted it.
  const outcomesByJob = new Map<string, Outcomes>();
  const outcomesOf = (jobUid = ""): Outcomes => {
    const outcomes = outcomesByJob.get(jobUid) ?? new Map();
    outcomesByJob.set(jobUid, outcomes);
    return outcomes;
  };
  return {
    name: "jobs",
    keysFor: ({ object, removed }) => {
      if (object.kind === "Job") return [keyOf(object)];
      const keys = object.kind === "Pod" ? controllerKey(object, "Job") : [];
      if (keys.length > 0) count(object as Pod, removed, outcomesOf(object.metadata.ownerReferences?.[0]?.uid));
      return keys;
    },
    reconcile: (key) => {
      const job = api.get("Job", key);
      const ended = holds(job?.status?.conditions, "Complete") || holds(job?.status?.conditions, "Failed");
      return job && !ended && !isTerminating(job) ? advance(api, job, outcomesOf(job.metadata.uid)) : undefined;
    },
  };
}

/** With a pod failure policy, a pod counts only once it has ended, and not at all if it was disrupted. */
function count(pod: Pod, removed: boolean | undefined, outcomes: Outcomes): void {
  const uid = pod.metadata.uid ?? "";
  if (outcomes.has(uid) || (!isFinished(pod) && !removed)) return;
  const failure = holds(pod.status?.conditions, "DisruptionTarget") ? "excused" : "failed";
  outcomes.set(uid, pod.status?.phase === "Succeeded" ? "succeeded" : failure);
}

function advance(api: ApiServer, job: Job, outcomes: Outcomes): number | undefined {
  const { suspend = false, backoffLimit = 6, activeDeadlineSeconds = Infinity, template = {} } = job.spec ?? {};
  const tally = (outcome: string): number => [...outcomes.values()].filter((seen) => seen === outcome).length;
  const [succeeded, failed] = [tally("succeeded"), tally("failed")];
  const startTime = suspend ? undefined : (job.status?.startTime ?? api.timestamp);
  const secondsLeft = activeDeadlineSeconds - api.secondsSince(startTime);
  const decided = job.status?.conditions?.find(({ type }) => type === "FailureTarget");
  const failure =
    (decided && { reason: decided.reason, message: decided.message }) ||
    (failed > backoffLimit && {
      reason: "BackoffLimitExceeded",
      message: "Job has reached the specified backoff limit",
    }) ||
    (secondsLeft <= 0 &&
      !succeeded && { reason: "DeadlineExceeded", message: "Job was active longer than specified deadline" });

  const pods = (): Pod[] => api.dependentsOf(job) as Pod[];
  let refused = false;
  if (failure || suspend) {
    for (const pod of pods().filter(isLive)) {
      if (!failure) outcomes.set(pod.metadata.uid ?? "", "excused");
      api.delete(pod);
    }
  } else if (!succeeded && pods().every(isFinished)) {
    const { name, uid = "" } = job.metadata;
    const labels = {
      "job-name": name,
      "batch.kubernetes.io/job-name": name,
      "batch.kubernetes.io/controller-uid": uid,
    };
    refused = createPod(api, job, template, labels) !== undefined;
  }

  // A Job is final only once its pods have stopped.
  const stopped = pods().every(isFinished);
  const endings = failure
    ? ["FailureTarget", ...(stopped ? ["Failed"] : [])]
    : succeeded
      ? ["SuccessCriteriaMet", "Complete"]
      : [];
  const wasSuspended = job.status?.conditions?.some(({ type }) => type === "Suspended");
  const conditions = [
    ...endings.map((type) => ({ type, status: "True", ...failure })),
    ...(suspend || wasSuspended ? [{ type: "Suspended", status: truth(suspend) }] : []),
  ];
  api.setStatus(job, {
    startTime,
    completionTime: endings.includes("Complete") ? api.timestamp : undefined,
    active: pods().filter(isLive).length || undefined,
    ready: pods().filter(isReady).length,
    terminating: pods().filter((pod) => isTerminating(pod) && !isFinished(pod)).length,
    succeeded: succeeded || undefined,
    failed: failed || undefined,
    conditions: withConditions(job.status?.conditions, api.timestamp, ...conditions),
  });
  if (refused) return RETRY_SECONDS;
  return secondsLeft > 0 && secondsLeft < Infinity && !suspend ? secondsLeft : undefined;
}
