import { LABEL } from "../../hooks/kube/labels.ts";
import type { Container, ContainerStatus, Pod } from "../../hooks/kube/objects.ts";
import { truth, withConditions } from "./conditions.ts";

/**
 * What becomes of a pod on its node. `container` defaults to the first of a prepare's pod,
 * init containers included, and to the main container of any other.
 */
export type PodOutcome =
  /** It becomes ready. A Job's pod then succeeds. */
  | "runs"
  /** It becomes ready and stays so, even if it is a Job's. */
  | "serves"
  /** It stays in ContainerCreating. */
  | "pulls"
  /** It runs, but is never ready and never ends. */
  | "hangs"
  | { hangs: true; container: string }
  /** It cannot start, for a reason such as ImagePullBackOff. */
  | { waiting: string; message?: string; container?: string }
  /** It fails for good under restartPolicy Never, and otherwise loops. */
  | { exitCode: number; reason?: string; message?: string; container?: string }
  /** The kubelet ends it, for a reason such as UnexpectedAdmissionError or Evicted. */
  | { rejected: string; message?: string };

type Status = NonNullable<Pod["status"]>;
type State = Partial<ContainerStatus> & Pick<ContainerStatus, "ready">;

const waiting = (reason: string, message?: string): State => ({
  ready: false,
  started: false,
  state: { waiting: { reason, message } },
});
const COMPLETED: State = { ready: false, started: false, state: { terminated: { exitCode: 0, reason: "Completed" } } };

const runsOnce = (pod: Pod): boolean => (pod.spec?.restartPolicy ?? "Always") !== "Always";

/** The status that a kubelet reports next. */
export function nextStatus(pod: Pod, outcome: PodOutcome, now: string): Status {
  const startTime = pod.status?.startTime ?? now;
  const { initContainers = [], containers = [] } = pod.spec ?? {};
  const all = [...initContainers, ...containers];
  const report = (phase: string, states: State[]): Status => {
    const statuses = all.map(({ name, image = "" }, i) => ({
      name,
      image,
      imageID: "",
      restartCount: 0,
      ready: false,
      ...states[i],
    }));
    const ready = truth(phase === "Running" && statuses.every((status) => status.ready));
    const facts = [
      { type: "PodScheduled", status: "True" },
      { type: "Ready", status: ready },
    ];
    return {
      phase,
      startTime,
      conditions: withConditions(pod.status?.conditions, now, ...facts),
      initContainerStatuses: initContainers.length > 0 ? statuses.slice(0, initContainers.length) : undefined,
      containerStatuses: statuses.slice(initContainers.length),
    };
  };
  const running: State = { ready: true, started: true, state: { running: { startedAt: startTime } } };
  const healthy = (container: Container): State =>
    initContainers.includes(container) && container.restartPolicy !== "Always"
      ? { ...COMPLETED, ready: true }
      : running;

  if (outcome === "pulls")
    return report(
      "Pending",
      all.map(() => waiting("ContainerCreating")),
    );
  if (outcome === "serves") return report("Running", all.map(healthy));
  if (outcome === "runs") {
    const isJobDone = pod.status?.phase === "Running" && pod.metadata.ownerReferences?.[0]?.kind === "Job";
    return isJobDone
      ? report(
          "Succeeded",
          all.map(() => COMPLETED),
        )
      : report("Running", all.map(healthy));
  }
  if (outcome !== "hangs" && "rejected" in outcome) {
    return { ...report("Failed", []), reason: outcome.rejected, message: outcome.message };
  }

  const named = outcome === "hangs" ? -1 : all.findIndex(({ name }) => name === outcome.container);
  const culprit =
    named >= 0 ? named : pod.metadata.labels?.[LABEL.storage] && runsOnce(pod) ? 0 : initContainers.length;
  const fault = faultState(outcome, pod, running);
  const hasRun = pod.status?.phase === "Running" && !runsOnce(pod);
  // A sidecar with no startup probe holds nothing back once it runs.
  const blocks =
    culprit < initContainers.length &&
    !hasRun &&
    (!fault.started || all[culprit]?.restartPolicy !== "Always" || all[culprit]?.startupProbe);
  const states = all.map((container, i) =>
    i === culprit ? fault : blocks && i > culprit ? waiting("PodInitializing") : healthy(container),
  );
  if (fault.state?.terminated) return report("Failed", states);
  const neverStarted = outcome !== "hangs" && "waiting" in outcome && !hasRun;
  return report(blocks || neverStarted ? "Pending" : "Running", states);
}

function faultState(
  outcome: Exclude<PodOutcome, "runs" | "serves" | "pulls" | { rejected: string }>,
  pod: Pod,
  running: State,
): State {
  if (outcome === "hangs" || "hangs" in outcome) return { ...running, ready: false };
  if ("waiting" in outcome) return waiting(outcome.waiting, outcome.message);
  const terminated = { exitCode: outcome.exitCode, reason: outcome.reason ?? "Error", message: outcome.message };
  if (runsOnce(pod)) return { ready: false, started: false, state: { terminated } };
  const backOff = waiting("CrashLoopBackOff", "back-off restarting failed container");
  return { ...backOff, restartCount: 1, lastState: { terminated } };
}
