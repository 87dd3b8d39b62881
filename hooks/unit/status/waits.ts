import type { UnitReason } from "../../api/unit.ts";
import { poolTitle } from "../../grants/config-map.ts";
import { isTerminating } from "../../kube/diagnosis.ts";
import type { Pod } from "../../kube/objects.ts";
import { conditionOf, listOf } from "../../kube/status.ts";
import { secondsSince } from "../../kube/time.ts";
import { otherHolders } from "../allocation/storages.ts";
import { type ObservedUnit, offerOf, type Seen } from "../observe.ts";
import type { UnitState } from "../state.ts";

export interface Wait {
  reason: UnitReason;
  message: string;
}

/** What keeps a unit in this state from launching its spec, if anything does. */
export function waitOf(seen: Seen, state: UnitState): Wait | undefined {
  switch (state.is) {
    case "NoSource":
      return { reason: state.source.reason, message: state.source.message };
    case "BlockedByReference":
      return { reason: "ReferenceNotReady", message: state.message };
    case "BlockedByStorage":
      return storageNotReady(seen, state.storage);
    case "WaitingForStorage":
      return storageInUse(seen, state.storage) ?? storageNotReady(seen, state.storage);
    case "WaitingForOldPod":
      return { reason: "UnitProgressing", message: stoppingMessage(state.pod, seen.now) };
    case "BackingOff":
      return state.cause
        ? { reason: state.cause.reason, message: `${state.cause.message} It tries again at ${state.until}.` }
        : { reason: "DeploymentSyncFailed", message: `${UNWRITABLE} It tries again at ${state.until}.` };
    case "WaitingForSlot": {
      const { slot, after } = state;
      const notice = seen.notices[0]?.body;
      if (notice) {
        const isOwnReason = notice.reason === "QuotaExceeded" || notice.reason === "NoSlotFits";
        return { reason: isOwnReason ? (notice.reason as UnitReason) : "StockNotReady", message: notice.message };
      }
      const first =
        offerOf(seen, slot.pool)?.queue === "FairShare" ? "the namespace that holds fewest" : "the oldest claim";
      const queued = `Waiting for a free slot of ${poolTitle(slot.pool)}, which offers ${JSON.stringify(slot.specName)} and serves ${first} first.`;
      // The pool says so if a quota is still in the way.
      const past = after && after.reason !== "QuotaExceeded" ? ` ${after.message}` : "";
      return { reason: "StockNotReady", message: queued + past };
    }
    default:
      return undefined;
  }
}

const UNWRITABLE =
  "The unit could not write its Deployment, and gave back what it was granted. Another object may have " +
  "the name, or a quota or policy refuses it: see the SyncError event in `kubectl describe` of the unit.";

/** A kubelet that is alive removes a pod within seconds of its grace period's end. */
export const OVERDUE_SECONDS = 15;

export function stoppingMessage({ metadata, spec }: Pod, now: Date): string {
  const waiting = `Waiting for the unit's earlier pod ${metadata.name} on node ${spec?.nodeName} to stop.`;
  if (secondsSince(metadata.deletionTimestamp, now) < OVERDUE_SECONDS) return waiting;
  return (
    `${waiting} It is overdue, so the node may be down. Bring the node back; or, once it is surely powered off, run ` +
    `\`kubectl taint node ${spec?.nodeName} node.kubernetes.io/out-of-service=nodeshutdown:NoExecute\`. ` +
    "Do not force the pod's deletion: it may still be writing."
  );
}

function storageNotReady(seen: ObservedUnit, name: string): Wait {
  const wait = (message: string): Wait => ({ reason: "StorageNotReady", message });
  const storage = seen.storageNamed(name);
  if (!storage) return wait(`GPUStorage ${name} does not exist in this namespace. Create it, or mount another.`);
  if (isTerminating(storage)) return wait(`GPUStorage ${name} is being deleted. Mount another.`);
  const ready = conditionOf(storage, "Ready");
  if (ready?.status === "True") return wait(`Waiting for GPUStorage ${name} to admit this unit.`);
  return wait(
    `Waiting for GPUStorage ${name}${ready ? ` (${ready.reason}): ${ready.message}` : " to report its status."}`,
  );
}

function storageInUse(seen: Seen, name: string): Wait | undefined {
  const others = otherHolders(seen, name);
  const message =
    `GPUStorage ${name} serves one unit at a time, and ${listOf(others)} has it. ` +
    "This unit goes on once that unit is suspended or deleted, and its pod has gone.";
  return others.length > 0 ? { reason: "StorageInUse", message } : undefined;
}
