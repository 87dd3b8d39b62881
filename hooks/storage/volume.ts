import type { StorageStatus } from "../api/storage.ts";
import { isTerminating, oldestFirst } from "../kube/diagnosis.ts";
import { LABEL } from "../kube/labels.ts";
import { childName, digest } from "../kube/names.ts";
import type { ConfigMap, PersistentVolumeClaim } from "../kube/objects.ts";
import { objectNamed, objectsOf, type Parent, type SyncRequest } from "../kube/protocol.ts";
import { conditionOf } from "../kube/status.ts";
import { childMetadata } from "./labels.ts";

/** Whose the PVC with the storage's name is. */
type Standing =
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
  | "unborn"
  | "lost";

export interface Volume {
  standing: Standing;
  /** The PVC, if it is owned or borrowed. */
  claim?: PersistentVolumeClaim;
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
  const standing = child ? "owned" : namesake ? standingOf(namesake, parent) : existed ? "lost" : "unborn";
  const claim = standing === "borrowed" ? namesake : child;
  return {
    standing,
    claim,
    failing: claim !== undefined && (isTerminating(claim) || claim.status?.phase === "Lost"),
    receipted: claim !== undefined && receipt?.data?.claimUid === claim.metadata.uid,
    existed,
    strays: objectsOf(children, "PersistentVolumeClaim.v1")
      .filter((other) => other !== child)
      .sort(oldestFirst),
  };
}

function standingOf(claim: PersistentVolumeClaim, storage: Parent): Standing {
  const owner = claim.metadata.ownerReferences?.find(({ controller }) => controller);
  if (owner?.uid === storage.metadata.uid) return "arriving";
  if (owner?.kind === storage.kind) return "leftover";
  return claim.metadata.labels?.[LABEL.storage] === storage.metadata.name ? "borrowed" : "foreign";
}

/** A second witness, for when the receipt is deleted along with the PVC. It can only hold a creation back. */
const statusRecallsVolume = (storage: Parent): boolean =>
  (storage.status as StorageStatus | undefined)?.capacity !== undefined ||
  conditionOf(storage, "Ready")?.reason === "StorageClaimLost";

// With the UID in the name, a receipt from a backup or from a deleted namesake is never in the way.
const receiptName = ({ metadata }: Parent): string => childName("gpu-volume", metadata.name, digest(metadata.uid));

/** The memory that this storage has had a volume. It outlasts the PVC, so that no empty one takes its place. */
export function volumeReceipt(storage: Parent, { claim, existed }: Volume): ConfigMap[] {
  if (!claim && !existed) return [];
  const data = { claimUid: claim?.metadata.uid ?? "none" };
  return [{ apiVersion: "v1", kind: "ConfigMap", metadata: childMetadata(storage, receiptName(storage)), data }];
}
