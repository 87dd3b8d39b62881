import type { GPUStorage, ResizeReason } from "../../api/storage.ts";
import { trueCondition } from "../../kube/diagnosis.ts";
import type { PersistentVolumeClaim, StorageClass } from "../../kube/objects.ts";
import { compareQuantities } from "../../kube/quantity.ts";
import { type Fact, firstVerdict, type Rule } from "../../kube/status.ts";
import { adoptCommand } from "../commands.ts";
import type { Volume } from "./observe.ts";
import { isBound, requestOf } from "./pvc.ts";

export interface Resize {
  /** What to ask of the PVC, if that differs from what it asks now and the API server would allow it. */
  size?: string;
  fact?: Fact;
}

interface Seen {
  storage: GPUStorage;
  pvc: PersistentVolumeClaim;
  storageClass: StorageClass | undefined;
  borrowed: boolean;
  size: string;
  capacity: string;
}

export function planResize(storage: GPUStorage, volume: Volume, storageClass: StorageClass | undefined): Resize {
  const { pvc } = volume;
  if (!pvc || volume.failing) return {};
  const { size } = storage.spec;
  const capacity = pvc.status?.capacity?.storage;
  if (!isBound(pvc) || !capacity) {
    const grows = compareQuantities(size, requestOf(pvc)) > 0;
    return grows ? { fact: resizing(`The volume can grow to ${size} once it is bound.`) } : {};
  }
  const seen = { storage, pvc, storageClass, borrowed: volume.ownership === "borrowed", size, capacity };
  return firstVerdict(rules, seen) ?? { fact: resizing(`The volume is growing from ${capacity} to ${size}.`) };
}

const rules: Rule<Seen, Resize>[] = [
  ({ size, capacity }) =>
    compareQuantities(capacity, size) >= 0 && {
      fact: resized("StorageResized", `The volume holds ${capacity}.`),
    },
  (seen) => seen.borrowed && refused(seen, `the storage does not own the PVC (\`${adoptCommand(seen.storage)}\`)`),
  (seen) =>
    !seen.storageClass?.allowVolumeExpansion &&
    refused(seen, `StorageClass ${seen.pvc.spec?.storageClassName || "(none)"} does not allow volume expansion`),
  ({ pvc, size }) =>
    compareQuantities(size, requestOf(pvc)) !== 0 && {
      size,
      fact: resizing(`Asking the PVC for ${size}. If this lasts, a quota may refuse it: see the storage's events.`),
    },
  (seen) => {
    const error = trueCondition(seen.pvc, "ControllerResizeError") ?? trueCondition(seen.pvc, "NodeResizeError");
    return error && refused(seen, `the volume's driver reports "${error.message}"`);
  },
  ({ pvc, size }) =>
    trueCondition(pvc, "FileSystemResizePending") && {
      fact: resizing(`The volume has grown to ${size}. Its file system follows when a pod next mounts it.`),
    },
];

const resized = (reason: ResizeReason, message: string): Fact => ({
  type: "Resized",
  holds: reason === "StorageResized",
  reason,
  message,
});

const resizing = (message: string): Fact => resized("StorageResizing", message);

const refused = ({ size, capacity }: Seen, cause: string): Resize => ({
  fact: resized(
    "StorageResizeRefused",
    `The volume cannot grow to ${size}: ${cause}. Set spec.size back to ${capacity}, or copy it into a larger storage with prepare.fromStorageName.`,
  ),
});
