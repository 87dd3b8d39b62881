import type { UnitReason, UnitStatus } from "../../api/unit.ts";
import { isPlaced, isReady, podTrouble, type Trouble, workloadTrouble } from "../../kube/diagnosis.ts";
import { serviceHost, unitWorkloadName } from "../../kube/names.ts";
import type { Pod } from "../../kube/objects.ts";
import { firstVerdict, type Rule } from "../../kube/status.ts";
import { secondsSince } from "../../kube/time.ts";
import { refusalOf } from "../allocation/refusal.ts";
import { poolTitle } from "../allocation/source.ts";
import { isStopping, podsOfLaunch, rejectedPods, type Seen } from "../observe.ts";
import { type Decision, isReplacing } from "../state.ts";
import { primaryPort } from "../workload/container.ts";
import { stoppingMessage, type Wait } from "./waits.ts";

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

const READY: Verdict = { phase: "Ready", reason: "UnitReady", message: "The unit runs." };

const progressing = (message: string, resyncAfterSeconds?: number): Verdict => ({
  phase: "Progressing",
  reason: "UnitProgressing",
  message,
  resyncAfterSeconds,
});

const rules: Rule<Situation, Verdict>[] = [
  stopped,
  ({ wait, pod }) =>
    wait &&
    (pod && isPlaced(pod)
      ? { ...wait, phase: "Progressing", message: `${wait.message} Meanwhile the unit's pod runs on as it was.` }
      : { ...wait, phase: "Pending" }),
  ({ state }) => isReplacing(state) && progressing("The unit has changed, and its pod is about to be replaced."),
  ({ seen, pod }) => pod && isReady(pod) && (seen.hasService || !primaryPort(seen.unit.spec)) && READY,
  // A new pod cannot be placed, nor fit a quota, while the old one has the GPU.
  ({ seen, pod }) => {
    const stopping = !pod?.spec?.nodeName && seen.pods.find(isStopping);
    const overdue = stopping ? secondsSince(stopping.metadata.deletionTimestamp, seen.now) : 0;
    return stopping && overdue < 0 && progressing(stoppingMessage(stopping), -overdue);
  },
  inTrouble,
  slowToStart,
];

export const judgeUnit = (situation: Situation): Verdict => firstVerdict(rules, situation) ?? starting(situation);

function stopped({ seen: { unit }, state }: Situation): Verdict | undefined {
  if (state.is !== "Stopped") return undefined;
  const message =
    state.why === "Suspended"
      ? "Set spec.suspend to false to start the unit."
      : `The unit expired at ${unit.spec.expiresAt}. Remove spec.expiresAt, or set a later time, to start it again.`;
  return { phase: "Suspended", reason: state.why, message };
}

function starting({ ledger }: Situation, resyncAfterSeconds?: number): Verdict {
  const { slot, backoff } = ledger.allocation;
  const where = slot ? ` on slot ${slot.index} of ${poolTitle(slot.pool)}` : "";
  const past = backoff ? `${backoff.message} ` : "";
  return progressing(`${past}Waiting for the unit's pod to start${where}.`, resyncAfterSeconds);
}

/** Behind a brake the scheduler's complaint is our own doing, and the node's is the cause. */
function troubleOf({ seen, ledger }: Situation): Trouble | undefined {
  const trouble = workloadTrouble(seen.deployment, podsOfLaunch(seen.pods, ledger));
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
  const timeout = seen.settings.grantTimeoutSeconds;
  // In every handoff the pod waits for the placeholder to go, which is no news unless it lasts.
  const expected = Math.min(refusal?.secondsLeft === undefined ? timeout : WORTH_TELLING_SECONDS, timeout / 2);
  const patience = refusal ? expected - refusal.seconds : 0;
  if (patience > 0 && trouble.reason !== "PodStartupFailed") return starting(situation, patience);

  const stopping = trouble.reason === "Unschedulable" && seen.pods.find(isStopping);
  const sentences = [
    stopping && stoppingMessage(stopping),
    trouble.message,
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
  const port = primaryPort(unit.spec);
  if (pod.status?.phase !== "Running") {
    return progressing(`${subject} is pulling its images and mounting its volumes; its events have the details.`);
  }
  if (port?.protocol !== "TCP") return progressing(`${subject} is not ready; its events have the details.`);
  const check = unit.spec.access.healthPath ? `answer GET ${unit.spec.access.healthPath}` : "accept connections";
  return progressing(`${subject} runs. Waiting for its port ${port.name} (${port.port}) to ${check}.`);
}

export function statusFields({ seen, state, ledger, asks, pod }: Situation, { phase }: Verdict): Partial<UnitStatus> {
  const { unit } = seen;
  const { source, slot } = ledger.allocation;
  const port = primaryPort(unit.spec);
  const serviceName = port && unitWorkloadName(unit.metadata.name);
  const host = serviceName && serviceHost(serviceName, unit.metadata.namespace);
  return {
    phase,
    readyReplicas: seen.pods.some(isReady) ? 1 : 0,
    serviceName,
    accessURL: port && `${unit.spec.access.scheme}://${host}:${port.port}`,
    source: source ?? ((asks?.slot ?? seen.openAsks.slot) && state.is !== "Stopped" ? "Stock" : undefined),
    pool: slot?.pool.name,
    slot: slot?.index,
    // Until its node has reported on the pod, this would only cost one more write.
    nodeName: slot?.node ?? (pod?.status?.containerStatuses ? pod.spec?.nodeName : undefined),
  };
}
