import type { UnitReason, UnitSpec, UnitStatus } from "../../api/unit.ts";
import { poolTitle } from "../../grants/config-map.ts";
import {
  EXITS_CLEANLY,
  isFinished,
  isPlaced,
  isReady,
  podTrouble,
  type Trouble,
  wasRejected,
  workloadTrouble,
} from "../../kube/diagnosis.ts";
import { ANNOTATION } from "../../kube/labels.ts";
import { WORKER_CONTAINER } from "../../kube/names.ts";
import type { KubeObject, Pod } from "../../kube/objects.ts";
import { firstVerdict, type Rule } from "../../kube/status.ts";
import { secondsSince, soonest } from "../../kube/time.ts";
import { isLaunched } from "../allocation/ledger.ts";
import { podlessJob, refusalOf } from "../allocation/refusal.ts";
import { mismatchWith } from "../allocation/source.ts";
import { isStopping, noticeOf, podsOfLaunch, rejectedPods, type Seen } from "../observe.ts";
import { type Decision, isReplacing } from "../state.ts";
import { primaryPort } from "../workload/container.ts";
import { OVERDUE_SECONDS, stoppingMessage, type Wait } from "./waits.ts";

export interface Verdict {
  phase: UnitStatus["phase"];
  reason: UnitReason;
  message: string;
  resyncAfterSeconds?: number;
}

export interface Situation extends Decision {
  seen: Seen;
  wait?: Wait;
  /** The live pod of the latest launch. */
  pod?: Pod;
}

/** Most steps end sooner than this, and a status write for each would cost more than the step. */
const WORTH_TELLING_SECONDS = 5;

const progressing = (message: string, resyncAfterSeconds?: number): Verdict => ({
  phase: "Progressing",
  reason: "UnitProgressing",
  message,
  resyncAfterSeconds,
});

const rules: Rule<Situation, Verdict>[] = [
  finished,
  stopping,
  stopped,
  ({ wait, pod }) =>
    wait &&
    (pod && isPlaced(pod)
      ? { ...wait, phase: "Progressing", message: `${wait.message} Meanwhile the unit's pod runs on as it was.` }
      : { ...wait, phase: "Pending" }),
  ({ seen, state }) =>
    isReplacing(state) &&
    isLaunched(seen.ledger) &&
    progressing("The unit has changed, and its pod is about to be replaced."),
  ({ seen, state, pod }) =>
    pod && isReady(pod) && state.is === "Running" && (seen.hasService || !primaryPort(seen.unit.spec)) && ready(seen),
  // A new pod cannot be placed, nor fit a quota, while the old one has the GPU.
  ({ seen, pod }) => {
    const old = !pod?.spec?.nodeName && seen.pods.find(isStopping);
    return old && (!pod || secondsSince(old.metadata.deletionTimestamp, seen.now) < 0) && untilGone(old, seen.now);
  },
  retrying,
  inTrouble,
  slowToStart,
];

export function judgeUnit(situation: Situation): Verdict {
  const verdict = firstVerdict(rules, situation) ?? starting(situation);
  const eviction = situation.ledger.restarts?.eviction;
  const isWaiting = verdict.phase === "Pending" || verdict.phase === "Progressing";
  return eviction && isWaiting ? { ...verdict, message: `${verdict.message} ${eviction}` } : verdict;
}

/** What `Ready` says once the unit's Deployment, Job or Service has not been written for a while. */
export function syncFailure({ seen }: Situation, unwritten: KubeObject[]): Verdict | undefined {
  const kind = ["Deployment", "Job", "Service"].find((each) => unwritten.some((child) => child.kind === each));
  const meanwhile = seen.pods.some(isPlaced) ? " Meanwhile the unit's pod runs on." : "";
  const message = `A write to the unit's ${kind} has not taken effect.${meanwhile}`;
  return kind
    ? { phase: "Failed", reason: kind === "Service" ? "ServiceSyncFailed" : "DeploymentSyncFailed", message }
    : undefined;
}

function finished({ seen, state }: Situation): Verdict | undefined {
  if (state.is !== "Finished") return undefined;
  const { jobName, message } = state.run;
  const { name, namespace } = seen.unit.metadata;
  const logs = seen.jobs.some(({ metadata }) => metadata.name === jobName)
    ? ` \`kubectl logs job/${jobName} -n ${namespace}\` shows its output.`
    : "";
  if (state.run.state === "Succeeded")
    return { phase: "Succeeded", reason: "Completed", message: `The run has succeeded.${logs}` };
  const again = `To run it again, change the spec or run \`${restartCommand(name, namespace)}\`.`;
  return { phase: "Failed", reason: "RunFailed", message: `The run has failed. ${message}${logs} ${again}` };
}

const restartCommand = (name: string, namespace: string): string =>
  `kubectl annotate gpuunit ${name} -n ${namespace} --overwrite ${ANNOTATION.restartedAt}=$(date +%s)`;

/** A unit is not stopped while it has a pod, or may get one. */
function stopping({ seen, state }: Situation): Verdict | undefined {
  if (state.is !== "Stopped" && state.is !== "StoppingRun") return undefined;
  const old = seen.pods.find(isStopping);
  if (old) return untilGone(old, seen.now);
  const mayRun =
    state.is === "StoppingRun" || seen.applied?.spec?.replicas || seen.pods.some((pod) => !isFinished(pod));
  return mayRun ? progressing("Stopping the unit's pod.") : undefined;
}

function untilGone(pod: Pod, now: Date): Verdict {
  const secondsLeft = -secondsSince(pod.metadata.deletionTimestamp, now);
  return progressing(stoppingMessage(pod, now), soonest(secondsLeft, secondsLeft + OVERDUE_SECONDS));
}

function stopped({ seen: { unit, now }, state, ledger }: Situation): Verdict | undefined {
  if (state.is !== "Stopped") return undefined;
  const { name, namespace } = unit.metadata;
  const { expiresAt } = unit.spec;
  const byLimit = (cause: string): string =>
    `The unit was stopped at ${ledger.allocation.stopped?.at}, because ${cause}. To start it again, run \`${restartCommand(name, namespace)}\`.`;
  const messages = {
    Suspended: "Set spec.suspend to false to start the unit.",
    Expired:
      expiresAt && secondsSince(expiresAt, now) >= 0
        ? `The unit expired at ${expiresAt}. Remove spec.expiresAt, or set a later time, to start it again.`
        : byLimit("it reached its own or its pool's maxLifetime"),
    Idle: byLimit("its GPUs were idle"),
  };
  return { phase: "Suspended", reason: state.why, message: messages[state.why] };
}

/** A unit that runs on other hardware than it asks for is left running, and says so. */
function ready(seen: Seen): Verdict {
  const { slot } = seen.ledger.allocation;
  const mismatch =
    slot && (mismatchWith(seen, slot.shape, "its slot has") ?? noticeOf(seen, "NoSlotFits")?.body.message);
  const note = mismatch ? ` ${mismatch} It keeps this slot until it is suspended.` : "";
  return { phase: "Ready", reason: "UnitReady", message: `The unit runs.${note}` };
}

/** A failed attempt is no failure of the unit while its Job has retries left. */
function retrying({ seen, ledger, pod }: Situation): Verdict | undefined {
  if (ledger.allocation.run?.state !== "Started" || pod) return undefined;
  const last = podsOfLaunch(seen.pods, ledger).at(-1);
  if (!last || !isFinished(last) || wasRejected(last)) return undefined;
  const trouble = podTrouble(last);
  if (!trouble) return progressing("The run is ending.");
  return progressing(
    `An attempt of the run has failed. ${trouble.message} It is tried again, after a pause, unless backoffLimit is used up.`,
  );
}

function starting({ ledger }: Situation, resyncAfterSeconds?: number): Verdict {
  const { slot, backoff } = ledger.allocation;
  const where = slot ? ` on slot ${slot.index} of ${poolTitle(slot.pool)}` : "";
  const past = backoff && backoff.reason !== "QuotaExceeded" ? `${backoff.message} ` : "";
  return progressing(`${past}Waiting for the unit's pod to start${where}.`, resyncAfterSeconds);
}

/** Behind a brake the scheduler's complaint is our own doing, and the node's is the cause. */
function troubleOf({ seen, ledger }: Situation): Trouble | undefined {
  const pods = podsOfLaunch(seen.pods, ledger);
  if (ledger.revision === undefined && pods.length === 0) return podlessJob(seen)?.trouble;
  const trouble = workloadTrouble(seen.deployment, pods);
  const rejected = trouble?.reason === "Unschedulable" ? rejectedPods(seen).at(-1) : undefined;
  const age = secondsSince(rejected?.metadata.creationTimestamp, seen.now);
  return rejected && age < seen.settings.grantTimeoutSeconds ? podTrouble(rejected) : trouble;
}

function inTrouble(situation: Situation): Verdict | undefined {
  const { seen, state } = situation;
  if (state.is === "Launching") return undefined;
  const refusal = refusalOf(seen);
  const trouble = troubleOf(situation);
  if (!trouble) return undefined;
  const timeout = refusal?.timeout ?? seen.settings.grantTimeoutSeconds;
  // In every handoff the pod waits for the placeholder to go, which is no news unless it lasts.
  const expected = Math.min(refusal?.secondsLeft === undefined ? timeout : WORTH_TELLING_SECONDS, timeout / 2);
  const patience = refusal ? expected - refusal.seconds : 0;
  if (patience > 0 && trouble.reason !== "PodStartupFailed") return starting(situation, patience);

  const old = trouble.reason === "Unschedulable" && seen.pods.find(isStopping);
  const sentences = [
    old && stoppingMessage(old, seen.now),
    trouble.message,
    trouble.message.includes(EXITS_CLEANLY) && "If it is meant to end, set spec.restartPolicy to OnFailure or Never.",
    refusal &&
      `If this lasts ${timeout} s, the unit gives back its slot on node ${refusal.slot.node} and asks for another.`,
  ];
  const phase = trouble.reason === "PodStartupFailed" ? "Failed" : "Pending";
  return { phase, reason: trouble.reason, message: sentences.filter(Boolean).join(" ") };
}

function slowToStart(situation: Situation): Verdict | undefined {
  const { pod, seen } = situation;
  const { unit } = seen;
  if (!pod?.spec?.nodeName || isReady(pod)) return undefined;
  const placedAt = pod.status?.conditions?.find(({ type }) => type === "PodScheduled")?.lastTransitionTime;
  const patience = WORTH_TELLING_SECONDS - secondsSince(placedAt ?? pod.metadata.creationTimestamp, seen.now);
  if (patience > 0) return starting(situation, patience);

  const subject = `Pod ${pod.metadata.name} on node ${pod.spec.nodeName}`;
  return progressing(`${subject} ${awaitedBy(pod, unit.spec)}`);
}

/** What a pod that is on its node, and not ready, waits for. */
function awaitedBy(pod: Pod, spec: UnitSpec): string {
  const { phase, initContainerStatuses = [], containerStatuses = [] } = pod.status ?? {};
  const statuses = [...initContainerStatuses, ...containerStatuses];
  if (phase === "Running" && statuses.length > 0 && statuses.every((each) => each.ready)) {
    return "is not ready, though its containers were. Its node may have stopped reporting: see `kubectl get nodes`.";
  }
  const slow = statuses.find((each) => each.state?.running && !each.ready);
  const own = [...(pod.spec?.initContainers ?? []), ...(pod.spec?.containers ?? [])].find(
    ({ name }) => name === slow?.name,
  );
  if (own?.startupProbe && !slow?.started)
    return `runs. Waiting for the startupProbe of container ${own.name} to pass.`;
  if (own && own.name !== WORKER_CONTAINER) {
    return own.readinessProbe
      ? `runs. Waiting for the readinessProbe of container ${own.name} to pass.`
      : `waits for its init container ${own.name} to end.`;
  }
  if (phase !== "Running") return "is pulling its images and mounting its volumes; its events have the details.";
  if (spec.template.readinessProbe) return "runs. Waiting for its readinessProbe to pass; its events have the details.";
  const port = primaryPort(spec);
  if (port?.protocol !== "TCP") return "is not ready; its events have the details.";
  const check = spec.access.healthPath ? `answer GET ${spec.access.healthPath}` : "accept connections";
  return `runs. Waiting for its port ${port.name} (${port.port}) to ${check}.`;
}
