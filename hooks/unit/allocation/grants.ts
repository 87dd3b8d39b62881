import type { Allocation, Asks } from "../../grants/claim.ts";
import { samePool } from "../../grants/config-map.ts";
import { timestamp } from "../../kube/time.ts";
import type { ObservedUnit, Seen } from "../observe.ts";
import { isOnOffer, mayAccept } from "./claim.ts";
import type { Ledger } from "./ledger.ts";
import { excessOver } from "./source.ts";

/** The ledger in its next epoch, if the claim asks for what the unit no longer wants, or got too small a slot. */
export function withdraw(seen: Seen, asks: Asks): Ledger | undefined {
  const { unit, ledger, openAsks } = seen;
  const offered = slotOnOffer(seen, asks);
  const isOutdated =
    openAsks.storages.some((name) => !asks.storages.includes(name)) ||
    (openAsks.slot && !samePool(openAsks.slot.pool, asks.slot?.pool)) ||
    (offered && excessOver(unit.spec, offered.shape));
  return isOutdated
    ? { ...ledger, allocation: { ...ledger.allocation, epoch: ledger.allocation.epoch + 1 } }
    : undefined;
}

/** The allocation with the grant that answers `asks`, if it has come. */
export function accept(seen: Seen, asks: Asks): Allocation {
  const { allocation } = seen.ledger;
  if (!mayAccept(seen)) return allocation;
  const volume = seen.volumeGrants.find(
    ({ body }) => asks.storages.includes(body.storage) && isOnOffer(seen, body),
  )?.body;
  const slot = slotOnOffer(seen, asks);
  // A grant is from a later epoch only if the ledger and the claim were both lost.
  const epoch = (volume ?? slot)?.epochs.epoch ?? allocation.epoch;
  if (volume) return { ...allocation, epoch, volumes: [...allocation.volumes, volume] };
  return slot ? { ...allocation, epoch, slot, slotTakenAt: timestamp(seen.now) } : allocation;
}

const slotOnOffer = (seen: ObservedUnit, { slot }: Asks): Allocation["slot"] =>
  slot && seen.slotGrants.find(({ body }) => samePool(body.pool, slot.pool) && isOnOffer(seen, body))?.body;
