import { isRun } from "../../api/pod.ts";
import type { GPUUnit, UnitSpec } from "../../api/unit.ts";
import type { Allocation } from "../../grants/claim.ts";
import { address } from "../../grants/config-map.ts";
import type { SlotShape } from "../../grants/shape.ts";
import { ANNOTATION, LABEL, ROUTE, volumeRoute } from "../../kube/labels.ts";
import { UNIT_PRIORITY_CLASS } from "../../kube/names.ts";
import type { Affinity, PodSecurityContext, PodSpec, PodTemplateSpec } from "../../kube/objects.ts";
import { NATIVE_MESH_SIDECAR, NO_CONSOLIDATION } from "../../kube/opt-outs.ts";
import { halveQuantity } from "../../kube/quantity.ts";
import { ISOLATED_POD, podSecurity, VOLUME_GROUP } from "../../kube/security.ts";
import { allOf } from "../../kube/selectors.ts";
import type { Settings } from "../../kube/settings.ts";
import { anywhere, gpuTypeTerms, nodeAffinityFor, placementOf, requiring, unlessEmpty } from "../../kube/workload.ts";
import type { Ledger } from "../allocation/ledger.ts";
import { sshPodParts } from "../ssh/pod.ts";
import {
  HOME_MOUNT,
  initContainersOf,
  SHM_VOLUME,
  storageMountsOf,
  storageVolumeName,
  workerContainer,
  workerSize,
} from "./container.ts";

/** `inherited` names the variables that `envFrom` sets. */
export function podTemplate(
  unit: GPUUnit,
  { allocation, launch }: Ledger,
  settings: Settings,
  inherited?: string[],
): PodTemplateSpec {
  const { metadata, spec } = unit;
  const { slot, volumes } = allocation;
  // A plain PVC is labelled too, so that a storage which adopts it knows that it is in use.
  const pvcs = [...volumes.map(({ storage }) => storage), ...plainPvcsOf(spec)];
  const pod = podSpec(unit, slot?.shape, settings, inherited);
  return {
    metadata: {
      labels: {
        ...spec.podMetadata?.labels,
        [LABEL.unit]: metadata.name,
        [ROUTE.unit]: address.unit(metadata.uid),
        ...Object.fromEntries(pvcs.map((name) => [volumeRoute(name), "unit"])),
        ...(slot && {
          [LABEL.granted]: "true",
          [LABEL.slot]: String(slot.index),
          [ROUTE.pool]: address.pool(slot.pool),
        }),
      },
      annotations: {
        ...NO_CONSOLIDATION,
        ...(isRun(spec) && NATIVE_MESH_SIDECAR),
        ...spec.podMetadata?.annotations,
        [ANNOTATION.unitUid]: metadata.uid,
        [ANNOTATION.launch]: String(launch),
        ...(slot && { [ANNOTATION.grant]: slot.id }),
      },
    },
    spec: { ...pod, affinity: affinityOf(allocation, pod.affinity) },
  };
}

/** The pod on any slot of this shape, or on demand. */
export function podSpec(
  unit: GPUUnit,
  shape: SlotShape | undefined,
  settings: Settings,
  inherited?: string[],
): PodSpec {
  const { spec } = unit;
  const ssh = sshPodParts(unit, settings, storageMountsOf(spec));
  const storages = [...new Set(spec.storageMounts.map(({ name }) => name))].sort();
  const { memory } = workerSize(spec, shape);
  const nodeAffinity = shape ? undefined : ownNodeAffinity(spec);
  return {
    ...ISOLATED_POD,
    ...placementOf(shape ?? spec),
    // The API server copies each of these two fields to the other, so one that we did not own would outlast an edit.
    ...(spec.serviceAccountName && {
      serviceAccountName: spec.serviceAccountName,
      serviceAccount: spec.serviceAccountName,
      automountServiceAccountToken: undefined,
    }),
    affinity: nodeAffinity && { nodeAffinity },
    priorityClassName: shape && UNIT_PRIORITY_CLASS,
    restartPolicy: isRun(spec) ? "Never" : undefined,
    terminationGracePeriodSeconds: spec.terminationGracePeriodSeconds,
    imagePullSecrets: unlessEmpty(spec.imagePullSecrets),
    securityContext: groupsOf(spec, storages.length + ssh.volumes.length > 0),
    initContainers: unlessEmpty([...ssh.initContainers, ...initContainersOf(spec)]),
    containers: [workerContainer(unit, shape, settings, inherited)],
    volumes: [
      {
        name: SHM_VOLUME,
        emptyDir: { medium: "Memory", sizeLimit: spec.shmSize ?? (memory && halveQuantity(memory)) },
      },
      ...(spec.runAsUser ? [{ name: HOME_MOUNT.name, emptyDir: {} }] : []),
      ...storages.map((claimName) => ({ name: storageVolumeName(claimName), persistentVolumeClaim: { claimName } })),
      ...(spec.volumes ?? []),
      ...ssh.volumes,
    ],
  };
}

export const plainPvcsOf = ({ volumes = [] }: UnitSpec): string[] =>
  volumes.flatMap(({ persistentVolumeClaim }) => persistentVolumeClaim?.claimName ?? []);

/** With an `fsGroup` of its own, the pod stays in the group that prepares and accessors give a storage's files to. */
function groupsOf({ fsGroup, supplementalGroups = [] }: UnitSpec, needsGroup: boolean): PodSecurityContext {
  const ours = needsGroup && fsGroup !== undefined && fsGroup !== VOLUME_GROUP ? [VOLUME_GROUP] : [];
  return {
    ...podSecurity(needsGroup || fsGroup !== undefined),
    ...(fsGroup !== undefined && { fsGroup }),
    supplementalGroups: unlessEmpty([...new Set([...supplementalGroups, ...ours])]),
  };
}

function ownNodeAffinity(spec: UnitSpec): Affinity["nodeAffinity"] {
  const own = spec.affinity?.nodeAffinity;
  const required = requiring(
    allOf(gpuTypeTerms(spec), own?.requiredDuringSchedulingIgnoredDuringExecution?.nodeSelectorTerms),
  );
  return own || required ? { ...own, ...required } : undefined;
}

function affinityOf({ slot, volumes }: Allocation, own: Affinity | undefined): Affinity | undefined {
  const nodeAffinity = slot ? nodeAffinityFor(slot.node) : own?.nodeAffinity;
  // A storage's view of pods may lag, and the scheduler's does not: it holds this pod back while any other
  // unit's pod has the volume.
  const apart = unlessEmpty(
    volumes.filter(({ exclusive }) => exclusive).map(({ storage }) => anywhere({ [volumeRoute(storage)]: "unit" })),
  );
  if (!nodeAffinity && !apart) return undefined;
  return { nodeAffinity, podAntiAffinity: apart && { requiredDuringSchedulingIgnoredDuringExecution: apart } };
}
