import { isDeepStrictEqual } from "node:util";
import type { UnitSpec } from "../api/unit.ts";
import type { SlotShape } from "../grants/shape.ts";
import { isTerminating } from "../kube/diagnosis.ts";
import { LABEL } from "../kube/labels.ts";
import { WORKER_CONTAINER } from "../kube/names.ts";
import type { ConfigMap, KubeObject, PodSpec, Volume } from "../kube/objects.ts";
import { objectNamed, type RelatedRule } from "../kube/protocol.ts";
import { GPUS_OFF } from "../kube/security.ts";
import { listOf } from "../kube/status.ts";
import type { Seen } from "./observe.ts";
import { plainPvcsOf } from "./workload/pod.ts";

export interface Reference {
  kind: "ConfigMap" | "Secret" | "PersistentVolumeClaim" | "ServiceAccount";
  name: string;
  keys: string[];
  optional: boolean;
}

/**
 * What a unit's pod needs from its namespace. Kubernetes names a missing one only in an event, so the unit looks for
 * itself. The kubelet does name what a variable's `valueFrom` lacks.
 */
export function referencesOf(spec: UnitSpec): Reference[] {
  const to = (
    kind: Reference["kind"],
    source: { name?: string; items?: { key: string }[]; optional?: boolean } | undefined,
  ): Reference[] =>
    source?.name
      ? [
          {
            kind,
            name: source.name,
            keys: source.items?.map(({ key }) => key) ?? [],
            optional: source.optional ?? false,
          },
        ]
      : [];
  const volumes: Volume[] = spec.volumes ?? [];
  return [
    ...to("ServiceAccount", { name: spec.serviceAccountName }),
    ...volumes.flatMap(({ configMap, secret, projected, persistentVolumeClaim, csi }) => [
      ...to("ConfigMap", configMap),
      ...to("Secret", { ...secret, name: secret?.secretName }),
      ...to("Secret", csi?.nodePublishSecretRef),
      ...to("PersistentVolumeClaim", { name: persistentVolumeClaim?.claimName }),
      ...(projected?.sources ?? []).flatMap((source) => [
        ...to("ConfigMap", source.configMap),
        ...to("Secret", source.secret),
      ]),
    ]),
    ...[spec.template, ...(spec.initContainers ?? [])]
      .flatMap(({ envFrom = [] }) => envFrom)
      .flatMap(({ configMapRef, secretRef }) => [...to("ConfigMap", configMapRef), ...to("Secret", secretRef)]),
  ];
}

export function referenceRules(spec: UnitSpec, namespace: string): RelatedRule[] {
  const references = referencesOf(spec);
  return [...new Set(references.map(({ kind }) => kind))].map((kind) => ({
    apiVersion: "v1",
    resource: `${kind.toLowerCase()}s`,
    namespace,
    names: [...new Set(references.filter((other) => other.kind === kind).map(({ name }) => name))],
  }));
}

const find = ({ related, unit }: Seen, kind: Reference["kind"], name: string | undefined): KubeObject | undefined =>
  objectNamed(related, `${kind}.v1`, unit.metadata.namespace, name ?? "");

const keysOf = (object: Partial<ConfigMap> | undefined): string[] =>
  Object.keys({ ...object?.data, ...object?.binaryData });

/** The variables that the workload's `envFrom` sets. */
export const inheritedEnv = (seen: Seen): string[] =>
  (seen.unit.spec.template.envFrom ?? []).flatMap(({ prefix = "", configMapRef, secretRef }) =>
    keysOf(find(seen, configMapRef ? "ConfigMap" : "Secret", (configMapRef ?? secretRef)?.name)).map(
      (key) => prefix + key,
    ),
  );

/** Why the unit's spec cannot start a pod now. */
export function referenceFault(seen: Seen, shape: SlotShape | undefined): string | undefined {
  if (overridesGpus(seen, (shape ?? seen.unit.spec).gpu)) {
    return `A source in spec.template.envFrom sets ${GPUS_OFF.name}, which would expose GPUs that belong to others. Remove that key.`;
  }
  for (const { kind, name, keys, optional } of referencesOf(seen.unit.spec)) {
    const object = find(seen, kind, name);
    if (kind === "PersistentVolumeClaim" && isStorage(seen, name)) {
      return `${kind} ${name} belongs to a GPUStorage. Move it from spec.volumes to spec.storageMounts.`;
    }
    if (optional) continue;
    if (!object)
      return `${kind} ${name} does not exist in this namespace. Create it, or correct the unit's reference to it.`;
    if (isTerminating(object) && kind === "PersistentVolumeClaim")
      return `${kind} ${name} is being deleted. Mount another.`;
    const missing = keys.filter((key) => !keysOf(object).includes(key));
    if (missing.length > 0) return `${kind} ${name} has no key ${listOf(missing)}. Add it, or correct spec.volumes.`;
  }
  return undefined;
}

const isStorage = (seen: Seen, pvc: string): boolean =>
  seen.storageNamed(pvc) !== undefined ||
  find(seen, "PersistentVolumeClaim", pvc)?.metadata.labels?.[LABEL.storage] === pvc;

const overridesGpus = (seen: Seen, gpus: number | undefined): boolean =>
  // The kubelet puts a container's variables after the device plugin's. Without a GPU, our own `env` wins.
  Boolean(gpus) && inheritedEnv(seen).includes(GPUS_OFF.name);

/** Whether the launched pod must stop: started again, it would get a GPU or a storage that it has no grant for. */
export function mustNotRestart(seen: Seen, launched: PodSpec | undefined, isPodPlaced: boolean): boolean {
  const sources = launched?.containers.find(({ name }) => name === WORKER_CONTAINER)?.envFrom;
  const isSameSources = isDeepStrictEqual(sources, seen.unit.spec.template.envFrom);
  const gpus = (seen.ledger.allocation.slot?.shape ?? seen.unit.spec).gpu;
  const mounts = (pvc: string) =>
    launched?.volumes?.some(({ persistentVolumeClaim }) => persistentVolumeClaim?.claimName === pvc);
  return (
    (isSameSources && overridesGpus(seen, gpus)) ||
    (!isPodPlaced && plainPvcsOf(seen.unit.spec).some((pvc) => mounts(pvc) && isStorage(seen, pvc)))
  );
}
