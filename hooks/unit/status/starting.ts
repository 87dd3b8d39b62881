import type { UnitSpec } from "../../api/unit.ts";
import { poolTitle } from "../../grants/config-map.ts";
import {
  allContainerStatuses,
  EXITS_CLEANLY,
  exitOf,
  failedInitOf,
  isFinished,
  isReady,
  podTrouble,
  type Trouble,
  trueCondition,
  wasRejected,
  workloadTrouble,
} from "../../kube/diagnosis.ts";
import { WORKER_CONTAINER } from "../../kube/names.ts";
import type { Pod } from "../../kube/objects.ts";
import { secondsSince } from "../../kube/time.ts";
import { podlessJob, refusalOf } from "../allocation/refusal.ts";
import { isStopping, podsOfLaunch, rejectedPods } from "../observe.ts";
import { primaryPort } from "../workload/container.ts";
import { progressing, type Situation, type Verdict } from "./situation.ts";
import { stoppingMessage } from "./waits.ts";

// Status rules for a unit whose pod is not ready yet.

/** Most steps end sooner than this, and a status write for each would cost more than the step. */
const WORTH_TELLING_SECONDS = 5;

/** A pod's phase changes only once its sidecars have stopped too, so its containers tell first. */
function isEndedAttempt(pod: Pod): boolean {
  if (pod.spec?.restartPolicy !== "Never" || wasRejected(pod)) return false;
  return Boolean(isFinished(pod) || exitOf(pod, WORKER_CONTAINER) || failedInitOf(pod));
}

/** A failed attempt is no failure of the unit while its Job has retries left. */
export function retrying({ seen, ledger, pod }: Situation): Verdict | undefined {
  if (ledger.allocation.run?.state !== "Started") return undefined;
  const last = pod ?? podsOfLaunch(seen.pods, ledger).at(-1);
  if (!last || !isEndedAttempt(last)) return undefined;
  const trouble = podTrouble(last);
  if (!trouble) return progressing("The run is ending.");
  return progressing(
    `An attempt of the run has failed. ${trouble.message} It is tried again, after a pause, unless backoffLimit is used up.`,
  );
}

export function starting({ ledger }: Situation, resyncAfterSeconds?: number): Verdict {
  const { slot, backoff } = ledger.allocation;
  const where = slot ? ` on slot ${slot.index} of ${poolTitle(slot.pool)}` : "";
  const past = backoff && backoff.reason !== "QuotaExceeded" ? `${backoff.message} ` : "";
  return progressing(`${past}Waiting for the unit's pod to start${where}.`, resyncAfterSeconds);
}

/** Behind a brake the scheduler's complaint is our own doing, and the node's is the cause. */
function troubleOf({ seen, ledger }: Situation): (Trouble & { secondsLeft?: number }) | undefined {
  const pods = podsOfLaunch(seen.pods, ledger);
  if (ledger.revision === undefined && pods.length === 0) return podlessJob(seen)?.trouble;
  const trouble = workloadTrouble(
    seen.deployment,
    pods.filter((pod) => !isEndedAttempt(pod)),
  );
  const rejected = trouble?.reason === "Unschedulable" ? rejectedPods(seen).at(-1) : undefined;
  const secondsLeft = seen.settings.grantTimeoutSeconds - secondsSince(rejected?.metadata.creationTimestamp, seen.now);
  const cause = rejected && secondsLeft > 0 && podTrouble(rejected);
  return cause ? { ...cause, secondsLeft } : trouble;
}

export function inTrouble(situation: Situation): Verdict | undefined {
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
  const message = sentences.filter(Boolean).join(" ");
  return { phase, reason: trouble.reason, message, resyncAfterSeconds: trouble.secondsLeft };
}

export function slowToStart(situation: Situation): Verdict | undefined {
  const { pod, seen } = situation;
  const { unit } = seen;
  if (!pod?.spec?.nodeName || isReady(pod)) return undefined;
  const placedAt = trueCondition(pod, "PodScheduled")?.lastTransitionTime;
  const patience = WORTH_TELLING_SECONDS - secondsSince(placedAt ?? pod.metadata.creationTimestamp, seen.now);
  if (patience > 0) return starting(situation, patience);

  const subject = `Pod ${pod.metadata.name} on node ${pod.spec.nodeName}`;
  return progressing(`${subject} ${awaitedBy(pod, unit.spec)}`);
}

/** What a pod that is on its node, and not ready, waits for. */
function awaitedBy(pod: Pod, spec: UnitSpec): string {
  const phase = pod.status?.phase;
  const statuses = allContainerStatuses(pod);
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
