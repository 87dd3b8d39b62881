import type { GPUStorage } from "../api/storage.ts";
import { isFinished, isTerminating, oldestFirst } from "../kube/diagnosis.ts";
import type { Affinity, Pod, Toleration } from "../kube/objects.ts";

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
    ...(Object.keys(spec.nodeSelector ?? {}).length > 0 && { nodeSelector: spec.nodeSelector }),
    ...(tolerations.length > 0 && { tolerations }),
    ...(anchor && { node: anchor.spec?.nodeName }),
  };
}

export const onNode = (node: string): Affinity => ({
  nodeAffinity: {
    requiredDuringSchedulingIgnoredDuringExecution: {
      nodeSelectorTerms: [{ matchFields: [{ key: "metadata.name", operator: "In", values: [node] }] }],
    },
  },
});
