import type { Json } from "./connection.ts";

/** What a simulated pod shows. Those from `Succeeded` on are final. */
export type PodState =
  | "Creating"
  | "Running"
  | "NotReady"
  | "ImagePull"
  | "CrashLoop"
  | "OutOfMemory"
  | "Succeeded"
  | "Failed"
  | "Stopped"
  | "Admission"
  | "Evicted"
  | "Deadline";

export interface Trouble {
  /** The container or init container at fault. Default: the first container. */
  container?: string;
  /** The termination message, or the kubelet's own words. */
  message?: string;
  exitCode?: number;
}

const FINAL: PodState[] = ["Succeeded", "Failed", "Stopped", "Admission", "Evicted", "Deadline"];

const DISK_FULL = "The node was low on resource: ephemeral-storage.";

const waiting = (reason: string, message?: string): Json => ({ state: { waiting: { reason, message } } });

function ended(at: string, exitCode: number, message?: string, reason = exitCode ? "Error" : "Completed"): Json {
  return { terminated: { exitCode, reason, message, startedAt: at, finishedAt: at } };
}

function culpritStatus(state: PodState, container: Json, { message, exitCode = 1 }: Trouble, at: string): Json {
  const backOff = waiting("CrashLoopBackOff", `back-off 40s restarting failed container=${container.name}`);
  switch (state) {
    case "ImagePull":
      return waiting("ImagePullBackOff", message ?? `Back-off pulling image "${container.image}"`);
    case "CrashLoop":
      return { ...backOff, restartCount: 3, lastState: ended(at, exitCode, message) };
    case "OutOfMemory":
      return { ...backOff, restartCount: 3, lastState: ended(at, 137, message, "OOMKilled") };
    case "Failed":
      return { state: ended(at, exitCode, message) };
    case "Evicted":
      return { state: ended(at, 137) };
    case "NotReady":
      return { state: { running: { startedAt: at } }, started: !container.startupProbe };
    default:
      return undefined;
  }
}

function containerStatuses(pod: Json, state: PodState, trouble: Trouble, at: string): Json[] {
  const inits: Json[] = pod.spec.initContainers ?? [];
  const culprit = trouble.container ?? pod.spec.containers[0].name;
  const everStarted = pod.status.phase === "Running" || state !== "Stopped";
  const earlier: Json[] = [...(pod.status.initContainerStatuses ?? []), ...(pod.status.containerStatuses ?? [])];
  let blocked = false;
  return [...inits, ...pod.spec.containers].map((container, index) => {
    const isInit = index < inits.length;
    const ownStatus = (): Json => {
      if (state === "Creating" || blocked || !everStarted)
        return waiting(inits.length ? "PodInitializing" : "ContainerCreating");
      const atFault = container.name === culprit && culpritStatus(state, container, trouble, at);
      // A sidecar that fails later does not stop what has started after it.
      if (atFault) blocked = isInit && !atFault.started && pod.status.phase !== "Running";
      if (atFault) return atFault;
      if (isInit && container.restartPolicy !== "Always") return { state: ended(at, 0), ready: true };
      if (state === "Succeeded") return { state: ended(at, 0, trouble.message) };
      if (FINAL.includes(state)) return { state: ended(at, 143) };
      return { state: { running: { startedAt: at } }, ready: true, started: true };
    };
    const { name, image } = container;
    const { restartCount = 0, lastState } = earlier.find((status) => status.name === name) ?? {};
    return { name, image, imageID: "", ready: false, started: false, restartCount, lastState, ...ownStatus() };
  });
}

/** A kubelet keeps the mark of a drain, and sets its own when it evicts a pod for the node's sake. */
function disruptionOf(pod: Json, state: PodState, at: string): Json[] {
  const type = "DisruptionTarget";
  if (state === "Evicted") return [{ type, status: "True", reason: "TerminationByKubelet", lastTransitionTime: at }];
  return pod.status.conditions?.filter((condition: Json) => condition.type === type) ?? [];
}

/** The status that a kubelet would write for a pod in this state. */
export function podStatus(pod: Json, state: PodState, trouble: Trouble, address: string): Json {
  const at = new Date().toISOString().replace(/\.\d+/, "");
  const startTime = pod.status.startTime ?? at;
  if (state === "Admission") {
    const cause = trouble.message ?? "Allocate failed due to no healthy devices present, which is unexpected";
    return { phase: "Failed", reason: "UnexpectedAdmissionError", message: `Pod was rejected: ${cause}`, startTime };
  }
  const all = containerStatuses(pod, state, trouble, at);
  const initCount = pod.spec.initContainers?.length ?? 0;
  const [inits, mains] = [all.slice(0, initCount), all.slice(initCount)];
  const ready = all.every((each) => each.ready);
  const begun = mains.every((each) => !each.state.waiting || each.lastState);
  const initialized = !mains.some((each) => each.state.waiting?.reason === "PodInitializing");
  const conditions = Object.entries({
    PodScheduled: true,
    Initialized: initialized,
    ContainersReady: ready,
    Ready: ready,
  }).map(([type, holds]) => {
    const status = holds ? "True" : "False";
    const same = pod.status.conditions?.find((old: Json) => old.type === type && old.status === status);
    return { type, status, lastTransitionTime: same?.lastTransitionTime ?? at };
  });
  const finalPhase = state === "Succeeded" ? "Succeeded" : "Failed";
  return {
    phase: FINAL.includes(state) ? finalPhase : begun || pod.status.phase === "Running" ? "Running" : "Pending",
    ...(state === "Deadline" && {
      reason: "DeadlineExceeded",
      message: "Pod was active on the node longer than the specified deadline",
    }),
    ...(state === "Evicted" && { reason: "Evicted", message: trouble.message ?? DISK_FULL }),
    startTime,
    podIP: address,
    podIPs: [{ ip: address }],
    conditions: [...conditions, ...disruptionOf(pod, state, at)],
    initContainerStatuses: inits,
    containerStatuses: mains,
  };
}
