import { isDeepStrictEqual } from "node:util";
import type { GPUStorage } from "../api/storage.ts";
import type { PersistentVolumeClaim, StorageClass } from "../kube/objects.ts";
import type { Parent } from "../kube/protocol.ts";
import { childMetadata, PROTECTED_LABEL, STORAGE_ANNOTATION } from "./labels.ts";
import { type Progress, progressText } from "./progress.ts";
import { isProtected } from "./protection.ts";

const PREFERRED_CLASS = "rook-ceph-block";

/** What may change on a PVC. Whatever is left out stays as it is. */
interface Changes {
  progress?: Progress;
  protect?: boolean;
  size?: string;
}

export function newClaim(storage: GPUStorage, classes: StorageClass[]): PersistentVolumeClaim {
  const { size, accessMode, storageClassName, prepare, deletionProtection } = storage.spec;
  const preferred = classes.find(({ metadata }) => metadata.name === PREFERRED_CLASS)?.metadata.name;
  const marks = {
    progress: prepare && progressText({ state: "Pending" }),
    protection: deletionProtection ? "true" : undefined,
  };
  return claimOf(storage, marks, {
    accessModes: [accessMode],
    storageClassName: storageClassName ?? preferred,
    resources: { requests: { storage: size } },
  });
}

/**
 * The PVC that exists, with its immutable fields as they are. Marks are overwritten and never removed:
 * Metacontroller cannot remove one that it did not put there, as on a restored PVC.
 */
export function keptClaim(storage: Parent, claim: PersistentVolumeClaim, changes: Changes): PersistentVolumeClaim {
  const before = {
    progress: claim.metadata.annotations?.[STORAGE_ANNOTATION.progress],
    protection: claim.metadata.labels?.[PROTECTED_LABEL],
  };
  const { protect = isProtected(claim) } = changes;
  const marks = {
    progress: changes.progress ? progressText(changes.progress) : before.progress,
    protection: protect === isProtected(claim) ? before.protection : String(protect),
  };
  // A quota may refuse the new size, and would refuse any other change with it.
  const size = (isDeepStrictEqual(marks, before) && changes.size) || requestOf(claim);
  return claimOf(storage, marks, {
    accessModes: claim.spec?.accessModes,
    storageClassName: claim.spec?.storageClassName,
    resources: { requests: { storage: size } },
  });
}

const claimOf = (
  storage: Parent,
  { progress, protection }: { progress?: string; protection?: string },
  spec: PersistentVolumeClaim["spec"],
): PersistentVolumeClaim => ({
  apiVersion: "v1",
  kind: "PersistentVolumeClaim",
  metadata: {
    ...childMetadata(storage, storage.metadata.name, protection ? { [PROTECTED_LABEL]: protection } : {}),
    // Leaving the map out after it was once there would delete everybody's annotations.
    annotations: progress === undefined ? {} : { [STORAGE_ANNOTATION.progress]: progress },
  },
  spec,
});

export const requestOf = (claim: PersistentVolumeClaim): string => claim.spec?.resources?.requests?.storage ?? "0";

export const isBound = (claim: PersistentVolumeClaim | undefined): boolean => claim?.status?.phase === "Bound";

export const allowsMany = (claim: PersistentVolumeClaim | undefined): boolean =>
  claim?.spec?.accessModes?.includes("ReadWriteMany") ?? false;

export const selectedNode = (claim: PersistentVolumeClaim | undefined): string | undefined =>
  claim?.metadata.annotations?.["volume.kubernetes.io/selected-node"];
