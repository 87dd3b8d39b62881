import type { LabelSelector, LabelSelectorRequirement } from "kubernetes-types/meta/v1.js";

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
    default:
      throw new Error(`The in-memory cluster has no selector operator "${operator}".`);
  }
}

export function selects({ matchLabels, matchExpressions }: LabelSelector, labels: Labels): boolean {
  for (const key in matchLabels) if (labels?.[key] !== matchLabels[key]) return false;
  return matchExpressions?.every((requirement) => meetsRequirement(requirement, labels)) ?? true;
}
