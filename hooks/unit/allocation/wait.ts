import type { Allocation, Asks } from "../../grants/claim.ts";
import { secondsSince } from "../../kube/time.ts";
import { isStopping, type Seen } from "../observe.ts";
import type { UnitState } from "../state.ts";
import type { Source } from "./source.ts";
import { firstMissing, storagesOf, unreadyStorage } from "./storages.ts";
/** The first thing that a unit with this allocation lacks. Storages come first, so that no GPU idles behind one. */
export function waitingFor(seen: Seen, { slot, volumes, backoff }: Allocation, source: Source): UnitState | undefined {
  const { unit, now } = seen;
  if (source.kind === "None") return { is: "NoSource", source };
  // A unit takes nothing until all its storages are Ready, and then lets go only for a real fault.
  const unready = unreadyStorage(seen, storagesOf(unit), volumes.length + seen.openAsks.storages.length > 0);
  if (unready) return { is: "BlockedByStorage", storage: unready };

  const storage = firstMissing(storagesOf(unit), volumes);
  const pool = source.kind === "Stock" && !slot ? source.pool : undefined;
  const until = seen.claim?.retryAt;
  if ((storage || pool) && until && secondsSince(until, now) < 0) return { is: "BackingOff", until };
  if (storage) return { is: "WaitingForStorage", storage };
  if (!pool) return undefined;

  const cause = backoff?.generation === unit.metadata.generation ? backoff : undefined;
  if (!seen.openAsks.slot) {
    if (cause && secondsSince(cause.retryAt, now) < 0) return { is: "BackingOff", until: cause.retryAt, cause };
    const pod = volumes.some(({ exclusive }) => exclusive) && seen.pods.find(isStopping);
    if (pod) return { is: "WaitingForOldPod", pod };
  }
  const preferNode = volumes.find((volume) => volume.preferNode)?.preferNode;
  const wanted = { pool, specName: unit.spec.specName, preferNode, avoidNodes: backoff?.nodes ?? [] };
  return { is: "WaitingForSlot", slot: wanted, after: cause };
}

export const asksOf = (waiting: UnitState | undefined): Asks => ({
  storages: waiting?.is === "WaitingForStorage" ? [waiting.storage] : [],
  slot: waiting?.is === "WaitingForSlot" ? waiting.slot : undefined,
});
