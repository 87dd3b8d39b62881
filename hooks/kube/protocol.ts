import type * as kube from "./objects.ts";
import type { Settings } from "./settings.ts";
import type { GpuUsage } from "./usage.ts";

/** Objects by `Kind.apiVersion`, then by `namespace/name`, as Metacontroller's v2 hooks send them. */
export type ObjectMap = Record<string, Record<string, kube.KubeObject> | undefined>;

/** A parent as it arrives. Its spec and status are unchecked until the hook parses them. */
export interface Parent extends kube.KubeObject {
  metadata: kube.KubeObject["metadata"] & { namespace: string; uid: string };
  spec?: unknown;
  status?: unknown;
}

export interface SyncRequest {
  parent: Parent;
  children: ObjectMap;
  related: ObjectMap;
}

export interface SyncResponse<Status = object> {
  children: kube.KubeObject[];
  status: Status;
  resyncAfterSeconds?: number;
}

export interface CustomizeRequest {
  parent: Parent;
}

export interface RelatedRule {
  apiVersion: string;
  resource: string;
  namespace?: string;
  names?: string[];
  labelSelector?: {
    matchLabels?: Record<string, string>;
    matchExpressions?: { key: string; operator: string; values?: string[] }[];
  };
}

export interface CustomizeResponse {
  relatedResources: RelatedRule[];
}

/** Everything impure that a sync may use. */
export interface HookContext {
  now: Date;
  settings: Settings;
  randomBytes: (count: number) => Uint8Array;
  /** Absent unless the server is set to read it. */
  usage?: GpuUsage;
}

export interface Hooks {
  sync: (request: SyncRequest, context: HookContext) => SyncResponse;
  customize: (request: CustomizeRequest, settings: Settings) => CustomizeResponse;
}

interface ObjectTypes {
  "ConfigMap.v1": kube.ConfigMap;
  "Deployment.apps/v1": kube.Deployment;
  "GPUStorage.runtime.lokiwager.io/v1alpha1": Parent;
  "Job.batch/v1": kube.Job;
  "NetworkPolicy.networking.k8s.io/v1": kube.NetworkPolicy;
  "PersistentVolumeClaim.v1": kube.PersistentVolumeClaim;
  "CSIDriver.storage.k8s.io/v1": kube.KubeObject;
  "LimitRange.v1": kube.LimitRange;
  "Node.v1": kube.Node;
  "PersistentVolume.v1": kube.PersistentVolume;
  "ResourceQuota.v1": kube.ResourceQuota;
  "ServiceAccount.v1": kube.KubeObject;
  "Pod.v1": kube.Pod;
  "Secret.v1": kube.Secret;
  "Service.v1": kube.Service;
  "StorageClass.storage.k8s.io/v1": kube.StorageClass;
}

export const objectsOf = <Type extends keyof ObjectTypes>(map: ObjectMap, type: Type): ObjectTypes[Type][] =>
  Object.values(map[type] ?? {}) as ObjectTypes[Type][];

export const objectNamed = <Type extends keyof ObjectTypes>(
  map: ObjectMap,
  type: Type,
  namespace: string,
  name: string,
): ObjectTypes[Type] | undefined => map[type]?.[`${namespace}/${name}`] as ObjectTypes[Type] | undefined;
