import { isPlaced, isReady } from "../../kube/diagnosis.ts";
import type { KubeObject } from "../../kube/objects.ts";
import { firstVerdict, type Rule } from "../../kube/status.ts";
import { secondsSince } from "../../kube/time.ts";
import { isLaunched } from "../allocation/ledger.ts";
import { mismatchWith } from "../allocation/source.ts";
import { isStopping, noticeOf, type Seen } from "../observe.ts";
import { isReplacing } from "../state.ts";
import { primaryPort } from "../workload/container.ts";
import { finished, stopped, stopping, untilGone } from "./ending.ts";
import { progressing, type Situation, type Verdict } from "./situation.ts";
import { inTrouble, retrying, slowToStart, starting } from "./starting.ts";

const rules: Rule<Situation, Verdict>[] = [
  finished,
  stopping,
  stopped,
  ({ seen, state }) => state.is === "WaitingForOldPod" && { ...untilGone(state.pod, seen.now), phase: "Pending" },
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

/** A unit that runs on other hardware than it asks for is left running, and says so. */
function ready(seen: Seen): Verdict {
  const { slot } = seen.ledger.allocation;
  const mismatch =
    slot && (mismatchWith(seen, slot.shape, "its slot has") ?? noticeOf(seen, "NoSlotFits")?.body.message);
  const note = mismatch ? ` ${mismatch} It keeps this slot until it is suspended.` : "";
  return { phase: "Ready", reason: "UnitReady", message: `The unit runs.${note}` };
}
