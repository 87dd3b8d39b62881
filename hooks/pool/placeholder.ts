import type { GPUStockPool } from "../api/pool.ts";
import { address } from "../grants/mail.ts";
import { isReady } from "../kube/diagnosis.ts";
import { ANNOTATION, LABEL, ROUTE } from "../kube/labels.ts";
import { digest, STOCK_PRIORITY_CLASS, slotName, WORKER_CONTAINER } from "../kube/names.ts";
import type { Deployment, PodSpec } from "../kube/objects.ts";
import { GPUS_OFF, ISOLATED_POD, podSecurity, runAs, UNPRIVILEGED_USER, userImageSecurity } from "../kube/security.ts";
import type { Settings } from "../kube/settings.ts";
import { SIDECAR_ROOM } from "../kube/sidecars.ts";
import {
  gpuTypeAffinity,
  OLD_POD_FIRST,
  placementOf,
  processOf,
  pullPolicy,
  resourcesFor,
  SLEEP,
  unlessEmpty,
} from "../kube/workload.ts";
import type { Slot } from "./observe.ts";

/** What all of a pool's placeholders share. */
export interface Mould {
  pool: GPUStockPool;
  route: string;
  revision: string;
  podSpec: PodSpec;
}

export interface PlaceholderPlan {
  replicas: 0 | 1;
  /** Leave the pod as it is, even if the pool has changed. */
  frozen?: boolean;
  /** Records on the Deployment that this grant has ended. */
  endedGrant?: string;
  /** Replace the pod with one that names the ended grant. */
  renew?: boolean;
}

export function mouldFor(pool: GPUStockPool, settings: Settings): Mould {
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

export function placeholderFor(mould: Mould, slot: Slot, plan: PlaceholderPlan): Deployment {
  const { name } = mould.pool.metadata;
  const labels = { [LABEL.pool]: name, [LABEL.slot]: String(slot.index) };
  const before = slot.applied?.spec?.template;
  const stamps = before?.metadata?.annotations ?? {};
  const kept = plan.frozen || stamps[ANNOTATION.revision] === mould.revision ? before?.spec : undefined;
  const afterGrant = plan.renew ? plan.endedGrant : stamps[ANNOTATION.afterGrant];
  const annotations = {
    [ANNOTATION.revision]: (kept && stamps[ANNOTATION.revision]) ?? mould.revision,
    ...(afterGrant && { [ANNOTATION.afterGrant]: afterGrant }),
  };
  return {
    apiVersion: "apps/v1",
    kind: "Deployment",
    metadata: {
      name: slotName(name, slot.index),
      labels,
      annotations: plan.endedGrant ? { [ANNOTATION.afterGrant]: plan.endedGrant } : undefined,
    },
    spec: {
      replicas: plan.replicas,
      revisionHistoryLimit: 0,
      strategy: OLD_POD_FIRST,
      selector: { matchLabels: labels },
      template: {
        metadata: { labels: { ...labels, [ROUTE.pool]: mould.route }, annotations },
        spec: kept ?? mould.podSpec,
      },
    },
  };
}

/**
 * The node of a slot that can be granted. Its ready pod must name the slot's last grant: having seen
 * that pod, we have seen every pod of the last holder too, however far our view of pods lags.
 */
export function warmNode(
  mould: Mould,
  { lease, occupants, deployment, applied, placeholders }: Slot,
): string | undefined {
  const stamps = applied?.spec?.template.metadata?.annotations;
  if (lease || occupants.length > 0 || !deployment || deployment.metadata.deletionTimestamp) return undefined;
  if (applied?.spec?.replicas !== 1 || stamps?.[ANNOTATION.revision] !== mould.revision) return undefined;
  return placeholders.find(
    (pod) =>
      isReady(pod) &&
      pod.metadata.annotations?.[ANNOTATION.revision] === mould.revision &&
      pod.metadata.annotations[ANNOTATION.afterGrant] === stamps[ANNOTATION.afterGrant] &&
      (pod.metadata.creationTimestamp ?? "") >= (deployment.metadata.creationTimestamp ?? ""),
  )?.spec?.nodeName;
}
