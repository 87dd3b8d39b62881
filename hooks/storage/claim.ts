import type { GPUStorage } from "../api/storage.ts";
import type { PersistentVolumeClaim, StorageClass } from "../kube/objects.ts";
import { childMetadata, PROTECTED_LABEL, STORAGE_ANNOTATION } from "./labels.ts";
import { type Progress, progressOf, progressText } from "./progress.ts";
import { isProtected } from "./protection.ts";

const PREFERRED_CLASS = "rook-ceph-block";

export function newClaim(storage: GPUStorage, classes: StorageClass[]): PersistentVolumeClaim {
  const { size, accessMode, storageClassName, prepare } = storage.spec;
  const preferred = classes.find(({ metadata }) => metadata.name === PREFERRED_CLASS)?.metadata.name;
  return claimOf(storage, prepare && progressText({ state: "Pending" }), {
    accessModes: [accessMode],
    storageClassName: storageClassName ?? preferred,
    resources: { requests: { storage: size } },
  });
}

/** The PVC that exists, with its immutable fields as they are. */
export function keptClaim(
  storage: GPUStorage,
  claim: PersistentVolumeClaim,
  wanted: { progress: Progress | undefined; size: string | undefined },
): PersistentVolumeClaim {
  const before = claim.metadata.annotations?.[STORAGE_ANNOTATION.progress];
  const unreadable = progressOf(claim) ? undefined : before;
  const progress = wanted.progress ? progressText(wanted.progress) : unreadable;
  // A quota may refuse the new size, and would refuse any other change with it.
  const settled = progress === before && isProtected(claim) === storage.spec.deletionProtection;
  const size = (settled && wanted.size) || requestOf(claim);
  return claimOf(storage, progress, {
    accessModes: claim.spec?.accessModes,
    storageClassName: claim.spec?.storageClassName,
    resources: { requests: { storage: size } },
  });
}

const claimOf = (
  storage: GPUStorage,
  progress: string | undefined,
  spec: PersistentVolumeClaim["spec"],
): PersistentVolumeClaim => ({
  apiVersion: "v1",
  kind: "PersistentVolumeClaim",
  metadata: {
    ...childMetadata(
      storage,
      storage.metadata.name,
      storage.spec.deletionProtection ? { [PROTECTED_LABEL]: "true" } : {},
    ),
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
