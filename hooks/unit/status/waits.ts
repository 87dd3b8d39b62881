import type { UnitReason } from "../../api/unit.ts";
import { isTerminating } from "../../kube/diagnosis.ts";
import type { Pod } from "../../kube/objects.ts";
import { conditionOf, listOf } from "../../kube/status.ts";
import { poolTitle } from "../allocation/source.ts";
import { otherHolders } from "../allocation/storages.ts";
import type { ObservedUnit, Seen } from "../observe.ts";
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
    case "BlockedByStorage":
      return storageNotReady(seen, state.storage);
    case "WaitingForStorage":
      return storageInUse(seen, state.storage) ?? storageNotReady(seen, state.storage);
    case "WaitingForOldPod":
      return { reason: "UnitProgressing", message: stoppingMessage(state.pod) };
    case "BackingOff":
      return state.cause
        ? { reason: state.cause.reason, message: `${state.cause.message} It asks for another at ${state.until}.` }
        : { reason: "UnitProgressing", message: `${UNWRITABLE} It tries again at ${state.until}.` };
    case "WaitingForSlot": {
      const { slot, after } = state;
      const queued = `Waiting for a free slot of ${poolTitle(slot.pool)}, which offers ${JSON.stringify(slot.specName)} and serves the oldest claim first.`;
      const reason = after?.reason === "QuotaExceeded" ? after.reason : "StockNotReady";
      return { reason, message: after ? `${after.message} ${queued}` : queued };
    }
    default:
      return undefined;
  }
}

const UNWRITABLE =
  "The unit could not write its Deployment, and gave back what it was granted. Another object may have " +
  "the name, or a quota or policy refuses it: see the unit's events.";

export const stoppingMessage = ({ metadata, spec }: Pod): string =>
  `Waiting for the unit's earlier pod ${metadata.name} on node ${spec?.nodeName} to stop.`;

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
