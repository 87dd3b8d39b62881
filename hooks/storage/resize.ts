import type { GPUStorage, ResizeReason } from "../api/storage.ts";
import type { PersistentVolumeClaim, StorageClass } from "../kube/objects.ts";
import { compareQuantities } from "../kube/quantity.ts";
import { type Fact, firstVerdict, type Rule } from "../kube/status.ts";
import { isBound, requestOf } from "./claim.ts";
import { adoptCommand } from "./commands.ts";
import type { Volume } from "./volume.ts";

export interface Resize {
  /** What to ask of the PVC, if that differs from what it asks now and the API server would allow it. */
  size?: string;
  fact?: Fact;
}

interface Seen {
  storage: GPUStorage;
  claim: PersistentVolumeClaim;
  storageClass: StorageClass | undefined;
  borrowed: boolean;
  size: string;
  capacity: string;
}

export function planResize(storage: GPUStorage, volume: Volume, storageClass: StorageClass | undefined): Resize {
  const { claim } = volume;
  if (!claim || volume.failing) return {};
  const { size } = storage.spec;
  const capacity = claim.status?.capacity?.storage;
  if (!isBound(claim) || !capacity) {
    const grows = compareQuantities(size, requestOf(claim)) > 0;
    return grows ? { fact: resizing(`The volume can grow to ${size} once it is bound.`) } : {};
  }
  const seen = { storage, claim, storageClass, borrowed: volume.standing === "borrowed", size, capacity };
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
    refused(seen, `StorageClass ${seen.claim.spec?.storageClassName || "(none)"} does not allow volume expansion`),
  ({ claim, size }) =>
    compareQuantities(size, requestOf(claim)) !== 0 && {
      size,
      fact: resizing(`Asking the PVC for ${size}. If this lasts, a quota may refuse it: see the storage's events.`),
    },
  (seen) => {
    const error = conditionOn(seen.claim, "ControllerResizeError") ?? conditionOn(seen.claim, "NodeResizeError");
    return error && refused(seen, `the volume's driver reports "${error.message}"`);
  },
  ({ claim, size }) =>
    conditionOn(claim, "FileSystemResizePending") && {
      fact: resizing(`The volume has grown to ${size}. Its file system follows when a pod next mounts it.`),
    },
];

const conditionOn = (claim: PersistentVolumeClaim, wanted: string): { message?: string } | undefined =>
  claim.status?.conditions?.find(({ type, status }) => type === wanted && status === "True");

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
