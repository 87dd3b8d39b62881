import { isRun } from "../../api/pod.ts";
import type { GPUUnit } from "../../api/unit.ts";
import type { Allocation } from "../../grants/claim.ts";
import { isFields } from "../../kube/fields.ts";
import { ANNOTATION } from "../../kube/labels.ts";
import { canonicalJson, digest } from "../../kube/names.ts";
import type { PodSpec } from "../../kube/objects.ts";
import { milli, QUANTITY } from "../../kube/quantity.ts";
import { primaryPort, sizeOf } from "./container.ts";

// Whether an edit replaces the pod. Both digests must differ: the revision never changes with our code, and the
// fingerprint never changes with the way in which a spec is spelt.

const POD_FIELDS = [
  "volumes",
  "initContainers",
  "serviceAccountName",
  "terminationGracePeriodSeconds",
  "podMetadata",
  "runAsGroup",
  "fsGroup",
  "supplementalGroups",
] as const;

/**
 * A digest of everything that users can change about a pod, and nothing that we can. It is stored in
 * ledgers: a field that is added here must stay out of the digest while it has its default.
 */
export function revisionOf(unit: GPUUnit, { slot, volumes }: Pick<Allocation, "slot" | "volumes">): string {
  const { metadata, spec } = unit;
  const { gpuType, nodeSelector, tolerations, runtimeClassName, affinity, requests, access } = spec;
  const { connectHost: _host, connectPort: _port, ...ssh } = spec.ssh ?? {};
  return digest({
    // The UID also salts the inline token.
    uid: metadata.uid,
    restartedAt: metadata.annotations?.[ANNOTATION.restartedAt],
    place: slot?.id ?? { gpuType, nodeSelector, tolerations, runtimeClassName, affinity, requests },
    size: sizeOf(spec, slot?.shape),
    exclusive: volumes.flatMap(({ storage, exclusive }) => (exclusive ? [storage] : [])).sort(),
    process: [spec.image, spec.template, spec.runAsUser, spec.imagePullSecrets, spec.shmSize, spec.storageMounts],
    probe: [primaryPort(spec)?.port, access.healthPath, access.healthPath !== undefined && access.scheme === "https"],
    ssh: spec.ssh?.enabled ? ssh : undefined,
    run: isRun(spec) || undefined,
    ...Object.fromEntries(POD_FIELDS.map((field) => [field, spec[field]])),
  });
}

/** A digest of what the pod gets. `beside` is what it gets from outside its spec. */
export function podFingerprint(pod: PodSpec, beside: object): string {
  const { affinity, terminationGracePeriodSeconds = 30, ...rest } = pod;
  // Which slot it is on, and which volumes are exclusive, changes only when the pod has been stopped.
  const nodes = pod.priorityClassName ? undefined : affinity?.nodeAffinity;
  return digest([normalized({ ...rest, nodes, terminationGracePeriodSeconds }), beside]);
}

export function besidePod({ metadata, spec }: GPUUnit): object {
  const { enabled, authorizedKeys, username, token } = spec.ssh ?? {};
  return {
    restartedAt: metadata.annotations?.[ANNOTATION.restartedAt],
    podMetadata: spec.podMetadata,
    ssh: enabled ? [authorizedKeys?.toSorted(), username, token, metadata.uid] : undefined,
  };
}

const UNORDERED = new Set([
  "volumes",
  "volumeMounts",
  "ports",
  "tolerations",
  "imagePullSecrets",
  "supplementalGroups",
  "add",
]);

/** The same for two spellings of a quantity, and for two orders of a list whose order means nothing. */
function normalized(value: unknown, key = ""): unknown {
  if (Array.isArray(value)) {
    const items = value.map((item) => normalized(item));
    return UNORDERED.has(key) ? items.map(canonicalJson).sort() : items;
  }
  if (!isFields(value)) return key === "sizeLimit" && value ? milli(String(value)) : value;
  if (key === "requests" || key === "limits")
    return Object.entries(value)
      .map(([name, amount]) => `${name}=${milli(String(amount))}`)
      .sort();
  if (value.name === "MEMORY_LIMIT" && typeof value.value === "string" && QUANTITY.test(value.value))
    return milli(value.value);
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, normalized(item, name)]));
}
