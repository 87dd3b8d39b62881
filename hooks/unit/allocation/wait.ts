import { isRun } from "../../api/pod.ts";
import type { Allocation, Asks } from "../../grants/claim.ts";
import { secondsSince } from "../../kube/time.ts";
import { currentPod, isStopping, type Seen } from "../observe.ts";
import { referenceFault } from "../references.ts";
import { isSameRun } from "../run/identity.ts";
import type { UnitState } from "../state.ts";
import { revisionOf } from "../workload/revision.ts";
import { type Source, shapeFrom } from "./source.ts";
import { firstMissing, storagesOf, unreadyStorage } from "./storages.ts";

/** The first thing that a unit with this allocation lacks. Storages come first, so that no GPU idles behind one. */
export function waitingFor(seen: Seen, { slot, volumes, backoff }: Allocation, source: Source): UnitState | undefined {
  const { unit, now } = seen;
  if (source.kind === "None") return { is: "NoSource", source };
  // A pod that runs the spec has read all that it needs.
  const fault = referenceFault(seen, shapeFrom(source));
  if (fault && !runsSpec(seen)) return { is: "BlockedByReference", message: fault };
  // A unit takes nothing until all its storages are Ready, and then lets go only for a real fault.
  const unready = unreadyStorage(seen, storagesOf(unit), volumes.length + seen.openAsks.storages.length > 0);
  if (unready) return { is: "BlockedByStorage", storage: unready };

  const storage = firstMissing(storagesOf(unit), volumes);
  const pool = source.kind === "Stock" && !slot ? source.pool : undefined;
  const until = seen.claim?.retryAt;
  if ((storage || pool) && until && secondsSince(until, now) < 0) return { is: "BackingOff", until };
  if (storage) return { is: "WaitingForStorage", storage };

  const cause = backoff?.generation === unit.metadata.generation ? backoff : undefined;
  if (cause && !slot && !seen.openAsks.slot && secondsSince(cause.retryAt, now) < 0) {
    return { is: "BackingOff", until: cause.retryAt, cause };
  }
  if (!pool) return undefined;
  const pod = !seen.openAsks.slot && volumes.some(({ exclusive }) => exclusive) && seen.pods.find(isStopping);
  if (pod) return { is: "WaitingForOldPod", pod };
  const preferNode = volumes.find((volume) => volume.preferNode)?.preferNode;
  const wanted = { pool, specName: unit.spec.specName, preferNode, avoidNodes: backoff?.nodes ?? [] };
  return { is: "WaitingForSlot", slot: wanted, after: cause };
}

function runsSpec(seen: Seen): boolean {
  const { unit, ledger, pods } = seen;
  const isSame = isRun(unit.spec) ? isSameRun(seen) : ledger.revision === revisionOf(unit, ledger.allocation);
  return isSame && currentPod(pods, ledger)?.status?.phase === "Running";
}

export const asksOf = (waiting: UnitState | undefined): Asks => ({
  storages: waiting?.is === "WaitingForStorage" ? [waiting.storage] : [],
  slot: waiting?.is === "WaitingForSlot" ? waiting.slot : undefined,
});
