import { isTerminating } from "../../hooks/kube/diagnosis.ts";
import type { PersistentVolumeClaim, Pod, StorageClass } from "../../hooks/kube/objects.ts";
import { compareQuantities } from "../../hooks/kube/quantity.ts";
import { DEFAULT_CLASS } from "../api/defaults.ts";
import { type Kinds, keyFor, keyOf } from "../api/kinds.ts";
import type { ApiServer } from "../api/server.ts";
import { requestedSize } from "../api/validation.ts";
import type { Controller } from "../work-queue.ts";

export const SELECTED_NODE = "volume.kubernetes.io/selected-node";
const BIND_COMPLETED = "pv.kubernetes.io/bind-completed";

const PROVISIONER = "simulated.gpu-runtime";
/** A class with this provisioner leaves its claims Pending. */
const STALLED = `${PROVISIONER}/stalled`;
const NODE_LOCAL = `${PROVISIONER}/node-local`;

export interface ClassOptions {
  isDefault?: boolean;
  waitsForConsumer?: boolean;
  /** Its volumes can be reached only from the node of their first consumer. */
  nodeLocal?: boolean;
  /** True by default. */
  expandable?: boolean;
  /** Its provisioner is down: it neither makes nor grows a volume. */
  stalled?: boolean;
}

export const simulatedClass = (name: string, options: ClassOptions = {}): StorageClass => ({
  apiVersion: "storage.k8s.io/v1",
  kind: "StorageClass",
  metadata: { name, annotations: options.isDefault ? { [DEFAULT_CLASS]: "true" } : undefined },
  provisioner: options.stalled ? STALLED : options.nodeLocal ? NODE_LOCAL : PROVISIONER,
  volumeBindingMode: options.waitsForConsumer || options.nodeLocal ? "WaitForFirstConsumer" : "Immediate",
  allowVolumeExpansion: options.expandable ?? true,
});

export const claimKeysOf = (pod: Pod): string[] =>
  (pod.spec?.volumes ?? []).flatMap(({ persistentVolumeClaim: source }) =>
    source ? [keyFor(pod.metadata.namespace, source.claimName)] : [],
  );

export const classOf = (api: ApiServer, claim: PersistentVolumeClaim): StorageClass | undefined =>
  api.get("StorageClass", claim.spec?.storageClassName ?? "");

/** The one node that can reach a claim's volume, if it is tied to one. */
export function homeOf(api: ApiServer, claim: PersistentVolumeClaim): string | undefined {
  if (claim.status?.phase === "Pending") return claim.metadata.annotations?.[SELECTED_NODE];
  const affinity = api.get("PersistentVolume", claim.spec?.volumeName ?? "")?.spec?.nodeAffinity;
  return affinity?.required?.nodeSelectorTerms[0]?.matchExpressions?.[0]?.values?.[0];
}

/** The binder, a provisioner, a resizer and the protection of claims in use. */
export const volumeController = (api: ApiServer): Controller => ({
  name: "volumes",
  keysFor: ({ object, removed }) => {
    if (object.kind === "PersistentVolumeClaim") return [keyOf(object)];
    if (object.kind === "Pod") return removed ? claimKeysOf(object as Pod) : [];
    const affectsAll = object.kind === "StorageClass" || (object.kind === "PersistentVolume" && removed);
    return affectsAll ? api.list("PersistentVolumeClaim").map(keyOf) : [];
  },
  reconcile: (key) => {
    const claim = api.get("PersistentVolumeClaim", key);
    if (!claim) return undefined;
    if (isTerminating(claim)) release(api, claim);
    else if (claim.spec?.volumeName) report(api, claim);
    else provision(api, claim);
    return undefined;
  },
});

function provision(api: ApiServer, claim: PersistentVolumeClaim): void {
  const storageClass = classOf(api, claim);
  const node = claim.metadata.annotations?.[SELECTED_NODE];
  if (!storageClass || storageClass.provisioner === STALLED) return;
  if (storageClass.volumeBindingMode === "WaitForFirstConsumer" && !node) return;
  const onNode = { key: "kubernetes.io/hostname", operator: "In", values: [node ?? ""] };
  const volume: Kinds["PersistentVolume"] = {
    apiVersion: "v1",
    kind: "PersistentVolume",
    metadata: { name: `pvc-${claim.metadata.uid}` },
    spec: {
      claimRef: { namespace: claim.metadata.namespace, name: claim.metadata.name },
      nodeAffinity:
        storageClass.provisioner === NODE_LOCAL
          ? { required: { nodeSelectorTerms: [{ matchExpressions: [onNode] }] } }
          : undefined,
    },
  };
  api.create(volume);
  api.setStatus(api.get("PersistentVolume", volume.metadata.name) ?? volume, { phase: "Bound" });
  const annotations = { ...claim.metadata.annotations, [BIND_COMPLETED]: "yes" };
  api.replace({
    ...claim,
    metadata: { ...claim.metadata, annotations },
    spec: { ...claim.spec, volumeName: volume.metadata.name },
  });
}

function report(api: ApiServer, claim: PersistentVolumeClaim): void {
  if (!api.get("PersistentVolume", claim.spec?.volumeName ?? "")) {
    if (claim.metadata.annotations?.[BIND_COMPLETED]) api.setStatus(claim, { phase: "Lost" });
    return;
  }
  const size = requestedSize(claim);
  const capacity = claim.status?.capacity?.storage ?? size;
  const grows = compareQuantities(size, capacity) > 0 && classOf(api, claim)?.provisioner !== STALLED;
  api.setStatus(claim, {
    phase: "Bound",
    accessModes: claim.spec?.accessModes,
    capacity: { storage: grows ? size : capacity },
  });
}

function release(api: ApiServer, claim: PersistentVolumeClaim): void {
  if (api.list("Pod").some((pod) => pod.spec?.nodeName && claimKeysOf(pod).includes(keyOf(claim)))) return;
  api.remove(claim);
  const volume = api.get("PersistentVolume", claim.spec?.volumeName ?? "");
  if (volume) api.remove(volume);
}
