import type { GPUStockPool } from "../api/pool.ts";
import { address } from "../grants/config-map.ts";
import { ANNOTATION, LABEL, ROUTE } from "../kube/labels.ts";
import { digest, STOCK_PRIORITY_CLASS, slotName, WORKER_CONTAINER } from "../kube/names.ts";
import type { Deployment, PodSpec } from "../kube/objects.ts";
import { GPUS_OFF, ISOLATED_POD, podSecurity, runAs, UNPRIVILEGED_USER, userImageSecurity } from "../kube/security.ts";
import type { Settings } from "../kube/settings.ts";
import { SIDECAR_ROOM } from "../kube/sidecars.ts";
import {
  deploymentOf,
  gpuTypeAffinity,
  placementOf,
  processOf,
  pullPolicy,
  resourcesFor,
  SLEEP,
  unlessEmpty,
} from "../kube/workload.ts";

/** What all of a pool's placeholders share. */
export interface SlotTemplate {
  pool: GPUStockPool;
  route: string;
  revision: string;
  podSpec: PodSpec;
}

export interface Placeholder {
  replicas: 0 | 1;
  podSpec: PodSpec;
  revision: string;
  /** The last grant of the slot, as the pod and as the Deployment name it. */
  afterGrant?: string;
  endedGrant?: string;
}

export function slotTemplate(pool: GPUStockPool, settings: Settings): SlotTemplate {
  const { gpu, gpuResource, memory, cpu, image, template, gpuType } = pool.spec;
  const { nodeSelector, tolerations, runtimeClassName, imagePullSecrets } = pool.spec;
  // No install setting is in here, so that an upgrade replaces no placeholder.
  const revision = digest([
    [pool.metadata.uid, gpu, gpuResource, memory, cpu, image, template],
    [gpuType, nodeSelector, tolerations, runtimeClassName, imagePullSecrets],
  ]);
  return { pool, route: address.pool(pool.metadata), revision, podSpec: placeholderPod(pool, settings) };
}

function placeholderPod({ spec }: GPUStockPool, settings: Settings): PodSpec {
  const image = spec.image ?? settings.busyboxImage;
  const process = processOf(spec.template, true);
  const nodeAffinity = gpuTypeAffinity(spec);
  return {
    ...ISOLATED_POD,
    ...placementOf(spec),
    affinity: nodeAffinity && { nodeAffinity },
    priorityClassName: STOCK_PRIORITY_CLASS,
    // A unit waits while this runs out. Zero would free the GPU in the API before the kubelet has.
    terminationGracePeriodSeconds: 1,
    imagePullSecrets: unlessEmpty(spec.imagePullSecrets),
    securityContext: podSecurity(false),
    containers: [
      {
        name: WORKER_CONTAINER,
        image,
        imagePullPolicy: pullPolicy(image),
        ...process,
        env: unlessEmpty([...(spec.gpu ? [] : [GPUS_OFF]), ...spec.template.envs]),
        resources: resourcesFor(spec, SIDECAR_ROOM),
        securityContext: process.command === SLEEP ? runAs(UNPRIVILEGED_USER) : userImageSecurity(),
        terminationMessagePolicy: "FallbackToLogsOnError",
      },
    ],
  };
}

export function slotDeployment({ pool, route }: SlotTemplate, index: number, placeholder: Placeholder): Deployment {
  const { name } = pool.metadata;
  const { replicas, podSpec, revision, afterGrant, endedGrant } = placeholder;
  const labels = { [LABEL.pool]: name, [LABEL.slot]: String(index) };
  const annotations = { [ANNOTATION.revision]: revision, ...(afterGrant && { [ANNOTATION.afterGrant]: afterGrant }) };
  const ended = endedGrant ? { [ANNOTATION.afterGrant]: endedGrant } : undefined;
  const template = { metadata: { labels: { ...labels, [ROUTE.pool]: route }, annotations }, spec: podSpec };
  return deploymentOf({ name: slotName(name, index), labels, annotations: ended }, labels, { replicas, template });
}
