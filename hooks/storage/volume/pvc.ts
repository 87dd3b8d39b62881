import { isDeepStrictEqual } from "node:util";
import type { GPUStorage } from "../../api/storage.ts";
import { lastApplied } from "../../kube/echo.ts";
import type { PersistentVolumeClaim, StorageClass } from "../../kube/objects.ts";
import type { Parent } from "../../kube/protocol.ts";
import { childMetadata, PROTECTED_LABEL, STORAGE_ANNOTATION } from "../labels.ts";
import { type Progress, progressText } from "./progress.ts";
import { isProtected } from "./protection.ts";

const PREFERRED_CLASS = "rook-ceph-block";

/** What may change on a PVC. Whatever is left out stays as it is. */
export interface PvcChanges {
  progress?: Progress;
  protect?: boolean;
  size?: string;
}

/** Undefined leaves the choice to the cluster. */
export const classNameFor = (storage: GPUStorage, classes: StorageClass[]): string | undefined =>
  storage.spec.storageClassName ?? classes.find(({ metadata }) => metadata.name === PREFERRED_CLASS)?.metadata.name;

export function newPvc(
  storage: GPUStorage,
  classes: StorageClass[],
  origin?: PersistentVolumeClaim["spec"],
): PersistentVolumeClaim {
  const { size, accessMode, prepare, deletionProtection } = storage.spec;
  const marks = {
    progress: prepare && progressText({ state: "Pending" }),
    protection: deletionProtection ? "true" : undefined,
  };
  return pvcOf(storage, marks, {
    accessModes: [accessMode],
    storageClassName: classNameFor(storage, classes),
    resources: { requests: { storage: size } },
    ...origin,
  });
}

/**
 * The PVC that exists, with its immutable fields as they are. Marks are overwritten and never removed:
 * Metacontroller cannot remove one that it did not put there, as on a restored PVC.
 */
export function keptPvc(storage: Parent, pvc: PersistentVolumeClaim, changes: PvcChanges): PersistentVolumeClaim {
  const before = {
    progress: pvc.metadata.annotations?.[STORAGE_ANNOTATION.progress],
    protection: pvc.metadata.labels?.[PROTECTED_LABEL],
  };
  const { protect = isProtected(pvc) } = changes;
  const marks = {
    progress: changes.progress ? progressText(changes.progress) : before.progress,
    protection: protect === isProtected(pvc) ? before.protection : String(protect),
  };
  // A quota may refuse the new size, and would refuse any other change with it.
  const size = (isDeepStrictEqual(marks, before) && changes.size) || requestOf(pvc);
  return pvcOf(storage, marks, {
    accessModes: pvc.spec?.accessModes,
    storageClassName: pvc.spec?.storageClassName,
    resources: { requests: { storage: size } },
    // Metacontroller would try to remove a source that we once asked for.
    dataSource: lastApplied(pvc)?.spec?.dataSource,
  });
}

const pvcOf = (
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

export const requestOf = (pvc: PersistentVolumeClaim): string => pvc.spec?.resources?.requests?.storage ?? "0";

export const isBound = (pvc: PersistentVolumeClaim | undefined): boolean => pvc?.status?.phase === "Bound";

export const allowsMany = (pvc: PersistentVolumeClaim | undefined): boolean =>
  pvc?.spec?.accessModes?.includes("ReadWriteMany") ?? false;

export const selectedNode = (pvc: PersistentVolumeClaim | undefined): string | undefined =>
  pvc?.metadata.annotations?.["volume.kubernetes.io/selected-node"];
