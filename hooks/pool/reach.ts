import type { Claim } from "../grants/claim.ts";
import type { SlotShape } from "../grants/shape.ts";
import { canonicalJson } from "../kube/names.ts";
import type { Node, NodeSelectorTerm } from "../kube/objects.ts";
import { repellingTaint, selectsNode } from "../kube/selectors.ts";
import { listOf } from "../kube/status.ts";
import { gpuTypeTerms, placementOf } from "../kube/workload.ts";
import type { Seen } from "./observe.ts";
// What the scheduler will say about a unit's pod on a node, asked before a placeholder gives way to it.

/** Why the scheduler puts no pod with this placement on the node. */
export function whyUnavailable({ nodes, pool }: Seen, name: string, placement: SlotShape): string | undefined {
  const node = nodes?.get(name);
  // A slot from before the pool's nodeSelector changed may be on a node that we no longer watch.
  const isWatched =
    nodes && canonicalJson(placement.nodeSelector ?? {}) === canonicalJson(pool.spec.nodeSelector ?? {});
  if (!node) return isWatched ? `Node ${name} is gone, or no longer matches the pool.` : undefined;
  const { tolerations } = placementOf(placement);
  const cordon = node.spec?.unschedulable ? [{ key: "node.kubernetes.io/unschedulable", effect: "NoSchedule" }] : [];
  if (repellingTaint(cordon, tolerations)) return `Node ${name} is cordoned.`;
  if (node.status?.conditions?.some(({ type, status }) => type === "Ready" && status !== "True"))
    return `Node ${name} is not Ready.`;
  const taint = repellingTaint(node.spec?.taints, tolerations);
  return taint && `Node ${name} has the taint ${taint.key}.`;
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
