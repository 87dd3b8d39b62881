import type { GPUUnit } from "../../api/unit.ts";
import type { Allocation } from "../../grants/claim.ts";
import { address } from "../../grants/config-map.ts";
import { ANNOTATION, LABEL, ROUTE, volumeRoute } from "../../kube/labels.ts";
import { digest, UNIT_PRIORITY_CLASS } from "../../kube/names.ts";
import type { Affinity, PodTemplateSpec, Volume } from "../../kube/objects.ts";
import { halveQuantity } from "../../kube/quantity.ts";
import { ISOLATED_POD, podSecurity } from "../../kube/security.ts";
import type { Settings } from "../../kube/settings.ts";
import { anywhere, gpuTypeAffinity, nodeAffinityFor, placementOf, unlessEmpty } from "../../kube/workload.ts";
import type { Ledger } from "../allocation/ledger.ts";
import { sshPodParts } from "../ssh/pod.ts";
import { primaryPort, SHM_VOLUME, sizeOf, storageMountsOf, storageVolumeName, workerContainer } from "./container.ts";

/**
 * A digest of everything that users can change about a pod, and nothing that we can. It is stored in
 * ledgers: a field that is added here must stay out of the digest while it has its default.
 */
export function revisionOf(unit: GPUUnit, { slot, volumes }: Allocation): string {
  const { metadata, spec } = unit;
  const { gpuType, nodeSelector, tolerations, runtimeClassName, access } = spec;
  const { connectHost: _host, connectPort: _port, ...ssh } = spec.ssh ?? {};
  return digest({
    // The UID also salts the inline token.
    uid: metadata.uid,
    restartedAt: metadata.annotations?.[ANNOTATION.restartedAt],
    place: slot?.id ?? { gpuType, nodeSelector, tolerations, runtimeClassName },
    size: sizeOf(spec, slot),
    exclusive: volumes.flatMap(({ storage, exclusive }) => (exclusive ? [storage] : [])).sort(),
    process: [spec.image, spec.template, spec.runAsUser, spec.imagePullSecrets, spec.shmSize, spec.storageMounts],
    probe: [primaryPort(spec)?.port, access.healthPath, access.healthPath !== undefined && access.scheme === "https"],
    ssh: spec.ssh?.enabled ? ssh : undefined,
  });
}

export function podTemplate(unit: GPUUnit, { allocation, launch }: Ledger, settings: Settings): PodTemplateSpec {
  const { metadata, spec } = unit;
  const { slot, volumes } = allocation;
  const ssh = sshPodParts(unit, settings, storageMountsOf(spec));
  const { memory } = sizeOf(spec, slot);
  const sizeLimit = spec.shmSize ?? (memory && halveQuantity(memory));
  return {
    metadata: {
      labels: {
        [LABEL.unit]: metadata.name,
        [ROUTE.unit]: address.unit(metadata.uid),
        ...Object.fromEntries(volumes.map(({ storage }) => [volumeRoute(storage), "unit"])),
        ...(slot && {
          [LABEL.granted]: "true",
          [LABEL.slot]: String(slot.index),
          [ROUTE.pool]: address.pool(slot.pool),
        }),
      },
      annotations: {
        [ANNOTATION.unitUid]: metadata.uid,
        [ANNOTATION.launch]: String(launch),
        ...(slot && { [ANNOTATION.grant]: slot.id }),
      },
    },
    spec: {
      ...ISOLATED_POD,
      ...placementOf(slot?.shape ?? spec),
      affinity: affinityOf(unit, allocation),
      priorityClassName: slot && UNIT_PRIORITY_CLASS,
      imagePullSecrets: unlessEmpty(spec.imagePullSecrets),
      securityContext: podSecurity(volumes.length + ssh.volumes.length > 0),
      initContainers: unlessEmpty(ssh.initContainers),
      containers: [workerContainer(unit, slot, settings)],
      volumes: [
        { name: SHM_VOLUME, emptyDir: { medium: "Memory", sizeLimit } },
        ...volumes.map(
          ({ storage }): Volume => ({
            name: storageVolumeName(storage),
            persistentVolumeClaim: { claimName: storage },
          }),
        ),
        ...ssh.volumes,
      ],
    },
  };
}

function affinityOf({ spec }: GPUUnit, { slot, volumes }: Allocation): Affinity | undefined {
  const nodeAffinity = slot ? nodeAffinityFor(slot.node) : gpuTypeAffinity(spec);
  // A storage's view of pods may lag, and the scheduler's does not: it holds this pod back while any other
  // unit's pod has the volume.
  const apart = unlessEmpty(
    volumes.filter(({ exclusive }) => exclusive).map(({ storage }) => anywhere({ [volumeRoute(storage)]: "unit" })),
  );
  if (!nodeAffinity && !apart) return undefined;
  return { nodeAffinity, podAntiAffinity: apart && { requiredDuringSchedulingIgnoredDuringExecution: apart } };
}
