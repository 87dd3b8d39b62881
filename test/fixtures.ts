import { API_VERSION } from "../hooks/api/group.ts";
import { defaultSettings } from "../hooks/kube/settings.ts";
import type { Stored } from "../simulator/api/kinds.ts";
import type { EngineOptions } from "../simulator/engine.ts";
import { simulatedNode } from "../simulator/kubernetes/nodes.ts";
import { simulatedClass } from "../simulator/kubernetes/volumes.ts";
import { MemoryCluster } from "./memory-cluster.ts";

export { simulatedClass as aStorageClass, simulatedNode as aNode };

export const TENANT = "runtime-instance";
export const STOCK = defaultSettings.stockNamespace;

/** Spec fields, with `namespace`, `labels` and `annotations` among them. Undefined removes a default. */
type Fields = { namespace?: string; labels?: Record<string, string>; annotations?: Record<string, string> } & Record<
  string,
  unknown
>;

const parent = (kind: string, name: string, { namespace, labels, annotations, ...spec }: Fields): Stored =>
  JSON.parse(
    JSON.stringify({ apiVersion: API_VERSION, kind, metadata: { name, namespace, labels, annotations }, spec }),
  );

/** One one-GPU slot of `g1.1`, for every namespace. */
export const aPool = (name: string, fields: Fields = {}): Stored =>
  parent("GPUStockPool", name, { namespace: STOCK, specName: "g1.1", replicas: 1, gpu: 1, memory: "16Gi", ...fields });

/** Asks for `g1.1`. Each of `mounts` is a storage, mounted at `/mnt/<name>`. */
export const aUnit = (name: string, { mounts, ...fields }: Fields & { mounts?: string[] } = {}): Stored =>
  parent("GPUUnit", name, {
    namespace: TENANT,
    specName: "g1.1",
    storageMounts: mounts?.map((storage) => ({ name: storage, mountPath: `/mnt/${storage}` })),
    ...fields,
  });

/** States its own resources, under a `specName` that no pool offers. */
export const anOnDemandUnit = (name: string, fields: Fields & { mounts?: string[] } = {}): Stored =>
  aUnit(name, { specName: "on-demand", gpu: 1, memory: "8Gi", ...fields });

export const aStorage = (name: string, fields: Fields = {}): Stored =>
  parent("GPUStorage", name, { namespace: TENANT, size: "1Gi", ...fields });

/** A storage's `prepare`. */
export const SEED = { fromImage: "seed:1", command: ["sh", "-c", "echo seeded > /workspace/README.txt"] };

export const aQuota = (name: string, hard: Record<string, string>, namespace = TENANT): Stored => ({
  apiVersion: "v1",
  kind: "ResourceQuota",
  metadata: { name, namespace },
  spec: { hard },
});

/** Somebody else's pod, which wants one GPU. */
export const aRival = (name: string): Stored => ({
  apiVersion: "v1",
  kind: "Pod",
  metadata: { name, namespace: "rivals" },
  spec: { containers: [{ name: "rival", image: "rival:1", resources: { limits: { "nvidia.com/gpu": "1" } } }] },
});

/**
 * A settled cluster that holds these objects. Unless they include their own, it has the one-GPU nodes
 * `node-1` to `node-4`, and the default storage class `standard`, which binds at once and can expand.
 */
export const clusterWith = (...objects: Stored[]): MemoryCluster => clusterUsing({}, ...objects);

export function clusterUsing(options: EngineOptions, ...objects: Stored[]): MemoryCluster {
  const lacks = (kind: string): boolean => objects.every((object) => object.kind !== kind);
  const nodes = lacks("Node") ? [1, 2, 3, 4].map((n) => simulatedNode(`node-${n}`)) : [];
  const classes = lacks("StorageClass") ? [simulatedClass("standard", { isDefault: true })] : [];
  return new MemoryCluster(options).apply(...nodes, ...classes, ...objects);
}
