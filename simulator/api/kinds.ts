import type { ReplicaSet } from "kubernetes-types/apps/v1.js";
import type { OwnerReference } from "kubernetes-types/meta/v1.js";
import type * as kube from "../../hooks/kube/objects.ts";
import type { Parent } from "../../hooks/kube/protocol.ts";

type Named<T> = Omit<T, keyof kube.KubeObject> & kube.KubeObject;

export interface Kinds {
  ConfigMap: kube.ConfigMap;
  Deployment: kube.Deployment;
  GPUStockPool: Parent;
  GPUStorage: Parent;
  GPUUnit: Parent;
  Job: kube.Job;
  CSIDriver: kube.KubeObject;
  LimitRange: kube.LimitRange;
  ServiceAccount: kube.KubeObject;
  NetworkPolicy: kube.NetworkPolicy;
  Node: kube.Node;
  PersistentVolume: kube.PersistentVolume;
  PersistentVolumeClaim: kube.PersistentVolumeClaim;
  Pod: kube.Pod;
  ReplicaSet: Named<ReplicaSet> & { status?: { terminatingReplicas?: number } };
  ResourceQuota: kube.ResourceQuota;
  Secret: kube.Secret;
  Service: kube.Service;
  StorageClass: kube.StorageClass;
}

export type Kind = keyof Kinds;

/** Any stored object. It is never changed in place, so readers share it without copying. */
export interface Stored extends kube.KubeObject {
  spec?: unknown;
  status?: unknown;
}

const KIND_OF_RESOURCE: Record<string, Kind> = {
  configmaps: "ConfigMap",
  deployments: "Deployment",
  gpustockpools: "GPUStockPool",
  gpustorages: "GPUStorage",
  gpuunits: "GPUUnit",
  jobs: "Job",
  csidrivers: "CSIDriver",
  limitranges: "LimitRange",
  serviceaccounts: "ServiceAccount",
  networkpolicies: "NetworkPolicy",
  nodes: "Node",
  persistentvolumeclaims: "PersistentVolumeClaim",
  persistentvolumes: "PersistentVolume",
  pods: "Pod",
  replicasets: "ReplicaSet",
  resourcequotas: "ResourceQuota",
  secrets: "Secret",
  services: "Service",
  storageclasses: "StorageClass",
};

export function kindOfResource(resource: string): Kind {
  const kind = KIND_OF_RESOURCE[resource];
  if (!kind) throw new Error(`The in-memory cluster has no resource "${resource}".`);
  return kind;
}

export const isClusterScoped = (kind: string): boolean =>
  kind === "Node" || kind === "PersistentVolume" || kind === "StorageClass" || kind === "CSIDriver";

export const keyFor = (namespace: string | undefined, name: string): string =>
  namespace ? `${namespace}/${name}` : name;

export const keyOf = ({ metadata }: kube.KubeObject): string => keyFor(metadata.namespace, metadata.name);

export const controllerOf = (object: kube.KubeObject): OwnerReference | undefined =>
  object.metadata.ownerReferences?.find((owner) => owner.controller);

export const ownedBy = ({ apiVersion, kind, metadata }: kube.KubeObject): OwnerReference[] => [
  { apiVersion, kind, name: metadata.name, uid: metadata.uid ?? "", controller: true, blockOwnerDeletion: true },
];

/** The key of an object's controller, if that is of this kind. */
export function controllerKey(object: kube.KubeObject, kind: Kind): string[] {
  const owner = controllerOf(object);
  return owner?.kind === kind ? [keyFor(object.metadata.namespace, owner.name)] : [];
}
