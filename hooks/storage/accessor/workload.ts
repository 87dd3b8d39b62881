import type { GPUStorage } from "../../api/storage.ts";
import { ANNOTATION } from "../../kube/labels.ts";
import { accessorName, digest } from "../../kube/names.ts";
import type { Deployment, PodTemplateSpec, Service } from "../../kube/objects.ts";
import { GPUS_OFF, ISOLATED_POD, podSecurity, runAs, UNPRIVILEGED_USER } from "../../kube/security.ts";
import type { Settings } from "../../kube/settings.ts";
import { deploymentOf, nodeAffinityFor } from "../../kube/workload.ts";
import { childMetadata, helperLabels, helperSelector } from "../labels.ts";
import type { Placement } from "../placement.ts";

export const ACCESSOR_PORT = 5000;

export const prefixOf = ({ metadata }: GPUStorage): string => `/storage/${metadata.namespace}/${metadata.name}`;

export const accessorPod = (storage: GPUStorage, placement: Placement, settings: Settings): PodTemplateSpec => ({
  metadata: {
    labels: helperLabels(storage.metadata.name, "accessor"),
    annotations: { [ANNOTATION.revision]: digest(placement) },
  },
  spec: {
    ...ISOLATED_POD,
    // A unit on another node waits for the volume until this pod has gone.
    terminationGracePeriodSeconds: 2,
    securityContext: podSecurity(true),
    nodeSelector: placement.nodeSelector,
    // A node-local volume stays on the GPU node of the unit that first used it.
    tolerations: [{ key: "nvidia.com/gpu", operator: "Exists" }, ...(placement.tolerations ?? [])],
    ...(placement.node && { affinity: { nodeAffinity: nodeAffinityFor(placement.node) } }),
    containers: [
      {
        name: "accessor",
        image: settings.accessorImage,
        args: [
          "/data",
          "--port",
          String(ACCESSOR_PORT),
          "--path-prefix",
          prefixOf(storage),
          "--allow-search",
          "--allow-archive",
        ],
        env: [GPUS_OFF],
        ports: [{ name: "http", containerPort: ACCESSOR_PORT }],
        readinessProbe: {
          httpGet: { path: `${prefixOf(storage)}/__dufs__/health`, port: ACCESSOR_PORT },
          periodSeconds: 5,
        },
        resources: { requests: { cpu: "10m", memory: "32Mi" }, limits: { cpu: "500m", memory: "256Mi" } },
        securityContext: { ...runAs(UNPRIVILEGED_USER), readOnlyRootFilesystem: true },
        terminationMessagePolicy: "FallbackToLogsOnError",
        volumeMounts: [{ name: "data", mountPath: "/data", readOnly: true }],
      },
    ],
    volumes: [{ name: "data", persistentVolumeClaim: { claimName: storage.metadata.name } }],
  },
});

export function accessorDeployment(storage: GPUStorage, replicas: number, template: PodTemplateSpec): Deployment {
  const { name } = storage.metadata;
  // The old pod must be gone first: it keeps the volume from the node where the new one must run.
  const spec = { replicas, revisionHistoryLimit: 1, strategy: { type: "Recreate" }, template };
  return deploymentOf(childMetadata(storage, accessorName(name)), helperSelector(name, "accessor"), spec);
}

export const accessorService = (storage: GPUStorage): Service => ({
  apiVersion: "v1",
  kind: "Service",
  metadata: childMetadata(storage, accessorName(storage.metadata.name)),
  spec: {
    selector: helperSelector(storage.metadata.name, "accessor"),
    ports: [{ name: "http", port: ACCESSOR_PORT, targetPort: ACCESSOR_PORT }],
  },
});
