import { API_VERSION } from "../../hooks/api/group.ts";
import { storageMounts } from "../../hooks/api/mounts.ts";
import { dnsLabel } from "../../hooks/api/scalars.ts";
import type { Fields } from "../../hooks/kube/fields.ts";
import { Draft, insteadOf, madeFrom, pick } from "./draft.ts";
import type { Field } from "./field.ts";
import { finish } from "./finish.ts";
import { warnOfLeftovers } from "./leftovers.ts";
import { mountsOf, volumesOf } from "./mounts.ts";
import {
  isBuiltIn,
  kindOf,
  labelsAndAnnotations,
  mayShareNamespace,
  nameOf,
  peek,
  skipBookkeeping,
  titleOf,
  valuesOf,
} from "./objects.ts";
import { quantity } from "./size.ts";
import type { Workload } from "./workload.ts";

/** A PVC that the input defines, by itself or as a StatefulSet's template. */
interface Claim {
  name: string;
  field: Field;
  /** The object that it is, or is a part of. */
  object: Field;
}

interface Obstacle {
  at: Field;
  why: string;
}

export interface Claims {
  /** What each PVC has become, and what each StatefulSet needs beside its unit. */
  made: Map<Field, Fields[]>;
  isStorage: (claimName: string | undefined, user: Workload) => boolean;
}

const accessModesOf = ({ field }: Claim): unknown[] =>
  field
    .get("spec", "accessModes")
    .items()
    .map(({ value }) => value);

const NO_SUCH_FIELD = ["selector", "dataSource", "dataSourceRef", "volumeAttributesClassName"];

/** Why a GPUStorage would not be the volume that the PVC asks for. */
function obstacleInSpec(claim: Claim): Obstacle | undefined {
  const { name, field } = claim;
  const spec = field.get("spec");
  const oldClass = field.get("metadata", "annotations", "volume.beta.kubernetes.io/storage-class");
  const modes = accessModesOf(claim);
  const obstacles: [boolean, Field, string][] = [
    [Boolean(spec.get("volumeName").value), spec.get("volumeName"), "it is bound to a volume that exists"],
    ...NO_SUCH_FIELD.map((key): [boolean, Field, string] => [
      spec.get(key).isSet,
      spec.get(key),
      `a GPUStorage has no ${key}`,
    ]),
    [
      spec.get("storageClassName").text === "",
      spec.get("storageClassName"),
      "it asks for a volume that exists, of no class",
    ],
    [oldClass.isSet, oldClass, "a GPUStorage takes its class from storageClassName only"],
    [spec.get("volumeMode").text === "Block", spec.get("volumeMode"), "a GPUStorage is a file system"],
    [
      modes.includes("ReadOnlyMany") && !modes.includes("ReadWriteMany"),
      spec.get("accessModes"),
      "a GPUStorage cannot be ReadOnlyMany",
    ],
    [
      !dnsLabel.safeParse(name).success,
      field.get("metadata", "name"),
      "a GPUStorage's name has no dots and at most 63 characters",
    ],
  ];
  const [, at, why] = obstacles.find(([applies]) => applies) ?? [];
  return at && why ? { at, why } : undefined;
}

/** A storage is mounted at the same paths in all of a unit's containers. */
function obstacleInMounts({ name }: Claim, user: Workload): Obstacle | undefined {
  const mounts = mountsOf(user);
  for (const { field, path, subPath } of mounts.filter(({ volume }) => volume?.claimName === name)) {
    const isContested = mounts.some(
      (other) => other.path === path && (other.volume?.claimName !== name || other.subPath !== subPath),
    );
    if (isContested) return { at: field, why: `another container has something else at ${path}` };
    if (field.get("subPathExpr").text)
      return { at: field.get("subPathExpr"), why: "storageMounts have no subPathExpr" };
    if (!storageMounts.safeParse([{ name, mountPath: path, subPath }]).success)
      return { at: field, why: `a storage cannot be mounted at ${path}` };
  }
  return undefined;
}

function obstacleInUse(claim: Claim, claims: Claim[], workloads: Workload[], untouched: Field[]): Obstacle | undefined {
  const { name, field, object } = claim;
  const at = field.get("metadata", "name");
  const isNear = (other: Field): boolean => mayShareNamespace(object, other);
  if (claims.some((other) => other !== claim && other.name === name && isNear(other.object))) {
    return { at, why: "the input defines it more than once" };
  }
  const className = field.get("spec", "storageClassName").value ?? undefined;
  const volume = untouched.find(
    (other) =>
      isBuiltIn(other, "PersistentVolume") &&
      (peek(other.value, "spec", "claimRef", "name") === name ||
        (peek(other.value, "spec", "storageClassName") || undefined) === className),
  );
  if (volume) return { at, why: `it may bind ${titleOf(volume)}, which holds data of its own` };
  const outsider = untouched.find((other) => isNear(other) && valuesOf("claimName", other.value).includes(name));
  if (outsider) return { at, why: `${titleOf(outsider)} mounts it too, and is not a unit` };

  const users = workloads.filter(
    (user) => isNear(user.object) && volumesOf(user).some(({ claimName }) => claimName === name),
  );
  if (users.length > 1 && !accessModesOf(claim).includes("ReadWriteMany")) {
    const titles = users.map((user) => titleOf(user.object)).join(" and ");
    return { at, why: `${titles} share it, and a ReadWriteOnce storage serves one unit at a time` };
  }
  return users.map((user) => obstacleInMounts(claim, user)).find(Boolean);
}

function storageOf(claim: Claim): Fields {
  const { name, field, object } = claim;
  const [metadata, spec] = [field.get("metadata"), field.get("spec")];
  const modes = accessModesOf(claim);
  if (modes.includes("ReadWriteOncePod")) {
    spec.get("accessModes").warn("changed to ReadWriteOnce, which serves one unit at a time; mount it in units only");
  }
  if (Object.keys(metadata.get("annotations").value ?? {}).some((key) => !key.startsWith("kubectl.kubernetes.io/"))) {
    metadata
      .get("annotations")
      .warn("changed: they are on the GPUStorage, and not on its PVC; if a provisioner reads them, keep the PVC");
  }
  skipBookkeeping(field);
  const storage = finish("GPUStorage", field, {
    metadata: {
      name: insteadOf(metadata.get("name"), name),
      namespace: object.get("metadata", "namespace"),
      ...labelsAndAnnotations(metadata),
    },
    spec: madeFrom(spec, {
      size: quantity(spec.get("resources", "requests", "storage")),
      ...pick(spec, "storageClassName"),
      accessMode: insteadOf(spec.get("accessModes"), modes.includes("ReadWriteMany") ? "ReadWriteMany" : undefined),
    }),
  });
  warnOfLeftovers(field);
  return storage;
}

function plainClaimOf({ name, field, object }: Claim): Fields {
  const metadata = {
    name,
    namespace: object.get("metadata", "namespace"),
    ...labelsAndAnnotations(field.get("metadata")),
  };
  const claim = { apiVersion: "v1", kind: "PersistentVolumeClaim", metadata, spec: field.get("spec") };
  return new Draft(claim, field).value as Fields;
}

const IF_IT_EXISTS =
  "If a PVC of that name is in the cluster, the storage waits with ClaimNotOwned until you adopt it; do not let --prune, Helm or Argo CD delete it";

/** Decides which PVCs become storages. One that stays a PVC is mounted as a plain volume, and nothing is lost. */
export function convertClaims(objects: Field[], workloads: Workload[], untouched: Field[]): Claims {
  const written = objects
    .filter((object) => isBuiltIn(object, "PersistentVolumeClaim"))
    .map((object): Claim => ({ name: nameOf(object), field: object, object }));
  const implied = workloads.flatMap((workload) =>
    volumesOf(workload).flatMap(({ isTemplate, field, claimName: name = "" }): Claim[] => {
      const { object } = workload;
      if (!isTemplate) return [];
      if (!written.some((claim) => claim.name === name && mayShareNamespace(claim.object, object)))
        return [{ name, field, object }];
      field.drop(`the unit mounts ${name}, which the input defines; change it there`);
      return [];
    }),
  );
  const claims = [...written, ...implied];
  const storages = objects
    .filter(({ value }) => peek(value, "apiVersion") === API_VERSION)
    .filter((object) => kindOf(object) === "GPUStorage")
    .map((object): Claim => ({ name: nameOf(object), field: object, object }));

  const made = new Map<Field, Fields[]>();
  const add = ({ object }: Claim, result: Fields): unknown => made.set(object, [...(made.get(object) ?? []), result]);
  for (const claim of claims) {
    const { name, field, object } = claim;
    const obstacle = obstacleInSpec(claim) ?? obstacleInUse(claim, claims, workloads, untouched);
    if (obstacle) {
      obstacle.at.note(`${name} stays a PVC, which units mount as a plain volume: ${obstacle.why}`);
      if (field !== object) add(claim, plainClaimOf(claim));
    } else {
      storages.push(claim);
      add(claim, storageOf(claim));
      field.note(`becomes GPUStorage/${name}. ${IF_IT_EXISTS}`);
    }
    if (field !== object)
      field
        .use()
        .warn(`changed to one volume, ${name}, as the first pod's PVC is named; other pods' PVCs are not mounted`);
  }
  return {
    made,
    isStorage: (claimName, user) =>
      storages.some(({ name, object }) => name === claimName && mayShareNamespace(object, user.object)),
  };
}
