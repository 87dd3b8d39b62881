import type { Duplex } from "node:stream";
import type { V1ResourceAttributes } from "@kubernetes/client-node";
import type { Kind } from "../../hooks/api/group.ts";
import type { PoolSpec, PoolStatus } from "../../hooks/api/pool.ts";
import type { StorageSpec, StorageStatus } from "../../hooks/api/storage.ts";
import type { UnitSpec, UnitStatus } from "../../hooks/api/unit.ts";
import type { KubeObject } from "../../hooks/kube/objects.ts";
import { ApiError } from "../errors.ts";

interface Shapes {
  GPUStockPool: { spec: PoolSpec; status: PoolStatus };
  GPUUnit: { spec: UnitSpec; status: UnitStatus };
  GPUStorage: { spec: StorageSpec; status: StorageStatus };
  Lease: { spec: object; status: object };
}

export type Resource = keyof Shapes;

export interface Draft<R extends Resource = Resource> extends KubeObject {
  kind: R;
  metadata: KubeObject["metadata"] & { namespace: string };
  spec: object;
}

/** An object as Kubernetes returns it, where any field of the spec may have been left out. */
export interface Stored<R extends Resource = Kind> extends Draft<R> {
  spec: Partial<Shapes[R]["spec"]>;
  status?: Partial<Shapes[R]["status"]>;
}

/** Kubernetes as one caller may use it. Every refusal is an ApiError. */
export interface Cluster {
  get<R extends Resource>(kind: R, namespace: string, name: string): Promise<Stored<R> | undefined>;
  /** This and `count` cover every namespace, if none is named. */
  list<R extends Kind>(kind: R, namespace: string | undefined, labelSelector?: string): Promise<Stored<R>[]>;
  count(kind: "Node" | "GPUUnit", namespace?: string): Promise<number>;
  create<R extends Resource>(object: Draft<R>, options?: { dryRun: "All" }): Promise<Stored<R>>;
  /** Fails with LostRace if the object has changed since it was read. */
  replace<R extends Kind>(object: Draft<R>): Promise<Stored<R>>;
  /** Spares a later object of the same name. */
  remove(object: Draft, options?: { propagationPolicy: "Foreground" }): Promise<void>;
  /** What `kubectl auth can-i` would answer. */
  may(action: V1ResourceAttributes): Promise<boolean>;
  /** A connection to a storage's file browser. */
  dialAccessor(namespace: string, storage: string): Promise<Duplex>;
}

/** With a token, acts as its owner and nobody else. Without one, as the user of the local kubeconfig. */
export type ClusterFor = (token?: string) => Cluster;

export async function mustGet<K extends Kind>(
  cluster: Cluster,
  kind: K,
  namespace: string,
  name: string,
): Promise<Stored<K>> {
  const object = await cluster.get(kind, namespace, name);
  if (object) return object;
  throw new ApiError(404, `${kind.toLowerCase()}_not_found`, `There is no ${kind} ${name} in namespace ${namespace}.`);
}
