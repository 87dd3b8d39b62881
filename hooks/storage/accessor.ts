import type { AccessorReason, GPUStorage, StorageStatus } from "../api/storage.ts";
import { isReady, workloadTrouble } from "../kube/diagnosis.ts";
import { echo, lastApplied } from "../kube/echo.ts";
import { ANNOTATION } from "../kube/labels.ts";
import { accessorName, digest, serviceHost } from "../kube/names.ts";
import type { Deployment, KubeObject, Pod, PodTemplateSpec, Service } from "../kube/objects.ts";
import { GPUS_OFF, ISOLATED_POD, podSecurity, runAs, UNPRIVILEGED_USER } from "../kube/security.ts";
import type { Settings } from "../kube/settings.ts";
import type { Fact } from "../kube/status.ts";
import { nodeAffinityFor } from "../kube/workload.ts";
import { allowsMany, isBound } from "./claim.ts";
import { childMetadata, helperLabels, helperSelector } from "./labels.ts";
import type { Seen } from "./observe.ts";
import { anchorOf, type Placement, placementFor } from "./placement.ts";

const PORT = 5000;

export interface Accessor {
  children: KubeObject[];
  status: NonNullable<StorageStatus["accessor"]>;
  fact?: Fact;
}

/** The units that hold the volume or wait for it. */
interface Users {
  holders: string[];
  waiting: string[];
  holderPods: Pod[];
}

export function planAccessor(seen: Seen, users: Users, settings: Settings): Accessor {
  const { storage, volume, accessorDeployment: existing } = seen;
  if (!storage.spec.accessor.enabled) return { children: [], status: { phase: "Disabled" } };
  const { claim } = volume;
  const pause = pauseOf(seen, users);
  const anchor = allowsMany(claim) ? undefined : (anchorOf(users.holderPods) ?? anchorOf(seen.readerPods));
  // A deleted PVC lasts as long as a pod uses it, and that is its owner's last chance to save the data.
  const deployment =
    volume.failing && existing
      ? echo(existing)
      : accessorDeployment(storage, pause ? 0 : 1, templateFor(storage, anchor, existing, settings));

  const serviceName = accessorName(storage.metadata.name);
  const accessURL = `http://${serviceHost(serviceName, storage.metadata.namespace)}:${PORT}${prefixOf(storage)}/`;
  const [phase, message] = judge(seen, pause, accessURL);
  return {
    children: claim ? [deployment, accessorService(storage)] : [],
    status: claim ? { phase, serviceName, accessURL } : { phase },
    fact: {
      type: "AccessorReady",
      holds: phase === "Ready",
      reason: `StorageAccessor${phase}` satisfies AccessorReason,
      message,
    },
  };
}

function pauseOf({ volume: { claim }, filled }: Seen, { holders, waiting }: Users): string | undefined {
  if (!claim) return "Waiting for the volume.";
  if (!filled) return "Waiting for the prepare to succeed.";
  // As the first consumer, the accessor would tie the volume to a node that may have no GPU.
  if (!isBound(claim)) return "Paused until the volume is bound, so that the first unit decides where it lands.";
  const single = claim.spec?.accessModes?.includes("ReadWriteOncePod") && holders.length + waiting.length > 0;
  return single ? "Paused, because the PVC is ReadWriteOncePod and a unit needs it." : undefined;
}

function judge(seen: Seen, pause: string | undefined, url: string): ["Pending" | "Ready" | "Failed", string] {
  if (pause) return ["Pending", pause];
  if (seen.accessorPods.some(isReady)) return ["Ready", `Serving the files at ${url}`];
  const trouble = workloadTrouble(seen.accessorDeployment, seen.accessorPods);
  if (!trouble) return ["Pending", "The accessor is starting."];
  return [trouble.reason === "Unschedulable" ? "Pending" : "Failed", trouble.message];
}

const prefixOf = ({ metadata }: GPUStorage): string => `/storage/${metadata.namespace}/${metadata.name}`;

/** While its place is the same, the template stays as first rendered, so that an upgrade restarts nothing. */
function templateFor(
  storage: GPUStorage,
  anchor: Pod | undefined,
  existing: Deployment | undefined,
  settings: Settings,
): PodTemplateSpec {
  const placement = { ...placementFor(storage, anchor), ...(anchor && { nodeSelector: undefined }) };
  const before = existing && lastApplied(existing)?.spec?.template;
  const same = before?.metadata?.annotations?.[ANNOTATION.revision] === digest(placement);
  return before && same ? before : accessorPod(storage, placement, settings);
}

const accessorPod = (storage: GPUStorage, placement: Placement, settings: Settings): PodTemplateSpec => ({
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
          String(PORT),
          "--path-prefix",
          prefixOf(storage),
          "--allow-search",
          "--allow-archive",
        ],
        env: [GPUS_OFF],
        ports: [{ name: "http", containerPort: PORT }],
        readinessProbe: { httpGet: { path: `${prefixOf(storage)}/__dufs__/health`, port: PORT }, periodSeconds: 5 },
        resources: { requests: { cpu: "10m", memory: "32Mi" }, limits: { cpu: "500m", memory: "256Mi" } },
        securityContext: { ...runAs(UNPRIVILEGED_USER), readOnlyRootFilesystem: true },
        terminationMessagePolicy: "FallbackToLogsOnError",
        volumeMounts: [{ name: "data", mountPath: "/data", readOnly: true }],
      },
    ],
    volumes: [{ name: "data", persistentVolumeClaim: { claimName: storage.metadata.name } }],
  },
});

const accessorDeployment = (storage: GPUStorage, replicas: number, template: PodTemplateSpec): Deployment => ({
  apiVersion: "apps/v1",
  kind: "Deployment",
  metadata: childMetadata(storage, accessorName(storage.metadata.name)),
  spec: {
    replicas,
    revisionHistoryLimit: 1,
    // The old pod goes first: it keeps the volume from the node where the new one must run.
    strategy: { type: "Recreate" },
    selector: { matchLabels: helperSelector(storage.metadata.name, "accessor") },
    template,
  },
});

const accessorService = (storage: GPUStorage): Service => ({
  apiVersion: "v1",
  kind: "Service",
  metadata: childMetadata(storage, accessorName(storage.metadata.name)),
  spec: {
    selector: helperSelector(storage.metadata.name, "accessor"),
    ports: [{ name: "http", port: PORT, targetPort: PORT }],
  },
});
