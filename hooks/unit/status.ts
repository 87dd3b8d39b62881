import type { GPUUnit, UnitReason, UnitStatus } from "../api/unit.ts";
import { isLive, isReady, podTrouble, type Trouble, workloadTrouble } from "../kube/diagnosis.ts";
import { serviceHost, unitWorkloadName } from "../kube/names.ts";
import type { Pod } from "../kube/objects.ts";
import type { HookContext } from "../kube/protocol.ts";
import { firstVerdict, type Rule } from "../kube/status.ts";
import { secondsSince } from "../kube/time.ts";
import { stoppingMessage } from "./acquire.ts";
import { rejectedPods } from "./brake.ts";
import { isLaunched } from "./ledger.ts";
import { isPlaced, isStopping, type ObservedUnit, podsOfLaunch } from "./observe.ts";
import type { Plan } from "./plan.ts";
import { poolTitle } from "./source.ts";
import type { Stall } from "./stall.ts";
import { primaryPort } from "./worker.ts";

export interface Verdict {
  phase: UnitStatus["phase"];
  reason: UnitReason;
  message: string;
  resyncAfterSeconds?: number;
}

export interface Situation {
  unit: GPUUnit;
  seen: ObservedUnit;
  plan: Plan;
  stall?: Stall;
  /** The live pod of the latest launch. */
  pod?: Pod;
  context: HookContext;
}

/** Most steps end sooner than this, and a status write for each would cost more than the step. */
const WORTH_TELLING_SECONDS = 5;

export const currentPod = ({ pods }: ObservedUnit, { ledger }: Plan): Pod | undefined =>
  isLaunched(ledger) ? podsOfLaunch(pods, ledger).findLast(isLive) : undefined;

export const isStopped = ({ wait }: Plan): boolean => wait?.reason === "Suspended" || wait?.reason === "Expired";

const progressing = (message: string, resyncAfterSeconds?: number): Verdict => ({
  phase: "Progressing",
  reason: "UnitProgressing",
  message,
  resyncAfterSeconds,
});

const rules: Rule<Situation, Verdict>[] = [
  ({ plan }) => plan.wait && isStopped(plan) && { phase: "Suspended", ...plan.wait },
  ({ plan: { wait }, pod }) =>
    wait &&
    (pod && isPlaced(pod)
      ? { ...wait, phase: "Progressing", message: `${wait.message} Meanwhile the unit's pod runs on as it was.` }
      : { ...wait, phase: "Pending" }),
  ({ plan }) => plan.pending && progressing("The unit has changed, and its pod is about to be replaced."),
  ({ unit, seen, pod }) =>
    pod &&
    isReady(pod) &&
    (seen.hasService || !primaryPort(unit.spec)) && { phase: "Ready", reason: "UnitReady", message: "The unit runs." },
  // A new pod cannot be placed, nor fit a quota, while the old one has the GPU.
  ({ seen, pod, context }) => {
    const stopping = !pod?.spec?.nodeName && seen.pods.find(isStopping);
    const overdue = stopping ? secondsSince(stopping.metadata.deletionTimestamp, context.now) : 0;
    return stopping && overdue < 0 && progressing(stoppingMessage(stopping), -overdue);
  },
  inTrouble,
  slowToStart,
];

export const judgeUnit = (situation: Situation): Verdict => firstVerdict(rules, situation) ?? starting(situation);

function starting({ plan }: Situation, resyncAfterSeconds?: number): Verdict {
  const { slot, setback } = plan.ledger.holdings;
  const where = slot ? ` on slot ${slot.index} of ${poolTitle(slot.pool)}` : "";
  const past = setback ? `${setback.message} ` : "";
  return progressing(`${past}Waiting for the unit's pod to start${where}.`, resyncAfterSeconds);
}

/** Behind a brake the scheduler's complaint is our own doing, and the node's is the cause. */
function troubleOf({ seen, plan, context }: Situation): Trouble | undefined {
  const trouble = workloadTrouble(seen.deployment, podsOfLaunch(seen.pods, plan.ledger));
  const rejected = trouble?.reason === "Unschedulable" ? rejectedPods(seen).at(-1) : undefined;
  const age = secondsSince(rejected?.metadata.creationTimestamp, context.now);
  return rejected && age < context.settings.grantTimeoutSeconds ? podTrouble(rejected) : trouble;
}

function inTrouble(situation: Situation): Verdict | undefined {
  const { seen, plan, stall, context } = situation;
  if (plan.template) return undefined;
  const trouble = troubleOf(situation);
  if (!trouble) return undefined;
  const timeout = context.settings.grantTimeoutSeconds;
  // In every handoff the pod waits for the placeholder to go, which is no news unless it lasts.
  const expected = Math.min(stall?.secondsLeft === undefined ? timeout : WORTH_TELLING_SECONDS, timeout / 2);
  const patience = stall ? expected - stall.seconds : 0;
  if (patience > 0 && trouble.reason !== "PodStartupFailed") return starting(situation, patience);

  const stopping = trouble.reason === "Unschedulable" && seen.pods.find(isStopping);
  const sentences = [
    stopping && stoppingMessage(stopping),
    trouble.message,
    stall &&
      `If this lasts ${timeout} s, the unit gives back its slot on node ${stall.slot.node} and asks for another.`,
  ];
  const phase = trouble.reason === "PodStartupFailed" ? "Failed" : "Pending";
  return { phase, reason: trouble.reason, message: sentences.filter(Boolean).join(" ") };
}

function slowToStart(situation: Situation): Verdict | undefined {
  const { unit, pod, context } = situation;
  if (!pod?.spec?.nodeName || isReady(pod)) return undefined;
  const placedAt = pod.status?.conditions?.find(({ type }) => type === "PodScheduled")?.lastTransitionTime;
  const patience = WORTH_TELLING_SECONDS - secondsSince(placedAt ?? pod.metadata.creationTimestamp, context.now);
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

export function statusFields({ unit, seen, plan, pod }: Situation, { phase }: Verdict): Partial<UnitStatus> {
  const { source, slot } = plan.ledger.holdings;
  const port = primaryPort(unit.spec);
  const serviceName = port && unitWorkloadName(unit.metadata.name);
  const host = serviceName && serviceHost(serviceName, unit.metadata.namespace);
  return {
    phase,
    readyReplicas: seen.pods.some(isReady) ? 1 : 0,
    serviceName,
    accessURL: port && `${unit.spec.access.scheme}://${host}:${port.port}`,
    source: source ?? ((plan.asks.slot ?? seen.openAsks.slot) && !isStopped(plan) ? "Stock" : undefined),
    pool: slot?.pool.name,
    slot: slot?.index,
    // Until its node has reported on the pod, this would only cost one more write.
    nodeName: slot?.node ?? (pod?.status?.containerStatuses ? pod.spec?.nodeName : undefined),
  };
}
