import { isTerminating } from "../../kube/diagnosis.ts";
import { volumeRoute } from "../../kube/labels.ts";
import type { Pod } from "../../kube/objects.ts";
import { objectNamed, objectsOf, type Parent, type SyncRequest } from "../../kube/protocol.ts";
import { conditionOf } from "../../kube/status.ts";
import { anchorOf } from "../placement.ts";
import { isFilled, progressOf } from "../volume/progress.ts";
import { allowsMany } from "../volume/pvc.ts";

const STORAGES = "GPUStorage.runtime.lokiwager.io/v1alpha1";

/** The storage that a copy reads. */
export interface Source {
  /** Why it cannot be read now. */
  obstacle?: string;
  /** The pod of the unit that holds it, if only one node can mount it. */
  holder?: Pod;
}

export function observeSource({ parent, related }: SyncRequest, name: string | undefined): Source {
  if (name === undefined) return {};
  const { namespace } = parent.metadata;
  const find = (wanted: string): Parent | undefined =>
    wanted === parent.metadata.name ? parent : objectNamed(related, STORAGES, namespace, wanted);
  const source = find(name);
  if (!source) {
    return {
      obstacle: `The source, GPUStorage ${name}, does not exist in namespace ${namespace}. Create it, or correct prepare.fromStorageName.`,
    };
  }
  const pvc = objectNamed(related, "PersistentVolumeClaim.v1", namespace, name);
  const ready = conditionOf(source, "Ready");
  // The source's status may be older than its PVC, so the PVC has to agree.
  if (ready?.status === "True" && pvc && !isTerminating(pvc) && isFilled(progressOf(pvc))) {
    const users = objectsOf(related, "Pod.v1").filter((pod) => pod.metadata.labels?.[volumeRoute(name)] === "unit");
    return allowsMany(pvc) ? {} : { holder: anchorOf(users) };
  }
  const cycle = cycleFrom(parent.metadata.name, find);
  if (cycle)
    return {
      obstacle: `These storages copy each other in a cycle: ${cycle.join(" -> ")}. Give one of them another prepare.`,
    };
  // Only the reason is quoted: storages that quoted each other's messages could do so without end.
  const reason = ready?.status === "False" ? ` (${ready.reason})` : "";
  return { obstacle: `Waiting for the source, GPUStorage ${name}, to be Ready${reason}.` };
}

function cycleFrom(start: string, find: (name: string) => Parent | undefined): string[] | undefined {
  const path: string[] = [];
  let name: unknown = start;
  while (typeof name === "string") {
    if (path.includes(name)) return [...path.slice(path.indexOf(name)), name];
    path.push(name);
    const storage = find(name);
    if (!storage || (name !== start && conditionOf(storage, "Prepared")?.status === "True")) return undefined;
    name = (storage.spec as { prepare?: { fromStorageName?: unknown } } | undefined)?.prepare?.fromStorageName;
  }
  return undefined;
}
