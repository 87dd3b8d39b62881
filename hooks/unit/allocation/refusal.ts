import type { Backoff } from "../../grants/claim.ts";
import type { SlotGrant } from "../../grants/grant.ts";
import type { Notice } from "../../grants/notice.ts";
import {
  creationRefusal,
  isLive,
  isPlaced,
  podTrouble,
  reportsReadyPod,
  type Trouble,
  wasRejected,
} from "../../kube/diagnosis.ts";
import { ANNOTATION } from "../../kube/labels.ts";
import type { Pod } from "../../kube/objects.ts";
import type { HookContext } from "../../kube/protocol.ts";
import { latest, secondsSince, timeAfter } from "../../kube/time.ts";
import { isStopping, jobOfRun, noticeOf, podsOfLaunch, type Seen } from "../observe.ts";
import { isLaunched } from "./ledger.ts";

/** A slot that the unit holds and cannot use. Only what Kubernetes has refused counts, never mere slowness. */
export interface Refusal {
  slot: SlotGrant;
  trouble: Trouble;
  /** Absent if the cause is the same on every node. */
  blamedNode?: string;
  /** How long the unit puts up with this. */
  timeout: number;
  /** Not counting the time in which an earlier pod of the unit was allowed to stop. */
  seconds: number;
  /** Until the unit gives the slot back. Absent while the pool has not made room. */
  secondsLeft?: number;
}

export function refusalOf(seen: Seen): Refusal | undefined {
  const { now, settings } = seen;
  const { slot, slotTakenAt } = seen.ledger.allocation;
  const evidence = slot && (isLaunched(seen.ledger) ? evidenceOf(seen) : podlessJob(seen));
  if (!slot || !evidence) return undefined;
  const dueToStop = seen.pods.filter(isStopping).map(({ metadata }) => metadata.deletionTimestamp);
  const since = latest(evidence.since, slotTakenAt, ...dueToStop);
  const grant = seen.slotGrants.find(({ body }) => body.id === slot.id);
  const vacatedAt = grant?.object.metadata.annotations?.[ANNOTATION.vacatedAt];
  const counted = secondsSince(latest(since, vacatedAt), now);
  const { trouble } = evidence;
  const seconds = secondsSince(since, now);
  // No placeholder is in the way of a first pod that admission refuses in another namespace, so others need not wait.
  const isFirstPod = seen.pods.length === 0 && secondsSince(slotTakenAt, now) < settings.grantTimeoutSeconds;
  if (isFirstPod && slot.pool.namespace !== seen.unit.metadata.namespace) {
    const timeout = Math.min(ADMISSION_TIMEOUT_SECONDS, settings.grantTimeoutSeconds);
    return { slot, trouble, seconds, timeout, secondsLeft: timeout - seconds };
  }
  // Until the pool has made room, the placeholder may be all that is in the way of the scheduler or a quota.
  const lacksRoom = grant && !vacatedAt && trouble.reason !== "PodStartupFailed";
  const timeout = settings.grantTimeoutSeconds;
  const blamedNode = trouble.reason === "QuotaExceeded" || seen.pods.length === 0 ? undefined : slot.node;
  return { slot, trouble, blamedNode, seconds, timeout, secondsLeft: lacksRoom ? undefined : timeout - counted };
}

/** Long enough for a ReplicaSet to try again after a passing fault. */
const ADMISSION_TIMEOUT_SECONDS = 8;

function evidenceOf(seen: Seen): { trouble: Trouble; since?: string } | undefined {
  const { now } = seen;
  const timeout = seen.settings.grantTimeoutSeconds;
  const pods = podsOfLaunch(seen.pods, seen.ledger);
  const live = pods.findLast(isLive);
  if (
    live?.status?.containerStatuses?.length ||
    reportsReadyPod(seen.deployment) ||
    seen.jobs.some(({ status }) => status?.ready)
  )
    return undefined;

  const rejected = pods.filter(wasRejected);
  const age = (pod: Pod | undefined): number => secondsSince(pod?.metadata.creationTimestamp, now);
  const lastRejected = rejected.at(-1);
  if (lastRejected && age(lastRejected) < timeout) {
    // Rejections from before a quiet spell are over and done with.
    const first = rejected.findLast((pod, index) => index === 0 || age(rejected[index - 1]) - age(pod) >= timeout);
    const trouble = podTrouble(lastRejected);
    return trouble && { trouble, since: first?.metadata.creationTimestamp };
  }

  if (live?.spec?.nodeName) return undefined;
  if (!live && seen.ledger.revision === undefined) return pods.length === 0 ? podlessJob(seen) : undefined;
  const trouble = live ? podTrouble(live) : creationRefusal(seen.deployment);
  const conditions = live ? live.status?.conditions : seen.deployment?.status?.conditions;
  const condition = conditions?.find(({ type }) => type === "PodScheduled" || type === "ReplicaFailure");
  return trouble && { trouble, since: condition?.lastTransitionTime ?? live?.metadata.creationTimestamp };
}

export const POD_PATIENCE_SECONDS = 10;

/** A Job names a refused pod only in an event, and one that is itself refused is not there to ask. */
export function podlessJob(seen: Seen): { trouble: Trouble; since?: string } | undefined {
  const { ledger, unit, now, wasReady, readyChangedAt } = seen;
  const job = jobOfRun(seen);
  const { startTime, active, terminating, failed, succeeded } = job?.status ?? {};
  // A drained pod leaves no trace on its Job, so the wait for the next one counts from when the unit was last Ready.
  const since = isLaunched(ledger) ? startTime && latest(startTime, readyChangedAt) : ledger.guardAskedAt;
  if (
    (isLaunched(ledger) && (wasReady || active || terminating || failed || succeeded)) ||
    secondsSince(since, now) < POD_PATIENCE_SECONDS
  )
    return undefined;
  const events = isLaunched(ledger) ? `job ${job?.metadata.name}` : `gpuunit ${unit.metadata.name}`;
  const message = `The run has no pod. A quota or a policy may refuse it: see \`kubectl describe ${events} -n ${unit.metadata.namespace}\`.`;
  return { trouble: { reason: "PodStartupFailed", message }, since };
}

const LONGEST_BACKOFF_IN_TIMEOUTS = 5;
const NODES_REMEMBERED = 8;

/** When a unit that has failed this many times in a row may ask again. */
export const retryTime = (failures: number, { now, settings }: HookContext): string =>
  timeAfter(now, Math.min(failures, LONGEST_BACKOFF_IN_TIMEOUTS) * settings.grantTimeoutSeconds);

/** After one failure the unit asks again at once: another node may do, and the pool waits for a quota to have room. */
export function backoffAfter(seen: Seen, trouble: Trouble, node: string | undefined): Backoff {
  const { backoff: before, slot } = seen.ledger.allocation;
  const count = (before?.count ?? 0) + 1;
  const nodes = new Set([...(before?.nodes ?? []), ...(node ? [node] : [])]);
  return {
    reason: trouble.reason,
    message: `${slot ? `The unit gave back its slot on node ${slot.node}. ` : ""}${trouble.message}`.slice(0, 1000),
    count,
    retryAt: retryTime(count - 1, seen),
    generation: seen.unit.metadata.generation ?? 0,
    nodes: [...nodes].slice(-NODES_REMEMBERED),
  };
}

/** The pool's notice that the slot cannot be used, if no pod of the unit is on it. */
export const slotObstacle = (seen: Seen): Notice | undefined =>
  seen.ledger.allocation.slot && !hasPlacedPod(seen)
    ? noticeOf(seen, "NodeUnavailable", "VolumeOutOfReach")?.body
    : undefined;

/** The Deployment or Job is asked too: our view of pods may be old, but a write on an old view of those fails. */
export const hasPlacedPod = (seen: Seen): boolean =>
  seen.pods.some(isPlaced) || reportsReadyPod(seen.deployment) || seen.jobs.some(({ status }) => status?.ready);
