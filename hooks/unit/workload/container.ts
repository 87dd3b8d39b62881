import type { Template } from "../../api/template.ts";
import type { GPUUnit, UnitSpec } from "../../api/unit.ts";
import type { SlotShape } from "../../grants/shape.ts";
import { digest, WORKER_CONTAINER } from "../../kube/names.ts";
import type {
  Container,
  EnvVar,
  Probe,
  ResourceRequirements,
  SecurityContext,
  VolumeMount,
} from "../../kube/objects.ts";
import { addQuantities, compareQuantities, subtractQuantities } from "../../kube/quantity.ts";
import { stated } from "../../kube/resources.ts";
import { GPUS_OFF, userImageSecurity } from "../../kube/security.ts";
import type { Settings } from "../../kube/settings.ts";
import { processOf, pullPolicy, resourcesFor, type Size, UNSIZED_REQUEST, unlessEmpty } from "../../kube/workload.ts";

export const SHM_VOLUME = "shm";
export const HOME_MOUNT = { name: "gpu-runtime-home", mountPath: "/.gpu-runtime/home" };

export const storageVolumeName = (storage: string): string => `storage-${digest(storage)}`;

export const storageMountsOf = ({ storageMounts }: UnitSpec): VolumeMount[] =>
  storageMounts.map(({ name, mountPath, subPath, readOnly }) => ({
    name: storageVolumeName(name),
    mountPath,
    ...(subPath && { subPath }),
    ...(readOnly && { readOnly }),
  }));

export const primaryPort = ({ template, access }: UnitSpec): Template["ports"][number] | undefined =>
  template.ports.find(({ name }) => name === access.primaryPort) ?? template.ports[0];

/** A unit from stock gets its slot's whole size. Its own counts only where the slot states none. */
export function sizeOf(spec: UnitSpec, shape: SlotShape | undefined): Size {
  const {
    gpu,
    gpuResource,
    memory = spec.memory,
    cpu = spec.cpu,
    ephemeralStorage = spec.ephemeralStorage,
  } = shape ?? spec;
  return { gpu, gpuResource, memory, cpu, ephemeralStorage };
}

export const SIZE_FIELDS = { cpu: "cpu", memory: "memory", ephemeralStorage: "ephemeral-storage" } as const;

/** What these containers reserve of one resource. */
export const reservedBy = (containers: NonNullable<UnitSpec["initContainers"]>, resource: string): string =>
  containers.reduce((sum, each) => addQuantities(sum, stated(each, "requests")[resource] ?? 0), "0");

export const sidecarsOf = ({ initContainers = [] }: UnitSpec): typeof initContainers =>
  initContainers.filter(({ restartPolicy }) => restartPolicy);

/** The workload's share. The user's sidecars come out of a slot. */
export function workerSize(spec: UnitSpec, shape: SlotShape | undefined): Size {
  const size = sizeOf(spec, shape);
  for (const field of ["cpu", "memory", "ephemeralStorage"] as const) {
    const whole = shape?.[field];
    if (whole) size[field] = subtractQuantities(whole, reservedBy(sidecarsOf(spec), SIZE_FIELDS[field]));
  }
  return size;
}

/** `inherited` names the variables that `envFrom` sets. */
export function workerContainer(
  unit: GPUUnit,
  shape: SlotShape | undefined,
  settings: Settings,
  inherited: string[] = [],
): Container {
  const { spec } = unit;
  const {
    command: _command,
    args: _args,
    ports: _ports,
    envs,
    volumeMounts = [],
    securityContext,
    ...asOnAPod
  } = spec.template;
  const image = spec.image ?? shape?.image ?? settings.busyboxImage;
  return {
    name: WORKER_CONTAINER,
    image,
    imagePullPolicy: pullPolicy(image),
    ...processOf(spec.template, spec.image === undefined),
    env: [...ownEnv(unit, workerSize(spec, shape)), ...accountEnv(spec, envs, inherited), ...envs],
    resources: workerResources(spec, shape),
    readinessProbe: readinessProbe(spec),
    ...asOnAPod,
    volumeMounts: [{ name: SHM_VOLUME, mountPath: "/dev/shm" }, ...sharedMounts(spec), ...volumeMounts],
    securityContext: userSecurity(spec, securityContext?.capabilities),
    terminationMessagePolicy: "FallbackToLogsOnError",
  };
}

/** They see the unit's storages, and no GPU: a variable in `env` wins over one from `envFrom`. */
export const initContainersOf = (spec: UnitSpec): Container[] =>
  (spec.initContainers ?? []).map(({ envs = [], volumeMounts = [], ...asOnAPod }) => ({
    imagePullPolicy: pullPolicy(asOnAPod.image),
    ...asOnAPod,
    env: [GPUS_OFF, ...(asOnAPod.envFrom ? [] : accountEnv(spec, envs)), ...envs],
    volumeMounts: unlessEmpty([...sharedMounts(spec), ...volumeMounts]),
    securityContext: userSecurity(spec),
    terminationMessagePolicy: "FallbackToLogsOnError",
  }));

const sharedMounts = (spec: UnitSpec): VolumeMount[] => [
  ...(spec.runAsUser ? [HOME_MOUNT] : []),
  ...storageMountsOf(spec),
];

/** The image may have no account with that ID, and programs that look for a name or a home would then fail. */
function accountEnv(spec: UnitSpec, own: EnvVar[], inherited: string[] = []): EnvVar[] {
  const mounts = [...spec.storageMounts, ...(spec.template.volumeMounts ?? [])];
  // A mount in a home folder shows whose it is, and files that are saved there must not go to a scratch folder instead.
  const user = mounts.map(({ mountPath }) => /^\/home\/([-\w.]+)(\/|$)/.exec(mountPath)?.[1]).sort()[0];
  return [
    { name: "USER", value: user ?? "runtime" },
    { name: "HOME", value: user ? `/home/${user}` : HOME_MOUNT.mountPath },
  ].filter(
    ({ name }) => spec.runAsUser && !inherited.includes(name) && !own.some((variable) => variable.name === name),
  );
}

function userSecurity(
  { runAsUser, runAsGroup }: UnitSpec,
  { add = [], drop = [] }: { add?: string[]; drop?: string[] } = {},
): SecurityContext {
  const base = userImageSecurity(runAsUser);
  const kept = drop.includes("ALL") ? [] : (base.capabilities?.add ?? []).filter((name) => !drop.includes(name));
  return { ...base, runAsGroup, capabilities: { drop: ["ALL"], add: unlessEmpty([...new Set([...kept, ...add])]) } };
}

/** These come first, so that the user's variables can refer to them. */
const ownEnv = ({ metadata, spec }: GPUUnit, { gpu, memory }: Size): EnvVar[] => [
  // Kubernetes would expand `$(NAME)` in the value, and reads `$$` as one dollar sign.
  { name: "SPEC_NAME", value: spec.specName.split("$").join("$$") },
  { name: "UNIT_NAME", value: metadata.name },
  { name: "GPU_COUNT", value: String(gpu ?? 0) },
  { name: "MEMORY_LIMIT", value: memory },
  ...(gpu ? [] : [GPUS_OFF]),
];

/** The pod must fit where its placeholder stood, so it requests no more than that reserved. */
function workerResources(spec: UnitSpec, shape: SlotShape | undefined): ResourceRequirements {
  const resources = resourcesFor(workerSize(spec, shape));
  if (!shape) return { ...resources, requests: { ...resources.requests, ...spec.requests } };
  for (const name of ["cpu", "memory"] as const) {
    const isUnreserved = !shape[name] && compareQuantities(spec[name] ?? 0, UNSIZED_REQUEST[name]) > 0;
    if (isUnreserved) resources.requests = { ...resources.requests, [name]: UNSIZED_REQUEST[name] };
  }
  if (spec.ephemeralStorage && !shape.ephemeralStorage)
    resources.requests = { ...resources.requests, "ephemeral-storage": "0" };
  return resources;
}

function readinessProbe(spec: UnitSpec): Probe | undefined {
  const primary = primaryPort(spec);
  if (primary?.protocol !== "TCP") return undefined;
  const { port } = primary;
  const { healthPath: path, scheme } = spec.access;
  const check = path
    ? { httpGet: { path, port, scheme: scheme === "https" ? "HTTPS" : "HTTP" } }
    : { tcpSocket: { port } };
  return { ...check, periodSeconds: 2, timeoutSeconds: 5, failureThreshold: 5 };
}
