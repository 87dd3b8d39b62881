import type { Backoff } from "../../grants/claim.ts";
import type { SlotGrant } from "../../grants/grant.ts";
import { creationRefusal, isLive, podTrouble, reportsReadyPod, type Trouble } from "../../kube/diagnosis.ts";
import { ANNOTATION } from "../../kube/labels.ts";
import type { Pod } from "../../kube/objects.ts";
import type { HookContext } from "../../kube/protocol.ts";
import { latest, secondsSince, timeAfter } from "../../kube/time.ts";
import { isStopping, type ObservedUnit, podsOfLaunch, type Seen } from "../observe.ts";
import { isLaunched } from "./ledger.ts";

/** A slot that the unit holds and cannot use. Only what Kubernetes has refused counts, never mere slowness. */
export interface Refusal {
  slot: SlotGrant;
  trouble: Trouble;
  /** Not counting the time in which an earlier pod of the unit was allowed to stop. */
  seconds: number;
  /** Until the unit gives the slot back. Absent while the pool has not made room. */
  secondsLeft?: number;
}

export function refusalOf(seen: Seen): Refusal | undefined {
  const { now, settings } = seen;
  const { slot, slotTakenAt } = seen.ledger.allocation;
  const evidence = slot && isLaunched(seen.ledger) ? evidenceOf(seen, now, settings.grantTimeoutSeconds) : undefined;
  if (!slot || !evidence) return undefined;
  const dueToStop = seen.pods.filter(isStopping).map(({ metadata }) => metadata.deletionTimestamp);
  const since = latest(evidence.since, slotTakenAt, ...dueToStop);
  const grant = seen.slotGrants.find(({ body }) => body.id === slot.id);
  const vacatedAt = grant?.object.metadata.annotations?.[ANNOTATION.vacatedAt];
  const counted = secondsSince(latest(since, vacatedAt), now);
  // Until the pool has made room, the placeholder may be all that is in the way of the scheduler or a quota.
  const lacksRoom = grant && !vacatedAt && evidence.trouble.reason !== "PodStartupFailed";
  return {
    slot,
    trouble: evidence.trouble,
    seconds: secondsSince(since, now),
    secondsLeft: lacksRoom ? undefined : settings.grantTimeoutSeconds - counted,
  };
}

function evidenceOf(seen: ObservedUnit, now: Date, timeout: number): { trouble: Trouble; since?: string } | undefined {
  const pods = podsOfLaunch(seen.pods, seen.ledger);
  const live = pods.findLast(isLive);
  if (live?.status?.containerStatuses?.length || reportsReadyPod(seen.deployment)) return undefined;

  const rejected = pods.filter(wasRejectedByNode);
  const lastRejected = rejected.at(-1);
  if (lastRejected && secondsSince(lastRejected.metadata.creationTimestamp, now) < timeout) {
    const trouble = podTrouble(lastRejected);
    return trouble && { trouble, since: rejected[0]?.metadata.creationTimestamp };
  }

  if (live?.spec?.nodeName) return undefined;
  const trouble = live ? podTrouble(live) : creationRefusal(seen.deployment);
  const conditions = live ? live.status?.conditions : seen.deployment?.status?.conditions;
  const condition = conditions?.find(({ type }) => type === "PodScheduled" || type === "ReplicaFailure");
  return trouble && { trouble, since: condition?.lastTransitionTime ?? live?.metadata.creationTimestamp };
}

const wasRejectedByNode = ({ status }: Pod): boolean =>
  status?.phase === "Failed" && /^(UnexpectedAdmissionError|OutOf)/.test(status.reason ?? "");

const LONGEST_BACKOFF_IN_TIMEOUTS = 5;
const NODES_REMEMBERED = 8;

/** When a unit that has failed this many times in a row may ask again. */
export const retryTime = (failures: number, { now, settings }: HookContext): string =>
  timeAfter(now, Math.min(failures, LONGEST_BACKOFF_IN_TIMEOUTS) * settings.grantTimeoutSeconds);

/** Another node may do at once. A quota is the same on all, so then the unit backs off before it takes a slot again. */
export function backoffAfter(seen: Seen, { slot, trouble }: Refusal): Backoff {
  const before = seen.ledger.allocation.backoff;
  const count = (before?.count ?? 0) + 1;
  const blamesNode = trouble.reason !== "QuotaExceeded";
  const nodes = new Set([...(before?.nodes ?? []), ...(blamesNode ? [slot.node] : [])]);
  return {
    reason: trouble.reason,
    message: `The unit gave back its slot on node ${slot.node}. ${trouble.message}`.slice(0, 1000),
    count,
    retryAt: retryTime(blamesNode ? count - 1 : count, seen),
    generation: seen.unit.metadata.generation ?? 0,
    nodes: [...nodes].slice(-NODES_REMEMBERED),
  };
}
