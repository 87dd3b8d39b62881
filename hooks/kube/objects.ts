import type { Deployment as ApiDeployment } from "kubernetes-types/apps/v1.js";
import type { Job as ApiJob } from "kubernetes-types/batch/v1.js";
import type * as core from "kubernetes-types/core/v1.js";
import type { ObjectMeta } from "kubernetes-types/meta/v1.js";
import type { NetworkPolicy as ApiNetworkPolicy } from "kubernetes-types/networking/v1.js";
import type { StorageClass as ApiStorageClass } from "kubernetes-types/storage/v1.js";

export type {
  Affinity,
  Container,
  ContainerStatus,
  EnvVar,
  NodeSelectorTerm,
  PodAffinityTerm,
  PodSecurityContext,
  PodSpec,
  PodTemplateSpec,
  Probe,
  ResourceRequirements,
  SecurityContext,
  Taint,
  Toleration,
  Volume,
  VolumeMount,
} from "kubernetes-types/core/v1.js";

export interface KubeObject {
  apiVersion: string;
  kind: string;
  metadata: ObjectMeta & { name: string };
}

type Named<T> = Omit<T, keyof KubeObject> & KubeObject;

export type ConfigMap = Named<core.ConfigMap>;
export type Deployment = Named<ApiDeployment>;
export type Job = Named<ApiJob>;
export type LimitRange = Named<core.LimitRange>;
export type Node = Named<core.Node>;
export type PersistentVolume = Named<core.PersistentVolume>;
export type ResourceQuota = Named<core.ResourceQuota>;
export type NetworkPolicy = Named<ApiNetworkPolicy>;
export type PersistentVolumeClaim = Named<core.PersistentVolumeClaim>;
export type Pod = Named<core.Pod>;
export type Secret = Named<core.Secret>;
export type Service = Named<core.Service>;
export type StorageClass = Named<ApiStorageClass>;
