import {
  allContainerStatuses,
  isFinished,
  isTerminating,
  podTrouble,
  shortened,
  trueCondition,
} from "../../kube/diagnosis.ts";
import type { Job, Pod } from "../../kube/objects.ts";
import { secondsSince } from "../../kube/time.ts";
import { describeCommand } from "../commands.ts";

// Reading a prepare Job and its pod. The two are seen through different caches, so either may be ahead.

export interface JobReport {
  phase: "Pending" | "Running" | "Failed";
  message: string;
  resyncAfterSeconds?: number;
}

const POD_PATIENCE_SECONDS = 15;

/** The Job's end is settled, though it takes the kubelet and the Job controller a while to say so. */
export function hasOutcome({ spec, status }: Job, pod: Pod | undefined): boolean {
  const isLastTry = (status?.failed ?? 0) >= (spec?.backoffLimit ?? 0) && !trueCondition(pod, "DisruptionTarget");
  const hasFailed =
    pod?.status?.phase === "Failed" || allContainerStatuses(pod).some(({ state }) => state?.terminated?.exitCode);
  return Boolean(
    status?.succeeded ||
      pod?.status?.phase === "Succeeded" ||
      (status?.failed ?? 0) > (spec?.backoffLimit ?? 0) ||
      (hasFailed && isLastTry && !status?.failed),
  );
}

/** A pod on a node that has gone silent stays until somebody removes it, so it is named. */
export const lingering = (pod: Pod | undefined): string =>
  pod && isTerminating(pod) ? ` Waiting for pod ${pod.metadata.name} to go.` : "";

/** What a Job is doing between its start and its outcome. */
export function activity(job: Job, pod: Pod | undefined, now: Date): JobReport {
  const { name, namespace, creationTimestamp } = job.metadata;
  const pending = (message: string): JobReport => ({ phase: "Pending", message: `Job ${name} ${message}` });
  if (!pod) {
    const patience = POD_PATIENCE_SECONDS - secondsSince(job.status?.startTime ?? creationTimestamp, now);
    if (patience > 0) return { phase: "Pending", message: `Starting Job ${name}.`, resyncAfterSeconds: patience };
    return pending(`has no pod. A quota or a policy may refuse it: see \`${describeCommand(job, "job")}\`.`);
  }
  const trouble = podTrouble(pod);
  if (trouble && isFinished(pod)) return pending(`tries again after a pause. ${trouble.message}`);
  if (trouble) return pending(`is held up. ${trouble.message}`);
  if (!pod.spec?.nodeName) return pending("is waiting for a node.");
  if (allContainerStatuses(pod).every(({ state }) => state?.waiting)) {
    return pending(`is waiting for its volumes and image: see \`${describeCommand(pod, "pod")}\`.`);
  }
  const logs = `kubectl logs job/${name} -n ${namespace}`;
  return { phase: "Running", message: `Job ${name} is filling the volume; \`${logs}\` shows its output.` };
}

/** Why a Job failed: its pod's words while the pod is there, and after that what was noted from them. */
export function causeOfFailure(
  job: Job | undefined,
  pod: Pod | undefined,
  noted: string | undefined,
): string | undefined {
  const fromPod = pod && isFinished(pod) ? podTrouble(pod)?.message : undefined;
  if (fromPod) return shortened(fromPod);
  return noted ?? (job && "Its pod was deleted.");
}
