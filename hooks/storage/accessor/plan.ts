import type { AccessorReason, GPUStorage, StorageStatus } from "../../api/storage.ts";
import { isReady, workloadTrouble } from "../../kube/diagnosis.ts";
import { echo, lastApplied } from "../../kube/echo.ts";
import { ANNOTATION } from "../../kube/labels.ts";
import { accessorName, digest, serviceHost } from "../../kube/names.ts";
import type { Deployment, KubeObject, Pod, PodTemplateSpec } from "../../kube/objects.ts";
import type { Settings } from "../../kube/settings.ts";
import type { Fact } from "../../kube/status.ts";
import type { VolumeUsers } from "../grants.ts";
import type { Seen } from "../observe.ts";
import { anchorOf, placementFor } from "../placement.ts";
import { allowsMany, isBound } from "../volume/pvc.ts";
import { ACCESSOR_PORT, accessorDeployment, accessorPod, accessorService, prefixOf } from "./workload.ts";

export interface Accessor {
  children: KubeObject[];
  status: NonNullable<StorageStatus["accessor"]>;
  fact?: Fact;
}

export function planAccessor(seen: Seen, users: VolumeUsers, settings: Settings): Accessor {
  const { storage, volume, accessorDeployment: existing } = seen;
  if (!storage.spec.accessor.enabled) return { children: [], status: { phase: "Disabled" } };
  const { pvc } = volume;
  const pause = pauseOf(seen, users);
  const anchor = allowsMany(pvc) ? undefined : (anchorOf(users.holderPods) ?? anchorOf(seen.readerPods));
  // A deleted PVC lasts as long as a pod uses it, and that is its owner's last chance to save the data.
  const deployment =
    volume.failing && existing
      ? echo(existing)
      : accessorDeployment(storage, pause ? 0 : 1, templateFor(storage, anchor, existing, settings));

  const serviceName = accessorName(storage.metadata.name);
  const accessURL = `http://${serviceHost(serviceName, storage.metadata.namespace)}:${ACCESSOR_PORT}${prefixOf(storage)}/`;
  const [phase, message] = judge(seen, pause, accessURL);
  return {
    children: pvc ? [deployment, accessorService(storage)] : [],
    status: pvc ? { phase, serviceName, accessURL } : { phase },
    fact: {
      type: "AccessorReady",
      holds: phase === "Ready",
      reason: `StorageAccessor${phase}` satisfies AccessorReason,
      message,
    },
  };
}

function pauseOf({ volume: { pvc }, filled }: Seen, { holders, waiting }: VolumeUsers): string | undefined {
  if (!pvc) return "Waiting for the volume.";
  if (!filled) return "Waiting for the prepare to succeed.";
  // As the first consumer, the accessor would tie the volume to a node that may have no GPU.
  if (!isBound(pvc)) return "Paused until the volume is bound, so that the first unit decides where it lands.";
  const single = pvc.spec?.accessModes?.includes("ReadWriteOncePod") && holders.length + waiting.length > 0;
  return single ? "Paused, because the PVC is ReadWriteOncePod and a unit needs it." : undefined;
}

function judge(seen: Seen, pause: string | undefined, url: string): ["Pending" | "Ready" | "Failed", string] {
  if (pause) return ["Pending", pause];
  if (seen.accessorPods.some(isReady)) return ["Ready", `Serving the files at ${url}`];
  const trouble = workloadTrouble(seen.accessorDeployment, seen.accessorPods);
  if (!trouble) return ["Pending", "The accessor is starting."];
  return [trouble.reason === "Unschedulable" ? "Pending" : "Failed", trouble.message];
}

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
