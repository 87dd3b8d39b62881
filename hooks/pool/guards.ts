import type { SlotGrant } from "../grants/grant.ts";
import { isLive } from "../kube/diagnosis.ts";
import { echo } from "../kube/echo.ts";
import { groupBy } from "../kube/group-by.ts";
import { ANNOTATION, LABEL } from "../kube/labels.ts";
import { childName, digest } from "../kube/names.ts";
import type { Pod } from "../kube/objects.ts";
import { PODS_WITHOUT_GRANT, POOL_GUARD_SECONDS, repellingPod } from "../kube/repelling-pod.ts";
import { latest, secondsSince, soonest } from "../kube/time.ts";
import { obstacleFor } from "./notices.ts";
import { hasPlacedPod, isTaken, type Seen } from "./observe.ts";

/** A unit whose Deployment is refused never takes its grant, and must not keep a node closed. */
const UNTAKEN_SECONDS = 15;

export interface Guarding {
  pods: Pod[];
  /** Where a placeholder may make way. */
  guardedNodes: Set<string>;
  resyncAfterSeconds?: number;
}

interface Handoff {
  grant: SlotGrant;
  resourceVersion: number;
  secondsLeft: number;
}

/**
 * One guard serves all the new grants on its node. It counts only while a grant that it was made for still needs it:
 * after that we may have deleted it, and still see it.
 */
export function planGuards(seen: Seen): Guarding {
  const guarding: Guarding = { pods: [], guardedNodes: new Set() };
  for (const [node, handoffs] of handoffsByNode(seen)) {
    const ids = handoffs.map(({ grant }) => grant.id);
    const present = seen.guards.filter(({ spec }) => spec?.nodeName === node);
    const needed = present.filter((pod) => grantsOf(pod).some((id) => ids.includes(id)));
    if (needed.some(isLive)) guarding.guardedNodes.add(node);
    // Metacontroller deletes before it creates, so an earlier guard stays until a new one is seen.
    if (needed.length === 0) guarding.pods.push(...present.filter(isLive).map(echo), guardPod(seen, node, ids));
    else guarding.pods.push(...needed.map(echo));
    guarding.resyncAfterSeconds = soonest(guarding.resyncAfterSeconds, ...handoffs.map((each) => each.secondsLeft));
  }
  return guarding;
}

/** The new grants whose pods are not placed yet, oldest first. */
function handoffsByNode(seen: Seen): Map<string, Handoff[]> {
  const handoffs = [...seen.slots.values()].flatMap((slot): Handoff[] => {
    const { grant, stored, claim, isValid } = slot.holder ?? {};
    if (!grant || !stored || !isValid || hasPlacedPod(slot, grant) || obstacleFor(seen, slot)) return [];
    const { creationTimestamp, resourceVersion } = stored.object.metadata;
    const age = secondsSince(latest(creationTimestamp, claim?.allocation.slotTakenAt), seen.now);
    const secondsLeft = (isTaken(slot, grant) ? POOL_GUARD_SECONDS : UNTAKEN_SECONDS) - age;
    return secondsLeft > 0 ? [{ grant, resourceVersion: Number(resourceVersion), secondsLeft }] : [];
  });
  handoffs.sort((a, b) => a.resourceVersion - b.resourceVersion);
  return groupBy(handoffs, ({ grant }) => grant.node);
}

const grantsOf = ({ metadata }: Pod): string[] => metadata.annotations?.[ANNOTATION.grants]?.split(",") ?? [];

/** Named after its oldest grant, so that a sync which has not seen it yet makes no second one. */
const guardPod = ({ pool: { metadata, spec }, settings }: Seen, node: string, grants: string[]): Pod =>
  repellingPod(
    {
      name: childName("guard-pool", metadata.name, digest(grants.slice(0, 1))),
      labels: { [LABEL.guard]: metadata.name },
      annotations: { [ANNOTATION.grants]: grants.join(",") },
    },
    {
      role: "guard",
      image: settings.busyboxImage,
      imagePullSecrets: spec.imagePullSecrets,
      node,
      keptOut: PODS_WITHOUT_GRANT,
    },
  );
