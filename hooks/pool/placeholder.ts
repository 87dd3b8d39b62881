import type { GPUStockPool } from "../api/pool.ts";
import { address } from "../grants/config-map.ts";
import { ANNOTATION, LABEL, ROUTE } from "../kube/labels.ts";
import { digest, STOCK_PRIORITY_CLASS, slotName, WORKER_CONTAINER } from "../kube/names.ts";
import type { Deployment, NodeSelectorTerm, PodSpec, PodTemplateSpec } from "../kube/objects.ts";
import { outsideMesh } from "../kube/opt-outs.ts";
import { GPUS_OFF, ISOLATED_POD, podSecurity, runAs, UNPRIVILEGED_USER, userImageSecurity } from "../kube/security.ts";
import { allOf } from "../kube/selectors.ts";
import type { Settings } from "../kube/settings.ts";
import { SIDECAR_ROOM } from "../kube/sidecars.ts";
import {
  deploymentOf,
  gpuTypeTerms,
  placementOf,
  processOf,
  pullPolicy,
  requiring,
  resourcesFor,
  SLEEP,
  unlessEmpty,
} from "../kube/workload.ts";

/** What all of a pool's placeholders share. */
export interface SlotTemplate {
  pool: GPUStockPool;
  route: string;
  revision: string;
  pod: PodTemplateSpec;
}

export interface Placeholder {
  replicas: 0 | 1;
  pod: PodTemplateSpec;
  /** The last grant of the slot, as the pod and as the Deployment name it. */
  afterGrant?: string;
  endedGrant?: string;
  /** The pod of an earlier template stays beside the new one. */
  keepsOldPod?: boolean;
}

const NEW_POD_FIRST = { type: "RollingUpdate", rollingUpdate: { maxSurge: 1, maxUnavailable: 0 } };

/** With `nodes`, it is for an extra placeholder that only those nodes may take. */
export function slotTemplate(pool: GPUStockPool, settings: Settings, nodes?: NodeSelectorTerm[]): SlotTemplate {
  const { gpu, gpuResource, memory, cpu, ephemeralStorage, image, template, gpuType } = pool.spec;
  const { nodeSelector, tolerations, runtimeClassName, imagePullSecrets } = pool.spec;
  // No install setting is in here, so that an upgrade replaces no placeholder.
  const revision = digest([
    [pool.metadata.uid, gpu, gpuResource, memory, cpu, image, template],
    [gpuType, nodeSelector, tolerations, runtimeClassName, imagePullSecrets],
    ...(ephemeralStorage || nodes ? [{ ephemeralStorage, nodes }] : []),
  ]);
  const metadata = outsideMesh({ annotations: { [ANNOTATION.revision]: revision } });
  return {
    pool,
    route: address.pool(pool.metadata),
    revision,
    pod: { metadata, spec: placeholderPod(pool, settings, nodes) },
  };
}

function placeholderPod({ spec }: GPUStockPool, settings: Settings, nodes: NodeSelectorTerm[] | undefined): PodSpec {
  const image = spec.image ?? settings.busyboxImage;
  const process = processOf(spec.template, true);
  const nodeAffinity = requiring(allOf(gpuTypeTerms(spec), unlessEmpty(nodes)));
  return {
    ...ISOLATED_POD,
    ...placementOf(spec),
    affinity: nodeAffinity && { nodeAffinity },
    priorityClassName: STOCK_PRIORITY_CLASS,
    // A unit waits for this pod's end. With no grace period, the kubelet gives the GPU away before the process has gone,
    // which is safe only for one that never opened it.
    terminationGracePeriodSeconds: process.command === SLEEP ? 0 : 1,
    // Process 1 ignores SIGTERM unless it has a handler. This way the pool's process is not process 1.
    shareProcessNamespace: true,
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
  const { replicas, pod, afterGrant, endedGrant, keepsOldPod } = placeholder;
  const labels = { [LABEL.pool]: name, [LABEL.slot]: String(index) };
  const annotations = { ...pod.metadata?.annotations, ...(afterGrant && { [ANNOTATION.afterGrant]: afterGrant }) };
  const ended = endedGrant ? { [ANNOTATION.afterGrant]: endedGrant } : undefined;
  const template = {
    metadata: { labels: { ...pod.metadata?.labels, ...labels, [ROUTE.pool]: route }, annotations },
    spec: pod.spec,
  };
  const spec = { replicas, template, ...(keepsOldPod && { strategy: NEW_POD_FIRST }) };
  return deploymentOf({ name: slotName(name, index), labels, annotations: ended }, labels, spec);
}
