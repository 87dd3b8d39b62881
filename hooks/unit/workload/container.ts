import type { Template } from "../../api/template.ts";
import type { GPUUnit, UnitSpec } from "../../api/unit.ts";
import type { SlotGrant } from "../../grants/grant.ts";
import { digest, WORKER_CONTAINER } from "../../kube/names.ts";
import type { Container, EnvVar, Probe, ResourceRequirements, VolumeMount } from "../../kube/objects.ts";
import { compareQuantities } from "../../kube/quantity.ts";
import { GPUS_OFF, userImageSecurity } from "../../kube/security.ts";
import type { Settings } from "../../kube/settings.ts";
import { processOf, pullPolicy, resourcesFor, type Size, UNSIZED_REQUEST } from "../../kube/workload.ts";

export const SHM_VOLUME = "shm";

export const storageVolumeName = (storage: string): string => `storage-${digest(storage)}`;

export const storageMountsOf = ({ storageMounts }: UnitSpec): VolumeMount[] =>
  storageMounts.map(({ name, mountPath, readOnly }) => ({
    name: storageVolumeName(name),
    mountPath,
    ...(readOnly && { readOnly }),
  }));

export const primaryPort = ({ template, access }: UnitSpec): Template["ports"][number] | undefined =>
  template.ports.find(({ name }) => name === access.primaryPort) ?? template.ports[0];

/** A unit from stock gets its slot's whole size. Its own counts only where the slot states none. */
export function sizeOf(spec: UnitSpec, slot: SlotGrant | undefined): Size {
  const { gpu, gpuResource, memory = spec.memory, cpu = spec.cpu } = slot?.shape ?? spec;
  return { gpu, gpuResource, memory, cpu };
}

export function workerContainer(unit: GPUUnit, slot: SlotGrant | undefined, settings: Settings): Container {
  const { spec } = unit;
  const image = spec.image ?? slot?.shape.image ?? settings.busyboxImage;
  return {
    name: WORKER_CONTAINER,
    image,
    imagePullPolicy: pullPolicy(image),
    ...processOf(spec.template, spec.image === undefined),
    env: [...ownEnv(unit, sizeOf(spec, slot)), ...spec.template.envs],
    resources: workerResources(spec, slot),
    readinessProbe: readinessProbe(spec),
    volumeMounts: [{ name: SHM_VOLUME, mountPath: "/dev/shm" }, ...storageMountsOf(spec)],
    securityContext: userImageSecurity(spec.runAsUser),
    terminationMessagePolicy: "FallbackToLogsOnError",
  };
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
function workerResources(spec: UnitSpec, slot: SlotGrant | undefined): ResourceRequirements {
  const resources = resourcesFor(sizeOf(spec, slot));
  for (const name of ["cpu", "memory"] as const) {
    const isUnreserved = slot && !slot.shape[name] && compareQuantities(spec[name] ?? 0, UNSIZED_REQUEST[name]) > 0;
    if (isUnreserved) resources.requests = { ...resources.requests, [name]: UNSIZED_REQUEST[name] };
  }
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
