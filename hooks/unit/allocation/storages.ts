import type { StorageReason } from "../../api/storage.ts";
import type { GPUUnit } from "../../api/unit.ts";
import type { VolumeGrant } from "../../grants/grant.ts";
import { compareText, isTerminating } from "../../kube/diagnosis.ts";
import { ANNOTATION } from "../../kube/labels.ts";
import { conditionOf } from "../../kube/status.ts";
import type { ObservedUnit, Seen } from "../observe.ts";

/** Every unit takes its storages in this order, so no two can wait for each other. */
export const storagesOf = ({ spec }: GPUUnit): string[] =>
  [...new Set(spec.storageMounts.map(({ name }) => name))].sort(compareText);

export const firstMissing = (storages: string[], held: VolumeGrant[]): string | undefined =>
  storages.find((name) => !held.some(({ storage }) => storage === name));

/** Other reasons pass, as when a volume is provisioned for our own pod, or its status was wiped. */
const UNUSABLE = new Set<string>([
  "StorageClaimLost",
  "ClaimNotOwned",
  "StoragePreparePending",
  "StoragePrepareRunning",
  "StoragePrepareFailed",
  "StoragePrepareSkipped",
] satisfies StorageReason[]);

/** The first of these storages that is not Ready. With `beyondDoubt`, only one that must not be mounted. */
export const unreadyStorage = (seen: ObservedUnit, storages: string[], beyondDoubt: boolean): string | undefined =>
  storages.find((name) => {
    const storage = seen.storageNamed(name);
    if (!storage || isTerminating(storage)) return true;
    const ready = conditionOf(storage, "Ready");
    return ready?.status !== "True" && (!beyondDoubt || UNUSABLE.has(String(ready?.reason)));
  });

/**
 * A running unit that is given a new storage keeps running while it waits, so it holds storages out of
 * order. If another unit has the new one, and one of those is wanted in turn, both could wait for ever.
 */
export function risksDeadlock(seen: Seen): boolean {
  const storages = storagesOf(seen.unit);
  const { volumes } = seen.ledger.allocation;
  const missing = firstMissing(storages, volumes);
  if (!missing || otherHolders(seen, missing).length === 0) return false;
  return seen.volumeGrants.some(
    ({ body, object }) =>
      object.metadata.annotations?.[ANNOTATION.contended] !== undefined &&
      volumes.some(({ id }) => id === body.id) &&
      (body.storage > missing || !storages.includes(body.storage)),
  );
}

export function otherHolders({ unit: { metadata }, storageNamed }: Seen, storageName: string): string[] {
  const storage = storageNamed(storageName);
  const shared = (storage?.spec as { accessMode?: unknown } | undefined)?.accessMode === "ReadWriteMany";
  const holders = (storage?.status as { mountedBy?: unknown } | undefined)?.mountedBy;
  return !shared && Array.isArray(holders) ? holders.map(String).filter((name) => name !== metadata.name) : [];
}
