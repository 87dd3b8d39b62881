import { OWN_VOLUME, VOLUME_SOURCES } from "../../hooks/api/volumes.ts";
import type { Claims } from "./claims.ts";
import { renamingWorker, rewritten } from "./containers.ts";
import { insteadOf, madeFrom, pick, type Sketch } from "./draft.ts";
import type { Field } from "./field.ts";
import { type Mount, mountsOf, type Volume, volumesOf } from "./mounts.ts";
import { freeName } from "./objects.ts";
import { quantity } from "./size.ts";
import type { Workload } from "./workload.ts";

export interface Volumes {
  /** Fields of the unit's spec. */
  spec: Record<"shmSize" | "storageMounts" | "volumes", Sketch>;
  mountsOf: (container: Field) => Sketch[];
  /** Whether a volume holds a token of the pod's service account. */
  hasToken: boolean;
}

const SHM = "/dev/shm";

const sourcesOf = ({ field }: Volume): Field[] => field.fields().filter(({ key, isSet }) => key !== "name" && isSet);

/** Every unit has a /dev/shm in memory. */
function shmSizeOf({ field, volume }: Mount, memory: Field): Sketch {
  const emptyDir = volume?.field.get("emptyDir");
  field.use();
  if (emptyDir?.get("medium").text !== "Memory") {
    field.warn(
      "changed: a unit's /dev/shm is its own, and counts as its memory; set spec.shmSize if half of that is wrong",
    );
    return undefined;
  }
  // With no limit of its own it could take all of the memory, and a unit's default is half.
  const size = emptyDir.get("sizeLimit").or(memory);
  return size.isSet ? quantity(size) : undefined;
}

function storageMountsOf(mounts: Mount[], { main }: Workload): Sketch[] {
  return mounts.flatMap((mount) => {
    const { field, container, volume, path, subPath } = mount;
    for (const key of ["name", "mountPath", "subPath", "readOnly"]) field.get(key).use();
    const same = mounts.filter((other) => other.path === path);
    const readOnly = same.every((other) => other.readOnly);
    if (mount.readOnly && !readOnly) {
      field.warn(
        "changed to writable: all containers mount a storage alike, and another writes here; fill it with spec.prepare instead",
      );
    }
    if (same[0] !== mount) return [];
    if (container !== main)
      field.warn(`changed: the workload sees the storage at ${path} too; check that this hides nothing of its image`);
    return madeFrom(field, { name: volume?.claimName, mountPath: path, subPath, readOnly: readOnly || undefined });
  });
}

const unsupported = (source: Field): string =>
  source.key === "hostPath"
    ? "a unit cannot mount the node's files; keep data in a GPUStorage or a PVC, and leave drivers to the device plugin"
    : `a unit has no ${source.key} volumes; make a PersistentVolume and a PVC for it, and mount that`;

/** A folder of the node through which containers pass files, as from a download to a server. */
function isHandedOver(volume: Volume, mounts: Mount[]): boolean {
  const own = mounts.filter((mount) => mount.volume === volume);
  const isShared = new Set(own.map(({ container }) => container)).size > 1;
  return volume.field.get("hostPath").isSet && isShared && own.some(({ readOnly }) => !readOnly);
}

function plainVolume(volume: Volume, name: Sketch, workload: Workload): Sketch {
  const { field, isTemplate, claimName } = volume;
  const hostPath = field.get("hostPath");
  if (hostPath.isSet) {
    hostPath
      .use()
      .warn(
        "changed to an emptyDir, which the containers share, but which starts empty and ends with the pod; keep data in a GPUStorage or a PVC",
      );
    return madeFrom(field, { name, emptyDir: {} });
  }
  if (isTemplate) return madeFrom(field, { name, persistentVolumeClaim: { claimName } });
  const rewrite = (part: Field): Sketch =>
    ["sizeLimit", "storage"].includes(part.key) ? quantity(part) : renamingWorker(workload)(part);
  const sources = sourcesOf(volume).map((source) => [source.key, rewritten(source, rewrite)]);
  // Kubernetes takes a volume with no source for an emptyDir.
  return madeFrom(field, { name, ...(sources.length > 0 ? Object.fromEntries(sources) : { emptyDir: {} }) });
}

export function convertVolumes(workload: Workload, { isStorage }: Claims): Volumes {
  const { main } = workload;
  const all = volumesOf(workload);
  const mounts = mountsOf(workload, all);
  const shm = mounts.find(({ container, path, volume }) => container === main && path === SHM && volume);
  const memory = main.get("resources", "limits", "memory").or(main.get("resources", "requests", "memory"));
  const stored: Mount[] = [];
  const kept = new Map<Volume, string | undefined>();

  for (const volume of all) {
    const { name = "", field, isTemplate, claimName } = volume;
    const own = mounts.filter((mount) => mount.volume === volume);
    const foreign = isTemplate ? undefined : sourcesOf(volume).find(({ key }) => !VOLUME_SOURCES.includes(key));
    if (own.length > 0 && own.every(({ path }) => path === SHM)) {
      for (const mount of own)
        if (mount !== shm)
          mount.field.drop("only the workload has the unit's /dev/shm; share files through an emptyDir");
      field.use();
    } else if (name.startsWith("kube-api-access-")) {
      // Kubernetes adds this one to a pod that it stores.
      for (const part of [volume, ...own]) part.field.use();
    } else if (isStorage(claimName, workload)) {
      if (own.length === 0) field.drop(`no container mounts it; add ${claimName} to spec.storageMounts`);
      field.use();
      stored.push(...own);
    } else if (foreign && !isHandedOver(volume, mounts)) {
      field.use();
      foreign.drop(unsupported(foreign));
      for (const mount of own)
        mount.field.drop(`its volume is dropped, so ${mount.path} holds only what the image has, and keeps nothing`);
    } else {
      const renamed = OWN_VOLUME.test(name)
        ? freeName(`my-${name}`, (taken) => all.some((other) => other.name === taken))
        : undefined;
      if (renamed)
        field.get("name").warn(`changed to ${renamed}, in its mounts too: a unit has its own volume of this name`);
      kept.set(volume, renamed);
    }
  }

  const nameAt = (field: Field, volume: Volume | undefined): Sketch =>
    insteadOf(field.get("name"), (volume && kept.get(volume)) ?? volume?.name ?? field.get("name").value);
  const plainMount = ({ field, volume, path }: Mount): Sketch =>
    madeFrom(field, {
      name: nameAt(field, volume),
      mountPath: path ? insteadOf(field.get("mountPath"), path) : field.get("mountPath"),
      ...pick(field, "subPath", "subPathExpr", "readOnly"),
    });

  return {
    spec: {
      shmSize: shm && shmSizeOf(shm, memory),
      storageMounts: storageMountsOf(
        mounts.filter((mount) => stored.includes(mount)),
        workload,
      ),
      volumes: [...kept.keys()].map((volume) => plainVolume(volume, nameAt(volume.field, volume), workload)),
    },
    mountsOf: (container) =>
      mounts
        .filter((mount) => mount.container === container && mount !== shm && (!mount.volume || kept.has(mount.volume)))
        .map(plainMount),
    hasToken: [...kept.keys()].some(({ field }) =>
      field
        .get("projected", "sources")
        .items()
        .some((source) => source.get("serviceAccountToken").isSet),
    ),
  };
}
