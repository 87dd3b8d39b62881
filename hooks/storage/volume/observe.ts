import type { StorageStatus } from "../../api/storage.ts";
import { isTerminating, oldestFirst } from "../../kube/diagnosis.ts";
import { LABEL } from "../../kube/labels.ts";
import { childName, digest } from "../../kube/names.ts";
import type { ConfigMap, PersistentVolumeClaim } from "../../kube/objects.ts";
import { objectNamed, objectsOf, type Parent, type SyncRequest } from "../../kube/protocol.ts";
import { conditionOf } from "../../kube/status.ts";
import { childMetadata } from "../labels.ts";

/** Whose the PVC with the storage's name is. */
type Ownership =
  /** Our child. */
  | "owned"
  /** Labelled for this storage but not its child, as after a restore: used as it is, and never written to. */
  | "borrowed"
  /** Ours, but so new that Metacontroller does not list it as a child yet. */
  | "arriving"
  /** Left by a deleted storage of the same name, and about to go. */
  | "leftover"
  | "foreign"
  /** There is none, and there never was. */
  | "new"
  | "lost";

export interface Volume {
  ownership: Ownership;
  /** The PVC, if it is owned or borrowed. */
  pvc?: PersistentVolumeClaim;
  /** The PVC has been deleted or has lost its PersistentVolume, but is still there. */
  failing: boolean;
  /** The receipt names this PVC. Until then its loss would go unnoticed, so nobody may store data on it. */
  receipted: boolean;
  /** The storage has had a PVC. */
  existed: boolean;
  /** Other PVCs that Metacontroller has made our children, such as a clone that kept its labels. */
  strays: PersistentVolumeClaim[];
}

export function observeVolume(request: SyncRequest): Volume {
  const { parent, children, related } = request;
  const { namespace, name } = parent.metadata;
  const child = objectNamed(children, "PersistentVolumeClaim.v1", namespace, name);
  const namesake = objectNamed(related, "PersistentVolumeClaim.v1", namespace, name);
  const receipt = objectNamed(children, "ConfigMap.v1", namespace, receiptName(parent));
  const existed = receipt !== undefined || statusRecallsVolume(parent);
  const ownership = child ? "owned" : namesake ? ownershipOf(namesake, parent) : existed ? "lost" : "new";
  const pvc = ownership === "borrowed" ? namesake : child;
  return {
    ownership,
    pvc,
    failing: pvc !== undefined && (isTerminating(pvc) || pvc.status?.phase === "Lost"),
    receipted: pvc !== undefined && receipt?.data?.claimUid === pvc.metadata.uid,
    existed,
    strays: objectsOf(children, "PersistentVolumeClaim.v1")
      .filter((other) => other !== child)
      .sort(oldestFirst),
  };
}

function ownershipOf(pvc: PersistentVolumeClaim, storage: Parent): Ownership {
  const owner = pvc.metadata.ownerReferences?.find(({ controller }) => controller);
  if (owner?.uid === storage.metadata.uid) return "arriving";
  if (owner?.kind === storage.kind) return "leftover";
  return pvc.metadata.labels?.[LABEL.storage] === storage.metadata.name ? "borrowed" : "foreign";
}

/** A second record, for when the receipt is deleted along with the PVC. It can only hold a creation back. */
const statusRecallsVolume = (storage: Parent): boolean =>
  (storage.status as StorageStatus | undefined)?.capacity !== undefined ||
  conditionOf(storage, "Ready")?.reason === "StorageClaimLost";

// With the UID in the name, a receipt from a backup or from a deleted namesake is never in the way.
const receiptName = ({ metadata }: Parent): string => childName("gpu-volume", metadata.name, digest(metadata.uid));

/** The memory that this storage has had a volume. It outlasts the PVC, so that no empty one takes its place. */
export function volumeReceipt(storage: Parent, { pvc, existed }: Volume): ConfigMap[] {
  if (!pvc && !existed) return [];
  const data = { claimUid: pvc?.metadata.uid ?? "none" };
  return [{ apiVersion: "v1", kind: "ConfigMap", metadata: childMetadata(storage, receiptName(storage)), data }];
}
