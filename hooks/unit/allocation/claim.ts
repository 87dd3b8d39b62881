import { type Asks, type ClaimBody, claimConfigMap, type Needs, type Place } from "../../grants/claim.ts";
import type { Stored } from "../../grants/config-map.ts";
import { compareEpochs, type Grant } from "../../grants/grant.ts";
import { isFinished } from "../../kube/diagnosis.ts";
import type { ConfigMap } from "../../kube/objects.ts";
import type { HookContext, Parent } from "../../kube/protocol.ts";
import { quarterTimeout } from "../../kube/settings.ts";
import { secondsSince, timestamp } from "../../kube/time.ts";
import { asksAnything, NO_ASKS, type ObservedUnit, type Seen } from "../observe.ts";
import type { Decision } from "../state.ts";
import { retryTime } from "./refusal.ts";

interface Wanted {
  asks: Asks;
  /** The unit wants to run, and waits for something. */
  isBlocked?: boolean;
  needs?: Needs;
}

interface ClaimPlan {
  configMap?: ConfigMap;
  resyncAfterSeconds?: number;
}

/**
 * The claim repeats the ledger as it was seen, never as it is planned: a grantor must not hear that a
 * grant is given up before the Deployment has let go of it.
 */
export function planClaim(unit: Parent, seen: ObservedUnit, wanted: Wanted, context: HookContext): ClaimPlan {
  const { claim, openAsks } = seen;
  const allocation = seen.recorded;
  const asks = {
    storages: [...new Set([...openAsks.storages, ...wanted.asks.storages])],
    slot: openAsks.slot ?? wanted.asks.slot,
  };
  const place = asksAnything(asks) || wanted.isBlocked ? placeOf(unit, seen, asks, context.now) : undefined;
  if (!claim && !place && !allocation.slot && allocation.volumes.length === 0 && !allocation.run && !allocation.stopped)
    return {};

  const claimEpoch = claim?.claimEpoch ?? 0;
  const body = { allocation, asks, needs: wanted.needs, claimEpoch, place, retryAt: claim?.retryAt };
  const unanswered = unansweredGrant(seen);
  if (!unanswered) return { configMap: claimConfigMap(unit.metadata.name, body) };
  return {
    configMap: claimConfigMap(unit.metadata.name, abandonInTime(body, unanswered, claim?.unwritableSince, context)),
    resyncAfterSeconds: quarterTimeout(context.settings),
  };
}

/**
 * A new unit has waited since it was created, and notes that at its first sync even if it cannot ask
 * yet: its first status will move its resource version. One that comes back goes behind those that wait.
 */
function placeOf({ metadata }: Parent, { claim, ledger }: ObservedUnit, asks: Asks, now: Date): Place | undefined {
  const { epoch, backoff } = ledger.allocation;
  const order = Number(metadata.resourceVersion) || 0;
  if (metadata.generation === 1 && epoch + (claim?.claimEpoch ?? 0) === 0) {
    return claim?.place ?? { since: metadata.creationTimestamp ?? timestamp(now), order };
  }
  if (!asksAnything(asks)) return undefined;
  const hasStayed = claim && asksAnything(claim.asks) && claim.allocation.backoff?.retryAt === backoff?.retryAt;
  return (hasStayed && claim.place) || { since: timestamp(now), order };
}

function unansweredGrant(seen: ObservedUnit): Stored<Grant> | undefined {
  const { storages, slot } = seen.openAsks;
  const volumes = seen.volumeGrants.filter(({ body }) => storages.includes(body.storage));
  return [...volumes, ...(slot ? seen.slotGrants : [])].find(({ body }) => isOnOffer(seen, body));
}

/**
 * A unit whose Deployment is refused can neither take a grant nor give it back through its ledger. It
 * notes that after a quarter of the timeout, tries for two more, lets a last try show during the
 * fourth, and then abandons the grant through the claim alone.
 */
function abandonInTime(
  body: ClaimBody,
  grant: Stored<Grant>,
  unwritableSince: string | undefined,
  context: HookContext,
): ClaimBody {
  const { now } = context;
  if (!unwritableSince) {
    const isLate = secondsSince(grant.object.metadata.creationTimestamp, now) >= quarterTimeout(context.settings) + 1;
    return isLate ? { ...body, unwritableSince: timestamp(now) } : body;
  }
  if (secondsSince(unwritableSince, now) < 3 * quarterTimeout(context.settings)) return { ...body, unwritableSince };
  const claimEpoch = body.claimEpoch + 1;
  return { allocation: body.allocation, asks: NO_ASKS, claimEpoch, retryAt: retryTime(claimEpoch, context) };
}

export const mayAccept = ({ claim, now, settings }: Seen): boolean =>
  secondsSince(claim?.unwritableSince, now) < 2 * quarterTimeout(settings);

/** Whether a grant answers the unit's present epochs, so that its grantor keeps it until the unit answers. */
export const isOnOffer = ({ ledger, claim }: ObservedUnit, grant: Grant): boolean =>
  compareEpochs({ epoch: ledger.allocation.epoch, claimEpoch: claim?.claimEpoch ?? 0 }, grant.epochs) <= 0;

/** A stopped unit that has no Deployment, and may not create one, lets go through its claim once its pods have gone. */
export function recordedInClaim(seen: ObservedUnit, { state, ledger }: Decision): ObservedUnit {
  const isGone = state.is === "Stopped" && seen.syncFailed && !seen.deployment && seen.pods.every(isFinished);
  return isGone ? { ...seen, ledger, recorded: ledger.allocation, openAsks: NO_ASKS } : seen;
}
