import type { LabelSelector, LabelSelectorRequirement } from "kubernetes-types/meta/v1.js";
import type { Node, NodeSelectorTerm, Taint, Toleration } from "./objects.ts";

type Labels = Record<string, string> | undefined;

export function meetsRequirement({ key, operator, values = [] }: LabelSelectorRequirement, labels: Labels): boolean {
  const value = labels?.[key];
  switch (operator) {
    case "In":
      return value !== undefined && values.includes(value);
    case "NotIn":
      return value === undefined || !values.includes(value);
    case "Exists":
      return value !== undefined;
    case "DoesNotExist":
      return value === undefined;
    case "Gt":
      return Number(value) > Number(values[0]);
    case "Lt":
      return Number(value) < Number(values[0]);
    default:
      return false;
  }
}

export function selects({ matchLabels, matchExpressions }: LabelSelector, labels: Labels): boolean {
  for (const key in matchLabels) if (labels?.[key] !== matchLabels[key]) return false;
  return matchExpressions?.every((requirement) => meetsRequirement(requirement, labels)) ?? true;
}

/** Terms are alternatives, as in a node affinity. */
export const selectsNode = (terms: NodeSelectorTerm[], { metadata: { name, labels } }: Node): boolean =>
  terms.some(
    ({ matchExpressions, matchFields = [] }) =>
      selects({ matchExpressions }, labels) &&
      matchFields.every((field) => meetsRequirement(field, { "metadata.name": name })),
  );

/** The terms that select the nodes which all of these select. Undefined if there is no condition. */
export const allOf = (...conditions: (NodeSelectorTerm[] | undefined)[]): NodeSelectorTerm[] | undefined =>
  conditions.reduce(
    (all, terms) => (all && terms ? all.flatMap((a) => terms.map((b) => both(a, b))) : (all ?? terms)),
    undefined,
  );

function both(a: NodeSelectorTerm, b: NodeSelectorTerm): NodeSelectorTerm {
  const matchExpressions = [...(a.matchExpressions ?? []), ...(b.matchExpressions ?? [])];
  const matchFields = [...(a.matchFields ?? []), ...(b.matchFields ?? [])];
  return { ...(matchExpressions.length > 0 && { matchExpressions }), ...(matchFields.length > 0 && { matchFields }) };
}

/** The first taint that keeps a new pod with these tolerations off the node. */
export const repellingTaint = (taints: Taint[] = [], tolerations: Toleration[] = []): Taint | undefined =>
  taints.find((taint) => taint.effect !== "PreferNoSchedule" && !tolerations.some((each) => tolerates(each, taint)));

const tolerates = ({ key, operator, value, effect }: Toleration, taint: Taint): boolean =>
  (!effect || effect === taint.effect) &&
  (!key || key === taint.key) &&
  (operator === "Exists" || (value ?? "") === (taint.value ?? ""));
