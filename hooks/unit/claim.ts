import { type Asks, type ClaimBody, claimLetter, type Place } from "../grants/claim.ts";
import type { Grant } from "../grants/grant.ts";
import type { Mail } from "../grants/mail.ts";
import type { ConfigMap } from "../kube/objects.ts";
import type { HookContext, Parent } from "../kube/protocol.ts";
import { secondsSince, timestamp } from "../kube/time.ts";
import { asksAnything, isOnOffer, NO_ASKS, type ObservedUnit } from "./observe.ts";
import { restAfter } from "./stall.ts";

interface Wanted {
  asks: Asks;
  /** The unit wants to run, and waits for something. */
  isBlocked: boolean;
}

interface ClaimPlan {
  letter?: ConfigMap;
  resyncAfterSeconds?: number;
}

/**
 * The claim repeats the ledger as it was seen, never as it is planned: an arbiter must not hear that a
 * grant is given up before the Deployment has let go of it.
 */
export function planClaim(unit: Parent, seen: ObservedUnit, wanted: Wanted, context: HookContext): ClaimPlan {
  const { claim, openAsks } = seen;
  const { holdings } = seen.ledger;
  const asks = {
    storages: [...new Set([...openAsks.storages, ...wanted.asks.storages])],
    slot: openAsks.slot ?? wanted.asks.slot,
  };
  const place = asksAnything(asks) || wanted.isBlocked ? placeOf(unit, seen, asks, context.now) : undefined;
  if (!claim && !place && !holdings.slot && holdings.volumes.length === 0) return {};

  const lapses = claim?.lapses ?? 0;
  const body = { holdings, asks, lapses, place, retryAt: claim?.retryAt };
  const unanswered = unansweredGrant(seen);
  if (!unanswered) return { letter: claimLetter(unit.metadata.name, body) };
  return {
    letter: claimLetter(unit.metadata.name, watchStall(body, unanswered, claim?.stalledAt, context)),
    resyncAfterSeconds: quarter(context),
  };
}

/**
 * A new unit has waited since it was created, and notes that at its first sync even if it cannot ask
 * yet: its first status will move its resource version. One that comes back goes behind those that wait.
 */
function placeOf({ metadata }: Parent, { claim, ledger }: ObservedUnit, asks: Asks, now: Date): Place | undefined {
  const { round, setback } = ledger.holdings;
  const order = Number(metadata.resourceVersion) || 0;
  if (metadata.generation === 1 && round + (claim?.lapses ?? 0) === 0) {
    return claim?.place ?? { since: metadata.creationTimestamp ?? timestamp(now), order };
  }
  if (!asksAnything(asks)) return undefined;
  const hasStayed = claim && asksAnything(claim.asks) && claim.holdings.setback?.retryAt === setback?.retryAt;
  return (hasStayed && claim.place) || { since: timestamp(now), order };
}

function unansweredGrant(seen: ObservedUnit): Mail<Grant> | undefined {
  const { storages, slot } = seen.openAsks;
  const volumes = seen.volumeGrants.filter(({ body }) => storages.includes(body.storage));
  return [...volumes, ...(slot ? seen.slotGrants : [])].find(({ body }) => isOnOffer(seen, body));
}

const quarter = ({ settings }: HookContext): number => settings.grantTimeoutSeconds / 4;

/**
 * A unit whose Deployment is refused can neither take a grant nor give it back through its ledger. It
 * notes that after a quarter of the timeout, tries for two more, lets a last try show during the
 * fourth, and then lets the grant lapse through the claim alone.
 */
function watchStall(
  body: ClaimBody,
  grant: Mail<Grant>,
  stalledAt: string | undefined,
  context: HookContext,
): ClaimBody {
  const { now } = context;
  if (!stalledAt) {
    const isLate = secondsSince(grant.object.metadata.creationTimestamp, now) >= quarter(context) + 1;
    return isLate ? { ...body, stalledAt: timestamp(now) } : body;
  }
  if (secondsSince(stalledAt, now) < 3 * quarter(context)) return { ...body, stalledAt };
  const lapses = body.lapses + 1;
  return { holdings: body.holdings, asks: NO_ASKS, lapses, retryAt: restAfter(lapses, context) };
}

export const mayAccept = ({ claim }: ObservedUnit, context: HookContext): boolean =>
  secondsSince(claim?.stalledAt, context.now) < 2 * quarter(context);
