import type { GPUStorage } from "../api/storage.ts";
import { isFinished, isTerminating, oldestFirst } from "../kube/diagnosis.ts";
import type { Pod, Toleration } from "../kube/objects.ts";
import { unlessEmpty } from "../kube/workload.ts";

/** Where a helper pod may run. */
export interface Placement {
  nodeSelector?: Record<string, string>;
  tolerations?: Toleration[];
  /** The node on which the volume is in use. */
  node?: string;
}

/** Of the pods that use a volume, the one whose node has it attached. One that is ending gives way to its successor. */
export function anchorOf(pods: Pod[]): Pod | undefined {
  const placed = pods.filter((pod) => pod.spec?.nodeName && !isFinished(pod)).toSorted(oldestFirst);
  return placed.find((pod) => !isTerminating(pod)) ?? placed[0];
}

/** The storage's own placement; or, beside an anchor, that pod's node and what it tolerates to be there. */
export function placementFor({ spec }: GPUStorage, anchor: Pod | undefined): Placement {
  const tolerations = [...spec.tolerations, ...(anchor?.spec?.tolerations ?? [])];
  return {
    nodeSelector: Object.keys(spec.nodeSelector ?? {}).length > 0 ? spec.nodeSelector : undefined,
    tolerations: unlessEmpty(tolerations),
    node: anchor?.spec?.nodeName,
  };
}
