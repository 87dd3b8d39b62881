import type { StorageReason, StorageStatus } from "../api/storage.ts";
import { isTerminating } from "../kube/diagnosis.ts";
import { type Fact, firstVerdict, listOf, type Rule } from "../kube/status.ts";
import { adoptCommand, borrowCommand, describeCommand, releaseCommand } from "./commands.ts";
import type { Seen } from "./observe.ts";
import { isBound } from "./volume/pvc.ts";

export interface Verdict {
  phase: NonNullable<StorageStatus["phase"]>;
  reason: StorageReason;
  message: string;
}

type Judged = Seen & { prepared: Fact };

const pending = (message: string): Verdict => ({ phase: "Pending", reason: "StoragePending", message });
const failed = (reason: StorageReason, message: string): Verdict => ({ phase: "Failed", reason, message });

const rules: Rule<Judged, Verdict>[] = [
  ({ storage }) => isTerminating(storage) && pending("The storage is being deleted."),
  ({ storage, volume }) =>
    volume.ownership === "leftover" &&
    pending(
      `PVC ${storage.metadata.name} belongs to a deleted storage of this name, and goes once no pod uses it: see \`${describeCommand(storage, "pvc")}\`.`,
    ),
  ({ storage, volume }) =>
    volume.ownership === "foreign" &&
    failed(
      "ClaimNotOwned",
      `A PVC named ${storage.metadata.name} exists and is not this storage's, so it is left alone. Give the storage another name, or use the PVC as it is with \`${borrowCommand(storage)}\`.`,
    ),
  ({ storage, volume }) =>
    volume.ownership === "lost" &&
    failed(
      "StorageClaimLost",
      `PVC ${storage.metadata.name} has been deleted, and no empty one takes its place. Restore it and run \`${adoptCommand(storage)}\`, or delete this storage and create it again to start afresh.`,
    ),
  ({ volume: { pvc } }) =>
    pvc &&
    isTerminating(pvc) &&
    failed(
      "StorageClaimLost",
      `PVC ${pvc.metadata.name} is being deleted, and lasts only while a pod uses it.${pvc.spec?.volumeName ? ` To save the data, set persistentVolumeReclaimPolicy: Retain on PersistentVolume ${pvc.spec.volumeName} now.` : ""}`,
    ),
  ({ volume: { pvc, failing } }) =>
    failing &&
    failed(
      "StorageClaimLost",
      `PVC ${pvc?.metadata.name} has lost its PersistentVolume ${pvc?.spec?.volumeName}. Restore that, or delete this storage and create it again to start afresh.`,
    ),
  ({ volume, origin: { obstacle } }) =>
    volume.ownership === "new" && obstacle && { ...obstacle, reason: `StoragePrepare${obstacle.phase}` },
  ({ storage, volume }) => !volume.pvc && pending(`Creating PVC ${storage.metadata.name}.`),
  ({ storage, volume, filled }) =>
    volume.ownership === "borrowed" &&
    !filled &&
    failed(
      "ClaimNotOwned",
      `The prepare of PVC ${storage.metadata.name} never succeeded, and only its owner may go on with it. Adopt it with \`${adoptCommand(storage)}\`.`,
    ),
  ({ prepared }) => prepared.reason === "StoragePrepareFailed" && failed("StoragePrepareFailed", prepared.message),
  (seen) => !isBound(seen.volume.pvc) && !seen.storageClass && pending(missingClass(seen)),
  ({ prepared: { holds, reason, message } }) =>
    !holds && { phase: "Pending", reason: reason as StorageReason, message },
  ({ storage, volume, storageClass }) =>
    !isBound(volume.pvc) &&
    storageClass?.volumeBindingMode !== "WaitForFirstConsumer" &&
    pending(
      `Waiting for ${storageClass?.provisioner} to provision the volume; \`${describeCommand(storage, "pvc")}\` shows how that goes.`,
    ),
  ({ storage, volume }) => !volume.receipted && pending(`Recording PVC ${storage.metadata.name} as this storage's.`),
  (seen) =>
    !isBound(seen.volume.pvc) &&
    ready(seen, "WaitingForFirstConsumer", "A unit may mount the volume, which is made where that unit runs."),
];

/** Units are given the volume only while this says Ready. */
export function judgeStorage(seen: Judged): Verdict {
  const verdict = firstVerdict(rules, seen) ?? ready(seen, "StorageReady", "The volume is ready.");
  const [stray] = seen.volume.strays;
  if (!stray) return verdict;
  const warning = `PVC ${stray.metadata.name} has this storage's owner label too, and would be deleted with it. To keep it, run \`${releaseCommand(stray)}\`.`;
  return { ...verdict, message: `${verdict.message} ${warning}` };
}

function ready({ storage, volume, prepared }: Judged, reason: StorageReason, message: string): Verdict {
  const notes = [
    prepared.reason === "StoragePrepareSkipped" && prepared.message,
    volume.ownership === "borrowed" &&
      `The storage does not own its PVC, so it neither grows nor deletes it. To change that, run \`${adoptCommand(storage)}\`.`,
  ];
  return { phase: "Ready", reason, message: [message, ...notes.filter(Boolean)].join(" ") };
}

function missingClass({ volume, classes }: Seen): string {
  const wanted = volume.pvc?.spec?.storageClassName;
  if (wanted === "") return "The PVC has no StorageClass, and waits for a PersistentVolume that fits it.";
  const cause = wanted ? `StorageClass ${wanted} does not exist` : "The cluster has no default StorageClass";
  const names = classes.map(({ metadata }) => metadata.name).sort();
  const others = names.length > 0 ? `, or create the storage again with one of: ${listOf(names, 8)}` : "";
  return `${cause}. Add it${others}.`;
}
