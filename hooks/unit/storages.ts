import type { StorageReason } from "../api/storage.ts";
import type { GPUUnit } from "../api/unit.ts";
import type { VolumeGrant } from "../grants/grant.ts";
import { compareText, isTerminating } from "../kube/diagnosis.ts";
import { ANNOTATION } from "../kube/labels.ts";
import type { Parent } from "../kube/protocol.ts";
import { conditionOf, listOf } from "../kube/status.ts";
import type { ObservedUnit } from "./observe.ts";
import type { Wait } from "./wait.ts";

/** Every unit takes its storages in this order, so no two can wait for each other. */
export const storagesOf = ({ spec }: GPUUnit): string[] => spec.storageMounts.map(({ name }) => name).sort(compareText);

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

/** Why the first of these storages that is not Ready is not. With `beyondDoubt`, only if it must not be mounted. */
export function storageFault(seen: ObservedUnit, storages: string[], beyondDoubt: boolean): Wait | undefined {
  for (const name of storages) {
    const storage = seen.storageNamed(name);
    if (!storage) return notReady(`GPUStorage ${name} does not exist in this namespace. Create it, or mount another.`);
    if (isTerminating(storage)) return notReady(`GPUStorage ${name} is being deleted. Mount another.`);
    const ready = conditionOf(storage, "Ready");
    if (ready?.status === "True" || (beyondDoubt && !UNUSABLE.has(String(ready?.reason)))) continue;
    const cause = ready ? ` (${ready.reason}): ${ready.message}` : " to report its status.";
    return notReady(`Waiting for GPUStorage ${name}${cause}`);
  }
  return undefined;
}

/** Why a storage has not answered the unit's claim. */
export function storageWait(unit: GPUUnit, seen: ObservedUnit, name: string): Wait {
  const others = otherHolders(unit, seen.storageNamed(name));
  if (others.length === 0) {
    return storageFault(seen, [name], false) ?? notReady(`Waiting for GPUStorage ${name} to admit this unit.`);
  }
  return {
    reason: "StorageInUse",
    message:
      `GPUStorage ${name} serves one unit at a time, and ${listOf(others)} has it. ` +
      "This unit goes on once that unit is suspended or deleted, and its pod has gone.",
  };
}

/**
 * A running unit that is given a new storage keeps running while it waits, so it holds storages out of
 * order. If another unit has the new one, and one of those is wanted in turn, both could wait for ever.
 */
export function risksDeadlock(unit: GPUUnit, seen: ObservedUnit, storages: string[]): boolean {
  const { volumes } = seen.ledger.holdings;
  const missing = firstMissing(storages, volumes);
  if (!missing || otherHolders(unit, seen.storageNamed(missing)).length === 0) return false;
  return seen.volumeGrants.some(
    ({ body, object }) =>
      object.metadata.annotations?.[ANNOTATION.contended] !== undefined &&
      volumes.some(({ id }) => id === body.id) &&
      (body.storage > missing || !storages.includes(body.storage)),
  );
}

function otherHolders({ metadata }: GPUUnit, storage: Parent | undefined): string[] {
  const shared = (storage?.spec as { accessMode?: unknown } | undefined)?.accessMode === "ReadWriteMany";
  const holders = (storage?.status as { mountedBy?: unknown } | undefined)?.mountedBy;
  return !shared && Array.isArray(holders) ? holders.map(String).filter((name) => name !== metadata.name) : [];
}

const notReady = (message: string): Wait => ({ reason: "StorageNotReady", message });
