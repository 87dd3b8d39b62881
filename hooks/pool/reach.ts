import type { Claim } from "../grants/claim.ts";
import { isLive, isPlaced } from "../kube/diagnosis.ts";
import { ANNOTATION } from "../kube/labels.ts";
import type { Node, NodeSelectorTerm } from "../kube/objects.ts";
import { repellingTaint, selectsNode } from "../kube/selectors.ts";
import { listOf } from "../kube/status.ts";
import { gpuTypeTerms } from "../kube/workload.ts";
import type { Seen, Slot } from "./observe.ts";
// What the scheduler will say about a unit's pod on a node, asked before a placeholder gives way to it.

/**
 * Why the scheduler puts no pod of the pool on the node. Admission and RuntimeClasses add tolerations, so a taint
 * counts only if a pod of the slot shows that it is not tolerated.
 */
export function whyUnavailable({ nodes, template, pool }: Seen, name: string, slot?: Slot): string | undefined {
  const node = nodes?.get(name);
  // A slot from before an edit of the pool may be on a node that we no longer watch.
  const isWatched =
    nodes && slot?.applied?.spec?.template.metadata?.annotations?.[ANNOTATION.revision] === template.revision;
  if (!node) return isWatched ? `Node ${name} is gone, or no longer matches the pool.` : undefined;

  const pod = slot?.occupants.find(isLive) ?? slot?.placeholders.find(isLive);
  const cordon = node.spec?.unschedulable ? [{ key: "node.kubernetes.io/unschedulable", effect: "NoSchedule" }] : [];
  if (repellingTaint(cordon, pod?.spec?.tolerations ?? pool.spec.tolerations)) return `Node ${name} is cordoned.`;
  if (node.status?.conditions?.some(({ type, status }) => type === "Ready" && status !== "True"))
    return `Node ${name} is not Ready.`;
  const taint = pod && repellingTaint(node.spec?.taints, pod.spec?.tolerations);
  if (taint) return `Node ${name} has the taint ${taint.key}.`;
  // A GPU that comes through DRA is not counted on the node.
  const { gpu, gpuResource } = pool.spec;
  const isCounted = gpu && pod && isPlaced(pod) && !("extendedResourceClaimStatus" in (pod.status ?? {}));
  return isCounted && node.status?.allocatable?.[gpuResource] === "0"
    ? `Node ${name} has no healthy ${gpuResource}.`
    : undefined;
}

/** One thing that limits the nodes on which a unit can run. */
export interface Constraint {
  reason: "VolumeOutOfReach" | "NoSlotFits";
  nodes: NodeSelectorTerm[];
  /** What it is, as a sentence with no full stop. */
  text: string;
}

export function constraintsOf({ pool: { spec }, volumeNodes }: Seen, { unit, allocation, needs }: Claim): Constraint[] {
  const constraints: Constraint[] = [];
  for (const pvc of [...allocation.volumes.map(({ storage }) => storage), ...(needs?.pvcs ?? [])]) {
    const nodes = volumeNodes.get(`${unit.namespace}/${pvc}`);
    if (nodes)
      constraints.push({
        reason: "VolumeOutOfReach",
        nodes,
        text: `The volume of ${pvc} can be mounted only where ${inWords(nodes)}`,
      });
  }
  // What the pool ensures for every slot needs no node to prove it, which matters while the pool has none.
  const gpuType = needs?.gpuType === spec.gpuType ? undefined : needs?.gpuType;
  const ofType = gpuTypeTerms({ gpuType, gpuResource: spec.gpuResource });
  if (ofType) constraints.push({ reason: "NoSlotFits", nodes: ofType, text: `spec.gpuType is ${gpuType}` });
  const ensured = { apiVersion: "v1", kind: "Node", metadata: { name: "", labels: spec.nodeSelector } };
  const isEnsured = needs?.nodes?.some(
    ({ matchExpressions = [], matchFields }) =>
      !matchFields &&
      matchExpressions.every(({ operator }) => operator === "In") &&
      selectsNode([{ matchExpressions }], ensured),
  );
  if (needs?.nodes && !isEnsured) {
    constraints.push({
      reason: "NoSlotFits",
      nodes: needs.nodes,
      text: `spec.nodeSelector or spec.affinity asks for a node where ${inWords(needs.nodes)}`,
    });
  }
  return constraints;
}

/** The first constraint that rules the node out. One that we cannot see is left to the scheduler. */
export function unmetOn({ nodes }: Seen, name: string, constraints: Constraint[]): Constraint | undefined {
  const node = nodes?.get(name);
  return node && constraints.find((constraint) => !selectsNode(constraint.nodes, node));
}

/** The pool's nodes that meet all of these. */
export const nodesMeeting = ({ nodes, pool }: Seen, constraints: Constraint[]): Node[] =>
  [...(nodes?.values() ?? [])].filter((node) =>
    [gpuTypeTerms(pool.spec), ...constraints.map((each) => each.nodes)].every(
      (terms) => !terms || selectsNode(terms, node),
    ),
  );

const inWords = (terms: NodeSelectorTerm[]): string =>
  listOf(
    terms.map(({ matchExpressions = [], matchFields = [] }) =>
      [...matchExpressions, ...matchFields]
        .map(({ key, operator, values = [] }) =>
          `${key} ${operator === "In" ? "is" : operator} ${values.slice(0, 5).join(" or ")}`.trim(),
        )
        .join(" and "),
    ),
  );
