import type { GPUUnit } from "../api/unit.ts";
import type { Asks, Holdings } from "../grants/claim.ts";
import { type PoolRef, samePool } from "../grants/mail.ts";
import type { Pod } from "../kube/objects.ts";
import type { HookContext } from "../kube/protocol.ts";
import { secondsSince, timestamp } from "../kube/time.ts";
import { mayAccept } from "./claim.ts";
import { isOnOffer, isStopping, NO_ASKS, type ObservedUnit } from "./observe.ts";
import { excessOver, poolTitle, type Source } from "./source.ts";
import { firstMissing, storageFault, storageWait } from "./storages.ts";
import type { Wait } from "./wait.ts";

/** The one thing that a unit needs next: its storages come first, so that no GPU idles behind a volume. */
export interface Need {
  asks: Asks;
  /** Absent when the unit has all that it needs. */
  wait?: Wait;
  retryAt?: string;
}

export function nextNeed(
  unit: GPUUnit,
  seen: ObservedUnit,
  holdings: Holdings,
  { source, storages }: { source: Source; storages: string[] },
  now: Date,
): Need {
  if (source.kind === "None") return { asks: NO_ASKS, wait: source.wait };
  const missing = firstMissing(storages, holdings.volumes);
  // A unit takes nothing until all its storages are Ready, and then lets go only for a real fault.
  const isUnderWay = holdings.volumes.length + seen.openAsks.storages.length > 0;
  const fault = storageFault(seen, storages, isUnderWay);
  if (fault) return { asks: NO_ASKS, wait: fault };
  const pool = source.kind === "Stock" && !holdings.slot ? source.pool : undefined;

  const retryAt = seen.claim?.retryAt;
  if ((missing || pool) && secondsSince(retryAt, now) < 0) {
    const message =
      "The unit could not write its Deployment, and gave back what it was granted. Another object may have " +
      `the name, or a quota or policy refuses it: see the unit's events. It tries again at ${retryAt}.`;
    return { asks: NO_ASKS, wait: { reason: "UnitProgressing", message }, retryAt };
  }
  if (missing) return { asks: { storages: [missing] }, wait: storageWait(unit, seen, missing) };
  return pool ? needForSlot(unit, seen, holdings, pool, now) : { asks: NO_ASKS };
}

function needForSlot(unit: GPUUnit, seen: ObservedUnit, holdings: Holdings, pool: PoolRef, now: Date): Need {
  const { volumes } = holdings;
  const setback = holdings.setback?.generation === unit.metadata.generation ? holdings.setback : undefined;
  const isQueued = seen.openAsks.slot !== undefined;
  if (setback && !isQueued && secondsSince(setback.retryAt, now) < 0) {
    const { reason, message, retryAt } = setback;
    return { asks: NO_ASKS, wait: { reason, message: `${message} It asks for another at ${retryAt}.` }, retryAt };
  }
  const stopping = !isQueued && volumes.some(({ exclusive }) => exclusive) && seen.pods.find(isStopping);
  if (stopping) return { asks: NO_ASKS, wait: { reason: "UnitProgressing", message: stoppingMessage(stopping) } };

  const { specName } = unit.spec;
  const preferNode = volumes.find((volume) => volume.preferNode)?.preferNode;
  const queued =
    `Waiting for a free slot of ${poolTitle(pool)}, which offers ${JSON.stringify(specName)} ` +
    "and serves the oldest claim first.";
  return {
    asks: { storages: [], slot: { pool, specName, preferNode, avoidNodes: holdings.setback?.nodes ?? [] } },
    wait: {
      reason: setback?.reason === "QuotaExceeded" ? setback.reason : "StockNotReady",
      message: setback ? `${setback.message} ${queued}` : queued,
    },
  };
}

export const stoppingMessage = ({ metadata, spec }: Pod): string =>
  `Waiting for the unit's earlier pod ${metadata.name} on node ${spec?.nodeName} to stop.`;

/** Whether the claim asks for something that the unit no longer wants, or was granted a slot that is too small. */
export function mustWithdraw(unit: GPUUnit, seen: ObservedUnit, asks: Asks): boolean {
  const { storages, slot } = seen.openAsks;
  if (storages.some((name) => !asks.storages.includes(name))) return true;
  if (slot && !samePool(slot.pool, asks.slot?.pool)) return true;
  const offered = slotOnOffer(seen, asks);
  return offered !== undefined && excessOver(unit.spec, offered.shape) !== undefined;
}

/** The holdings with the grant that answers `asks`, if it has come. */
export function accept(seen: ObservedUnit, asks: Asks, context: HookContext): Holdings {
  const { holdings } = seen.ledger;
  if (!mayAccept(seen, context)) return holdings;
  const volume = seen.volumeGrants.find(
    ({ body }) => asks.storages.includes(body.storage) && isOnOffer(seen, body),
  )?.body;
  const slot = slotOnOffer(seen, asks);
  // A grant is from a later round only if the ledger and the claim were both lost.
  const round = (volume ?? slot)?.ticket.round ?? holdings.round;
  if (volume) return { ...holdings, round, volumes: [...holdings.volumes, volume] };
  return slot ? { ...holdings, round, slot, slotTakenAt: timestamp(context.now) } : holdings;
}

const slotOnOffer = (seen: ObservedUnit, { slot }: Asks): Holdings["slot"] =>
  slot && seen.slotGrants.find(({ body }) => samePool(body.pool, slot.pool) && isOnOffer(seen, body))?.body;
