import { grantConfigMap, keptGrant } from "../grants/grant.ts";
import { isFinished, podTrouble, shortened } from "../kube/diagnosis.ts";
import { echo } from "../kube/echo.ts";
import { ANNOTATION, LABEL } from "../kube/labels.ts";
import { childName, digest } from "../kube/names.ts";
import type { ConfigMap, Deployment, Pod } from "../kube/objects.ts";
import type { HookContext } from "../kube/protocol.ts";
import { REPELLING_SECONDS, repellingPod } from "../kube/repelling-pod.ts";
import { quarterTimeout } from "../kube/settings.ts";
import { secondsSince, soonest, timestamp } from "../kube/time.ts";
import { hasPlacedPod, type Seen, type Slot } from "./observe.ts";
import { type Placeholder, slotDeployment } from "./placeholder.ts";
import type { PlannedSlot } from "./slots.ts";
import { awaitsSuccessor, type SlotState } from "./state.ts";

// Which children a slot has in each state.

type PlaceholderPlan = { deployment?: Deployment; resyncAfterSeconds?: number };

export function placeholderFor({ template, slot, state }: PlannedSlot, now: Date): PlaceholderPlan {
  const before = slot.applied?.spec?.template;
  const { [ANNOTATION.revision]: revision, [ANNOTATION.afterGrant]: afterGrant } = before?.metadata?.annotations ?? {};
  // While a unit has the slot, the placeholder is left as it is, even if the pool has changed.
  const kept = before?.spec ? before : template.pod;
  const current = revision === template.revision ? kept : template.pod;
  const build = (placeholder: Placeholder): PlaceholderPlan => ({
    deployment: slotDeployment(template, slot.index, placeholder),
    resyncAfterSeconds: placeholder.keepsOldPod ? 1 : undefined,
  });
  switch (state.is) {
    case "Warming":
    case "Warm":
    case "Unavailable":
      return build({ pod: current, afterGrant, replicas: 1, keepsOldPod: awaitsSuccessor(template, slot, now) });
    case "WaitingForGuard":
    case "Draining":
      return build({ pod: kept, afterGrant, replicas: isUp(slot) ? 1 : 0 });
    case "HandedOver":
      return build({ pod: kept, afterGrant, replicas: 0 });
    case "Refilling": {
      const { grant, claim } = state.ended;
      // A unit that is still in the grant's epoch never took it, so a placeholder that is up can stay.
      const stays = hasRecordedEnd(slot) || (isUp(slot) && claim?.allocation.epoch === grant.epochs.epoch);
      const next = stays ? { pod: current, afterGrant } : { pod: template.pod, afterGrant: grant.id };
      return build({ ...next, endedGrant: grant.id, replicas: 1 });
    }
    case "Rejected":
    case "Leaving":
      return {};
  }
}

type GrantPlan = { grant?: ConfigMap; resyncAfterSeconds?: number };

export function grantFor(slot: Slot, state: SlotState, context: HookContext): GrantPlan {
  const { holder } = slot;
  if (!holder?.stored) return { grant: holder && grantConfigMap(holder.grant) };
  if (!holder.isValid) {
    // The grant goes last, once the Deployment records its end: that write fails if our view of it is stale.
    const isOver = slot.occupants.length === 0 && (state.is === "Leaving" || hasRecordedEnd(slot));
    return isOver ? {} : { grant: keptGrant(holder.stored) };
  }

  // A unit counts its time on a slot from `vacatedAt`, so that our own delay never costs it the slot.
  // Most pods are placed at once, and save us the write.
  const { annotations, creationTimestamp } = holder.stored.object.metadata;
  const patience = quarterTimeout(context.settings);
  const age = secondsSince(creationTimestamp, context.now);
  const isUsed = hasPlacedPod(slot, holder.grant);
  const isEmpty = slot.applied?.spec?.replicas === 0 && slot.placeholders.every((pod) => hasLeft(pod, context.now));
  const vacatedAt =
    annotations?.[ANNOTATION.vacatedAt] ?? (!isUsed && age >= patience && isEmpty ? timestamp(context.now) : undefined);
  return {
    grant: keptGrant(holder.stored, vacatedAt ? { [ANNOTATION.vacatedAt]: vacatedAt } : undefined),
    resyncAfterSeconds: soonest(
      state.is === "WaitingForGuard" ? state.secondsLeft : undefined,
      isUsed || vacatedAt ? undefined : patience - (age % patience),
    ),
  };
}

const isUp = ({ applied }: Slot): boolean => applied?.spec?.replicas === 1;

const hasRecordedEnd = (slot: Slot): boolean =>
  isUp(slot) && slot.applied?.metadata.annotations?.[ANNOTATION.afterGrant] === slot.holder?.grant.id;

/** A pod on a lost node stays in the API long after it was due to end. */
const hasLeft = (pod: Pod, now: Date): boolean =>
  isFinished(pod) || secondsSince(pod.metadata.deletionTimestamp, now) > 0;

/** A brake keeps the pool's placeholders off a node that rejects them, for a while. It also remembers the cause. */
export function brakesFor({ pool, brakes, now, settings }: Seen, slots: PlannedSlot[]): Pod[] {
  const { name } = pool.metadata;
  const seconds = Math.min(REPELLING_SECONDS, 2 * settings.grantTimeoutSeconds);
  const wanted = new Map<string | undefined, Pod>();
  for (const { state } of slots) {
    const node = state.is === "Rejected" && state.pod.spec?.nodeName;
    if (!node) continue;
    const metadata = {
      name: childName("pool-brake", name, digest(node)),
      labels: { [LABEL.brake]: name },
      annotations: { [ANNOTATION.rejection]: shortened(`Node ${node} rejects it. ${podTrouble(state.pod)?.message}`) },
    };
    const keptOut = { topologyKey: "kubernetes.io/hostname", labelSelector: { matchLabels: { [LABEL.pool]: name } } };
    const { imagePullSecrets } = pool.spec;
    wanted.set(
      node,
      repellingPod(metadata, { role: "brake", image: settings.busyboxImage, imagePullSecrets, node, keptOut }),
    );
  }
  for (const brake of brakes) {
    if (secondsSince(brake.metadata.creationTimestamp, now) < (isFinished(brake) ? quarterTimeout(settings) : seconds))
      wanted.set(brake.spec?.nodeName, echo(brake));
    else wanted.delete(brake.spec?.nodeName);
  }
  return [...wanted.values()];
}
