import type { GPUStorage } from "../../api/storage.ts";
import { oldestFirst } from "../../kube/diagnosis.ts";
import type { PersistentVolumeClaim, StorageClass } from "../../kube/objects.ts";
import { objectNamed, objectsOf, type SyncRequest } from "../../kube/protocol.ts";
import { compareQuantities } from "../../kube/quantity.ts";
import { describeCommand } from "../commands.ts";
import { classNameFor, isBound } from "../volume/pvc.ts";
import type { Source } from "./source.ts";

// A snapshot or a clone is filled by the CSI driver, as it makes the volume. The prepare's Job then only mounts it:
// that binds it now, while the source exists, whatever the class's binding mode.

type DataSource = NonNullable<NonNullable<PersistentVolumeClaim["spec"]>["dataSource"]>;

/** Why the prepare cannot begin. `Failed` needs a person. */
export interface Obstacle {
  phase: "Pending" | "Failed";
  message: string;
}

/** What a driver is asked to make the volume from. */
export interface Origin {
  /** The fields that a new PVC needs. */
  claim?: { dataSource: DataSource; storageClassName: string };
  obstacle?: Obstacle;
}

const DEFAULT_CLASS = "storageclass.kubernetes.io/is-default-class";

export function dataSourceOf(prepare: GPUStorage["spec"]["prepare"]): DataSource | undefined {
  const { fromSnapshot, fromStorageName, copyMethod } = prepare ?? {};
  if (fromSnapshot) return { apiGroup: "snapshot.storage.k8s.io", kind: "VolumeSnapshot", name: fromSnapshot };
  if (fromStorageName && copyMethod === "Clone") return { kind: "PersistentVolumeClaim", name: fromStorageName };
  return undefined;
}

const titleOf = ({ kind, name }: DataSource): string => `${kind === "PersistentVolumeClaim" ? "PVC" : kind} ${name}`;
const pending = (message: string): Origin => ({ obstacle: { phase: "Pending", message } });
const failed = (message: string): Origin => ({ obstacle: { phase: "Failed", message } });

export function observeOrigin(
  storage: GPUStorage,
  pvc: PersistentVolumeClaim | undefined,
  source: Source,
  request: SyncRequest,
): Origin {
  const wanted = dataSourceOf(storage.spec.prepare);
  if (!wanted) return {};
  if (!pvc) return newOrigin(storage, wanted, source, request);
  const actual = pvc.spec?.dataSource;
  if (actual?.kind === wanted.kind && actual.name === wanted.name) return {};
  return failed(
    `PVC ${pvc.metadata.name} was not created from ${titleOf(wanted)}, and a PVC's source cannot change. Delete this storage and create it again.`,
  );
}

/** All is checked before the PVC exists: a provisioner that is no CSI driver would bind an empty volume. */
function newOrigin(storage: GPUStorage, dataSource: DataSource, source: Source, { related }: SyncRequest): Origin {
  const classes = objectsOf(related, "StorageClass.storage.k8s.io/v1");
  const named = (name: string | undefined): StorageClass | undefined =>
    classes.find(({ metadata }) => metadata.name === name);
  const isClone = dataSource.kind === "PersistentVolumeClaim";
  const original = isClone
    ? objectNamed(related, "PersistentVolumeClaim.v1", storage.metadata.namespace, dataSource.name)
    : undefined;
  if (source.obstacle) return pending(source.obstacle);
  if (isClone && !isBound(original)) {
    return pending(`The source, GPUStorage ${dataSource.name}, has no volume to clone until a unit has mounted it.`);
  }

  const className =
    storage.spec.storageClassName ??
    original?.spec?.storageClassName ??
    classNameFor(storage, classes) ??
    newestDefault(classes);
  const provisioner = named(className)?.provisioner;
  if (!className) return pending("The cluster has no default StorageClass. Add one.");
  if (!provisioner) return pending(`StorageClass ${className} does not exist. Add it.`);

  const remedy = isClone ? "Remove prepare.copyMethod to copy the files" : "Use a class of the snapshot's driver";
  const drivers = objectsOf(related, "CSIDriver.storage.k8s.io/v1");
  if (!drivers.some(({ metadata }) => metadata.name === provisioner)) {
    return failed(
      `StorageClass ${className} cannot start from ${titleOf(dataSource)}: there is no CSIDriver ${provisioner}. ${remedy}.`,
    );
  }
  const originalProvisioner = named(original?.spec?.storageClassName)?.provisioner ?? provisioner;
  if (originalProvisioner !== provisioner) {
    return failed(`StorageClass ${className} cannot clone a volume of ${originalProvisioner}. ${remedy}.`);
  }
  const capacity = original?.status?.capacity?.storage;
  if (capacity && compareQuantities(storage.spec.size, capacity) < 0) {
    return failed(`A clone cannot be smaller than its source. Set spec.size to ${capacity} or more.`);
  }
  return { claim: { dataSource, storageClassName: className } };
}

/** As Kubernetes chooses among several. */
const newestDefault = (classes: StorageClass[]): string | undefined =>
  classes
    .filter(({ metadata }) => metadata.annotations?.[DEFAULT_CLASS] === "true")
    .sort(oldestFirst)
    .at(-1)?.metadata.name;

/** The driver tells only an event of a source that it cannot use. */
export function driverNote(storage: GPUStorage, pvc: PersistentVolumeClaim | undefined): string | undefined {
  const dataSource = pvc?.spec?.dataSource;
  if (!dataSource || isBound(pvc)) return undefined;
  const needs =
    dataSource.kind === "VolumeSnapshot"
      ? "The cluster needs a snapshot controller, and the snapshot must be ready, of that driver, and no larger than spec.size"
      : "The driver must be able to clone";
  return `Waiting for the driver to make the volume from ${titleOf(dataSource)}. ${needs}: see \`${describeCommand(storage, "pvc")}\`.`;
}
