import type { ContainerStatus, Deployment, KubeObject, Pod } from "./objects.ts";

/** Why a workload has no ready pod, in Kubernetes' own words. */
export interface Trouble {
  reason: "PodStartupFailed" | "Unschedulable" | "QuotaExceeded";
  message: string;
}

export const isTerminating = (object: KubeObject): boolean => object.metadata.deletionTimestamp !== undefined;

/** A finished pod holds no GPU, and runs nothing that could write to a volume. */
export const isFinished = (pod: Pod): boolean => pod.status?.phase === "Succeeded" || pod.status?.phase === "Failed";

export const isLive = (pod: Pod): boolean => !isTerminating(pod) && !isFinished(pod);

export const isPlaced = (pod: Pod): boolean => isLive(pod) && Boolean(pod.spec?.nodeName);

export const trueCondition = <Condition extends { type: string; status: string }>(
  object: { status?: { conditions?: Condition[] } } | undefined,
  wanted: string,
): Condition | undefined =>
  object?.status?.conditions?.find(({ type, status }) => type === wanted && status === "True");

export const isReady = (pod: Pod): boolean => isLive(pod) && trueCondition(pod, "Ready") !== undefined;

/** Checked before a pod is stopped: our view of pods may be old, but a write on an old Deployment fails. */
export const reportsReadyPod = (deployment: Deployment | undefined): boolean =>
  Boolean(deployment?.status?.readyReplicas);

type Exit = NonNullable<ContainerStatus["state"]>["terminated"];

/** Of the init containers, and then of the others. No two share a name. */
export const allContainerStatuses = (pod: Pod | undefined): ContainerStatus[] => [
  ...(pod?.status?.initContainerStatuses ?? []),
  ...(pod?.status?.containerStatuses ?? []),
];

export const containerStatus = (pod: Pod | undefined, container: string): ContainerStatus | undefined =>
  allContainerStatuses(pod).find(({ name }) => name === container);

export const exitOf = (pod: Pod, container: string): Exit => containerStatus(pod, container)?.state?.terminated;

/** An init container that is no sidecar. */
const isPlainInit = ({ spec }: Pod, container: string): boolean =>
  spec?.initContainers?.some(({ name, restartPolicy }) => name === container && !restartPolicy) ?? false;

export const failedInitOf = (pod: Pod): Exit =>
  pod.status?.initContainerStatuses?.find(({ name, state }) => state?.terminated?.exitCode && isPlainInit(pod, name))
    ?.state?.terminated;

/** Once the work has ended, the kubelet kills the sidecars, so their exits explain nothing. */
const stopsSidecars = (pod: Pod): boolean =>
  pod.spec?.restartPolicy === "Never" &&
  Boolean(failedInitOf(pod) ?? pod.status?.containerStatuses?.some(({ state }) => state?.terminated));

/** A kubelet has refused to start the pod. */
export const wasRejected = ({ status }: Pod): boolean =>
  status?.phase === "Failed" && /^(UnexpectedAdmissionError|OutOf)/.test(status.reason ?? "");

export const compareText = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0);

export const oldestFirst = (a: KubeObject, b: KubeObject): number =>
  compareText(a.metadata.creationTimestamp ?? "", b.metadata.creationTimestamp ?? "") ||
  compareText(a.metadata.name, b.metadata.name);

/** The trouble of a Deployment with one replica. Failed pods count only until a later one runs. */
export function workloadTrouble(deployment: Deployment | undefined, pods: Pod[]): Trouble | undefined {
  const sorted = pods.toSorted(oldestFirst);
  const live = sorted.findLast(isLive);
  const own = live ? podTrouble(live) : creationRefusal(deployment);
  if (own || live?.status?.phase === "Running") return own;
  const failed = sorted.findLast((pod) => pod.status?.phase === "Failed" && !isTerminating(pod));
  return failed && podTrouble(failed);
}

export function podTrouble(pod: Pod): Trouble | undefined {
  const { phase, reason, message, conditions, initContainerStatuses = [], containerStatuses = [] } = pod.status ?? {};
  if (phase === "Failed" && reason) return { reason: "PodStartupFailed", message: sentence(reason, message) };
  const scheduled = conditions?.find(({ type }) => type === "PodScheduled");
  if (!pod.spec?.nodeName && scheduled?.status === "False") {
    // Our pods never preempt, so the scheduler's account of preemption only hides the cause.
    const cause = scheduled.message?.replace(/\s*(no new claims to deallocate, )?preemption: .*/s, "");
    return { reason: "Unschedulable", message: sentence("The scheduler cannot place the pod", cause) };
  }
  const inits = initContainerStatuses.filter(({ name }) => isPlainInit(pod, name) || !stopsSidecars(pod));
  for (const container of [...inits, ...containerStatuses]) {
    const failure = containerFailure(container, pod);
    if (failure) return { reason: "PodStartupFailed", message: failure };
  }
  return phase === "Failed" ? { reason: "PodStartupFailed", message: sentence("The pod failed", message) } : undefined;
}

export const EXITS_CLEANLY = "exits with code 0. Give it a command that keeps running (template.command).";

/** What a program exits with when the kubelet stops it. */
const STOPPED_EXIT_CODES = new Set([0, 137, 143]);

const ORDINARY_WAITS = new Set(["ContainerCreating", "PodInitializing", "CrashLoopBackOff"]);

function containerFailure(container: ContainerStatus, pod: Pod): string | undefined {
  if (container.ready) return undefined;
  const { spec } = pod;
  const { waiting, terminated } = container.state ?? {};
  const isInit = isPlainInit(pod, container.name);
  const subject = `${isInit ? "Init container" : "Container"} ${container.name}`;
  if (waiting?.reason && !ORDINARY_WAITS.has(waiting.reason)) {
    return sentence(`${subject} cannot start (${waiting.reason})`, waiting.message);
  }
  // The last exit, unlike the back-off's message, stays the same through a crash loop.
  const exit = terminated ?? container.lastState?.terminated;
  if (!exit)
    return waiting?.reason === "CrashLoopBackOff" ? sentence(`${subject} crashes`, waiting.message) : undefined;
  if (exit.reason === "OOMKilled") return `${subject} ran out of memory (OOMKilled). Give it more memory, or use less.`;
  const own = [...(spec?.initContainers ?? []), ...(spec?.containers ?? [])].find(
    ({ name }) => name === container.name,
  );
  const probes = (["startupProbe", "livenessProbe"] as const).filter((probe) => own?.[probe]).join(" or ");
  // The kubelet names a failed probe only in an event.
  const hint =
    probes && STOPPED_EXIT_CODES.has(exit.exitCode) ? ` Its ${probes} may have failed: see the pod's events.` : "";
  if (exit.exitCode !== 0)
    return sentence(`${subject} exited with code ${exit.exitCode}`, exit.message ?? exit.reason) + hint;
  const isLooping = waiting?.reason === "CrashLoopBackOff" || (terminated && container.restartCount > 0);
  if (!isLooping || (spec?.restartPolicy ?? "Always") !== "Always" || isInit) return undefined;
  return `${subject} ${EXITS_CLEANLY}${hint}`;
}

/** The API server's answer when it will not create a Deployment's pod. */
export function creationRefusal(deployment: Deployment | undefined): Trouble | undefined {
  const failure = trueCondition(deployment, "ReplicaFailure");
  if (!failure) return undefined;
  // The pod's name is random, and new on every try.
  const cause = failure.message?.replace(/^pods "[^"]*" is forbidden: /, "") ?? "";
  const reason = /(exceeded|failed) quota/.test(cause) ? "QuotaExceeded" : "PodStartupFailed";
  return { reason, message: sentence("The pod was refused", cause) };
}

function sentence(lead: string, detail: string | undefined): string {
  const text = detail?.trim() ? `${lead}: ${detail.trim()}` : lead;
  return text.endsWith(".") ? text : `${text}.`;
}

const CAUSE_LIMIT = 1200;

/** A cause that fits in a record. The exit code is at its start, and a program's last words are at its end. */
export const shortened = (text: string): string =>
  text.length > CAUSE_LIMIT ? `${text.slice(0, 100)} ... ${text.slice(100 - CAUSE_LIMIT)}` : text;
