import type { GPUStorage } from "../../api/storage.ts";
import type { PersistentVolumeClaim } from "../../kube/objects.ts";
import type { Fact } from "../../kube/status.ts";
import { adoptCommand } from "../commands.ts";
import { PROTECTED_LABEL } from "../labels.ts";
import type { Volume } from "./observe.ts";

export const isProtected = (pvc: PersistentVolumeClaim): boolean => pvc.metadata.labels?.[PROTECTED_LABEL] === "true";

/**
 * Whether admission guards the PVC itself. While this is true it also refuses to delete the storage, which would
 * leave behind a PVC that nobody unlocks.
 */
export function protectionFact(storage: GPUStorage, { pvc, ownership, failing }: Volume): Fact | undefined {
  if (!pvc || failing) return undefined;
  const wanted = storage.spec.deletionProtection;
  if (isProtected(pvc) && (wanted || ownership === "owned")) {
    return { type: "Protected", holds: true, reason: "StorageProtected", message: "Deleting the PVC is refused." };
  }
  if (!wanted) return undefined;
  const message =
    ownership === "owned"
      ? "Marking the PVC as protected."
      : `The storage cannot protect a PVC that it does not own. Adopt it with \`${adoptCommand(storage)}\`.`;
  return { type: "Protected", holds: false, reason: "StorageProtectionPending", message };
}
