import { grantLetter, keptLetter, type SlotGrant } from "../grants/grant.ts";
import { isFinished, isLive } from "../kube/diagnosis.ts";
import { ANNOTATION } from "../kube/labels.ts";
import type { ConfigMap, Pod } from "../kube/objects.ts";
import type { HookContext } from "../kube/protocol.ts";
import { secondsSince, soonest, timestamp } from "../kube/time.ts";
import type { Slot } from "./observe.ts";
import type { PlaceholderPlan } from "./placeholder.ts";

type Lease = NonNullable<Slot["lease"]>;

export interface SlotPlan {
  placeholder?: PlaceholderPlan;
  grant?: ConfigMap;
  resyncAfterSeconds?: number;
}

/** `wanted` is false for a slot that the pool is too small for: it goes as soon as no unit needs it. */
export function planSlot(slot: Slot, wanted: boolean, context: HookContext): SlotPlan {
  if (slot.lease?.stands) return handOver(slot, slot.lease, context);
  if (slot.lease) return takeBack(slot, slot.lease, wanted);
  return wanted ? { placeholder: { replicas: 1 } } : {};
}

/** The placeholder keeps the GPU until a guard stands on its node, or policy seems to have refused one. */
function handOver(slot: Slot, lease: Lease, context: HookContext): SlotPlan {
  const { grant, mail, claim } = lease;
  const isUsed = hasPlacedPod(slot, grant);
  const isGuarded = slot.guards.some((pod) => isFor(grant, pod) && isLive(pod));
  const takenAt = claim?.holdings.slotTakenAt;
  const guardWait = takenAt ? context.settings.guardWaitSeconds - secondsSince(takenAt, context.now) + 1 : undefined;
  const vacate = slot.applied?.spec?.replicas !== 1 || isUsed || isGuarded || (guardWait ?? 1) <= 0;
  const placeholder: PlaceholderPlan = { replicas: vacate ? 0 : 1, frozen: true };
  if (!mail) return { placeholder, grant: grantLetter(grant) };

  // A unit counts its time on a slot from here, so that our own delay never costs it the slot.
  // Most pods are placed at once, and save us the write.
  const patience = context.settings.grantTimeoutSeconds / 4;
  const age = secondsSince(mail.object.metadata.creationTimestamp, context.now);
  const isSlow = !isUsed && age >= patience;
  const isEmpty = slot.applied?.spec?.replicas === 0 && slot.placeholders.every((pod) => hasLeft(pod, context.now));
  const vacatedAt =
    mail.object.metadata.annotations?.[ANNOTATION.vacatedAt] ??
    (isSlow && isEmpty ? timestamp(context.now) : undefined);
  return {
    placeholder,
    grant: keptLetter(mail, vacatedAt ? { [ANNOTATION.vacatedAt]: vacatedAt } : undefined),
    resyncAfterSeconds: soonest(
      vacate ? undefined : guardWait,
      isUsed || vacatedAt ? undefined : patience - (age % patience),
    ),
  };
}

/**
 * The placeholder queues for the GPU as soon as the unit's pod is stopping. The grant goes last, once
 * that pod is gone and the Deployment records the end: that write fails if our view of it is stale.
 */
function takeBack({ occupants, applied }: Slot, { grant, mail, claim }: Lease, wanted: boolean): SlotPlan {
  const isUp = applied?.spec?.replicas === 1;
  const kept = mail && keptLetter(mail);
  if (!wanted) return { grant: occupants.length > 0 ? kept : undefined };
  if (occupants.some(isLive)) return { placeholder: { replicas: isUp ? 1 : 0, frozen: true }, grant: kept };

  // A unit that is still in the grant's round never took it, so a placeholder that is up can stay.
  const wasTaken = claim?.holdings.round !== grant.ticket.round;
  const isRecorded = isUp && applied.metadata.annotations?.[ANNOTATION.afterGrant] === grant.id;
  return {
    placeholder: { replicas: 1, endedGrant: grant.id, renew: !isRecorded && (wasTaken || !isUp) },
    grant: isRecorded && occupants.length === 0 ? undefined : kept,
  };
}

/** A fresh grant whose pod is not placed yet. One that is stuck stops counting, so that it holds up nobody. */
export function isChangingHands(slot: Slot, { now, settings }: HookContext): boolean {
  const { lease } = slot;
  if (!lease?.stands || !lease.mail || hasPlacedPod(slot, lease.grant)) return false;
  const { annotations, creationTimestamp } = lease.mail.object.metadata;
  return !annotations?.[ANNOTATION.vacatedAt] && secondsSince(creationTimestamp, now) < settings.grantTimeoutSeconds;
}

const hasPlacedPod = ({ occupants }: Slot, grant: SlotGrant): boolean =>
  occupants.some((pod) => isFor(grant, pod) && isLive(pod) && pod.spec?.nodeName);

const isFor = (grant: SlotGrant, { metadata }: Pod): boolean =>
  metadata.namespace === grant.unit.namespace && metadata.annotations?.[ANNOTATION.grant] === grant.id;

/** A pod on a lost node stays in the API long after it was due to end. */
const hasLeft = (pod: Pod, now: Date): boolean =>
  isFinished(pod) || secondsSince(pod.metadata.deletionTimestamp, now) > 0;
