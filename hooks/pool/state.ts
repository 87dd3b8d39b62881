import { creationRefusal, isFinished, isLive, isPlaced, isReady, oldestFirst } from "../kube/diagnosis.ts";
import { ANNOTATION } from "../kube/labels.ts";
import type { Pod } from "../kube/objects.ts";
import type { HookContext } from "../kube/protocol.ts";
import { REJECTIONS_TO_BRAKE } from "../kube/repelling-pod.ts";
import { secondsSince } from "../kube/time.ts";
import { obstacleFor } from "./notices.ts";
import { type Holder, hasPlacedPod, isFor, isTaken, type Seen, type Slot } from "./observe.ts";
import type { SlotTemplate } from "./placeholder.ts";
import { whyUnavailable } from "./reach.ts";

/** Where a slot is between its placeholder and a unit. It is worked out anew in every sync. */
export type SlotState =
  | { is: "Warming" }
  | { is: "Warm"; node: string }
  /** The placeholder is placed, but the scheduler would put no unit on its node. */
  | { is: "Unavailable"; cause: string }
  /** Its node rejects one placeholder after another. The Deployment is made anew, which clears them away. */
  | { is: "Rejected"; pod: Pod }
  /** The placeholder keeps the GPU until the unit has taken the grant and a guard is on the node, or policy seems to have refused one. */
  | { is: "WaitingForGuard"; secondsLeft?: number }
  | { is: "HandedOver" }
  /** The grant has ended, and the unit's pod has not been told to stop yet. */
  | { is: "Draining" }
  /** The placeholder queues for the GPU while the unit's pod stops. */
  | { is: "Refilling"; ended: Holder }
  /** The pool has shrunk, and the slot goes with its last pod. */
  | { is: "Leaving" };

/** `isWanted` is false for a slot that the pool is too small for. */
export function slotState(seen: Seen, template: SlotTemplate, slot: Slot, isWanted: boolean): SlotState {
  const { holder } = slot;
  if (!holder) return freeState(seen, template, slot);
  if (!holder.isValid) {
    if (!isWanted) return { is: "Leaving" };
    return slot.occupants.some(isLive) ? { is: "Draining" } : { is: "Refilling", ended: holder };
  }

  const { grant, claim } = holder;
  const isGuarded =
    (seen.guardedNodes?.has(grant.node) && isTaken(slot, grant)) ||
    slot.guards.some((pod) => isFor(grant, pod) && isLive(pod));
  if (hasPlacedPod(slot, grant) || slot.applied?.spec?.replicas !== 1) return { is: "HandedOver" };
  const takenAt = claim?.allocation.slotTakenAt;
  if (obstacleFor(seen, slot)) return { is: "WaitingForGuard" };
  if (isGuarded) return { is: "HandedOver" };
  if (!takenAt) return { is: "WaitingForGuard" };
  const secondsLeft = seen.settings.guardWaitSeconds + 1 - secondsSince(takenAt, seen.now);
  return secondsLeft > 0 ? { is: "WaitingForGuard", secondsLeft } : { is: "HandedOver" };
}

export function freeState(seen: Seen, template: SlotTemplate, slot: Slot): SlotState {
  const placedOn = slot.placeholders.find(isPlaced)?.spec?.nodeName;
  const cause = placedOn && whyUnavailable(seen, placedOn, slot);
  if (cause) return { is: "Unavailable", cause };
  const node = warmNode(template, slot);
  if (node) return { is: "Warm", node };
  // A node that rejects the brake too would get a new Deployment's pods at once.
  const failedBrake = slot.deployment ? undefined : seen.brakes.find(isFinished);
  if (failedBrake) return { is: "Rejected", pod: failedBrake };
  // Pods from before this Deployment, or from before their node's brake, have been dealt with.
  const isNew = ({ metadata: { creationTimestamp = "" }, spec }: Pod): boolean =>
    creationTimestamp >= (slot.deployment?.metadata.creationTimestamp ?? "~") &&
    !seen.brakes.some(
      (brake) =>
        brake.spec?.nodeName === spec?.nodeName &&
        isLive(brake) &&
        creationTimestamp <= (brake.metadata.creationTimestamp ?? ""),
    );
  const failed = slot.placeholders.filter((pod) => pod.status?.phase === "Failed" && isNew(pod)).sort(oldestFirst);
  const [pod] = failed.slice(-1);
  const isRunning = slot.placeholders.some((each) => isLive(each) && each.status?.phase === "Running");
  return pod && failed.length >= REJECTIONS_TO_BRAKE && !isRunning ? { is: "Rejected", pod } : { is: "Warming" };
}

/**
 * The node of a slot that can be granted. Its ready pod must name the slot's last grant: having seen
 * that pod, we have seen every pod of the last holder too, however far our view of pods lags.
 */
function warmNode(
  template: SlotTemplate,
  { holder, occupants, deployment, applied, placeholders }: Slot,
): string | undefined {
  const stamps = applied?.spec?.template.metadata?.annotations;
  if (holder || occupants.length > 0 || !deployment || deployment.metadata.deletionTimestamp) return undefined;
  if (applied?.spec?.replicas !== 1 || stamps?.[ANNOTATION.revision] !== template.revision) return undefined;
  return placeholders.find(
    (pod) =>
      isReady(pod) &&
      pod.metadata.annotations?.[ANNOTATION.revision] === template.revision &&
      pod.metadata.annotations[ANNOTATION.afterGrant] === stamps[ANNOTATION.afterGrant] &&
      (pod.metadata.creationTimestamp ?? "") >= (deployment.metadata.creationTimestamp ?? ""),
  )?.spec?.nodeName;
}

/** A fresh grant whose pod is not placed yet. One that is stuck stops counting, so that it holds up nobody. */
export function isChangingHands(slot: Slot, { now, settings }: HookContext): boolean {
  const { holder } = slot;
  if (!holder?.isValid || !holder.stored || hasPlacedPod(slot, holder.grant)) return false;
  const { annotations, creationTimestamp } = holder.stored.object.metadata;
  return !annotations?.[ANNOTATION.vacatedAt] && secondsSince(creationTimestamp, now) < settings.grantTimeoutSeconds;
}

/** Longer than the scheduler's first back-off, given that timestamps drop their fraction. */
const QUEUEING_SECONDS = 3;

/**
 * A placeholder is gone the moment it is deleted. So after a pool's edit, the old one keeps the GPU until the new one
 * is placed, or is first in the scheduler's queue.
 */
export function awaitsSuccessor({ revision }: SlotTemplate, { placeholders, deployment }: Slot, now: Date): boolean {
  const isCurrent = (pod: Pod): boolean => pod.metadata.annotations?.[ANNOTATION.revision] === revision;
  const hasQueued = (pod: Pod): boolean =>
    Boolean(pod.spec?.nodeName) || secondsSince(pod.metadata.creationTimestamp, now) >= QUEUEING_SECONDS;
  return (
    placeholders.some((pod) => isPlaced(pod) && !isCurrent(pod)) &&
    !placeholders.some((pod) => isCurrent(pod) && hasQueued(pod)) &&
    !creationRefusal(deployment)
  );
}
