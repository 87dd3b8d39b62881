import type { SlotGrant } from "../../grants/grant.ts";
import { creationRefusal, isFinished, isPlaced } from "../../kube/diagnosis.ts";
import { echo } from "../../kube/echo.ts";
import type { Pod } from "../../kube/objects.ts";
import { POOL_GUARD_SECONDS, REJECTIONS_TO_BRAKE, REPELLING_SECONDS } from "../../kube/repelling-pod.ts";
import { quarterTimeout } from "../../kube/settings.ts";
import { secondsSince } from "../../kube/time.ts";
import { isLaunched } from "../allocation/ledger.ts";
import { podsOfLaunch, rejectedPods, type Seen } from "../observe.ts";
import { type Decision, isReplacing, type UnitState } from "../state.ts";
import { brakePod, guardPod } from "../workload/guard.ts";

const LONGEST_BRAKE_IN_QUARTERS = 20;

/** A unit that holds a slot keeps it guarded until the pod that it wants is on the node. */
export function guardsFor(seen: Seen, { state, ledger }: Decision): { pods: Pod[]; resyncAfterSeconds?: number } {
  const { slot, slotTakenAt } = ledger.allocation;
  if (!slot || isGuardInVain(seen, state, slot)) return { pods: [] };
  const isForNextLaunch = isReplacing(state) || !isLaunched(ledger);
  const keepsPod = isLaunched(ledger) && (!isForNextLaunch || state.is === "Staging");
  if (keepsPod && podsOfLaunch(seen.pods, ledger).some(isPlaced)) return { pods: [] };

  // The pool guards a new slot whenever it has no pod. It cannot know of a pod that is about to be replaced.
  const leftToPool = POOL_GUARD_SECONDS / 2 - secondsSince(slotTakenAt, seen.now);
  const isUnderWay = seen.guards.length > 0 || (isReplacing(state) && isLaunched(ledger));
  if (slotTakenAt && leftToPool > 0 && !isUnderWay) return { pods: [], resyncAfterSeconds: leftToPool };

  const wanted = guardPod(seen.unit, slot, ledger.launch + (isForNextLaunch ? 1 : 0), seen.settings.busyboxImage);
  const same = seen.guards.find(({ metadata }) => metadata.name === wanted.metadata.name);
  // Metacontroller deletes before it creates, so an earlier guard stays until the new one is seen.
  if (!same) return { pods: [wanted, ...seen.guards.filter((guard) => !isFinished(guard)).map(echo)] };
  return { pods: isSpent(same, seen.now) ? [] : [wanted] };
}

/** A guard closes its node, so none waits for a pod that will not come. */
function isGuardInVain(seen: Seen, state: UnitState, { pool, shape }: SlotGrant): boolean {
  if (state.is === "StoppingRun") return !isReplacing(state);
  if (seen.syncFailed && (state.is === "Launching" || state.is === "Staging")) return true;
  // The guard itself may have taken the last room in a quota on pods or CPU.
  const refusal = creationRefusal(seen.deployment);
  const isInTheWay = refusal?.reason === "QuotaExceeded" && !refusal.message.includes(shape.gpuResource);
  return isInTheWay && seen.pods.every(isFinished) && pool.namespace !== seen.unit.metadata.namespace;
}

/**
 * A ReplicaSet replaces a pod that its node rejects at once, and without end. That changes the Deployment's status
 * so often that Metacontroller's every update of it fails: the unit could neither move nor be suspended. A brake
 * keeps the next pod unscheduled for a while, and creating it needs no current view of anything.
 */
export function brakeFor(seen: Seen): { pod?: Pod; resyncAfterSeconds?: number } {
  const { unit, now, settings } = seen;
  const rejected = rejectedPods(seen);
  const burst = rejected.slice(-REJECTIONS_TO_BRAKE);
  const node = burst.at(-1)?.spec?.nodeName;
  // A unit on demand has no other slot to go to. Its brake lasts longer each time, so that failed pods pile up slowly.
  const quarters = seen.ledger.allocation.slot
    ? 1
    : Math.min(Math.floor(rejected.length / REJECTIONS_TO_BRAKE), LONGEST_BRAKE_IN_QUARTERS);
  const secondsLeft = quarters * quarterTimeout(settings) - secondsSince(burst[0]?.metadata.creationTimestamp, now);
  if (!node || burst.length < REJECTIONS_TO_BRAKE || secondsLeft <= 0 || isSpent(seen.brake, now)) return {};
  return { pod: brakePod(unit, node, settings.busyboxImage), resyncAfterSeconds: secondsLeft };
}

/** Left out of the answer, a spent guard or brake is deleted and made anew. One that its node rejected waits as long. */
const isSpent = (pod: Pod | undefined, now: Date): boolean =>
  pod !== undefined && isFinished(pod) && secondsSince(pod.metadata.creationTimestamp, now) >= REPELLING_SECONDS;
