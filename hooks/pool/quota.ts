import type { Claim } from "../grants/claim.ts";
import { quotaUseOf, type SlotShape } from "../grants/shape.ts";
import { STOCK_PRIORITY_CLASS, UNIT_PRIORITY_CLASS } from "../kube/names.ts";
import type { ResourceQuota } from "../kube/objects.ts";
import { milli } from "../kube/quantity.ts";
import { meetsRequirement } from "../kube/selectors.ts";
import type { Seen } from "./observe.ts";

/** `cpu` in a quota means `requests.cpu`. */
const itemOf = (name: string): string =>
  ["cpu", "memory", "ephemeral-storage"].includes(name) ? `requests.${name}` : name;

/**
 * What the quota will say about a unit's pod. `ahead` is how many other pods of its namespace are about to be created;
 * they are from this pool, so they count as the same size.
 */
export function quotaRefusal(
  { quotas, pool }: Seen,
  claim: Claim,
  shape: SlotShape,
  ahead: number,
): string | undefined {
  const { namespace } = claim.unit;
  for (const { metadata, spec, status } of quotas) {
    if (metadata.namespace !== namespace || !covers(spec, UNIT_PRIORITY_CLASS)) continue;
    // The placeholder counts against this quota too, and makes room when it goes.
    if (namespace === pool.metadata.namespace && covers(spec, STOCK_PRIORITY_CLASS)) continue;
    const use = claim.needs?.quota ?? quotaUseOf(shape);
    for (const [name, hard] of Object.entries(spec?.hard ?? {})) {
      const wanted = use[itemOf(name)] ?? 0;
      if (wanted === 0 || milli(status?.used?.[name]) + wanted * (ahead + 1) <= milli(hard)) continue;
      return (
        `ResourceQuota ${metadata.name} limits ${name} to ${hard}, which leaves no room for the unit's pod. ` +
        "The unit starts once other pods of this namespace end, or the quota is raised."
      );
    }
  }
  return undefined;
}

/** Whether a quota's scopes take in one of our pods with this priority class. */
function covers(spec: ResourceQuota["spec"], priorityClass: string): boolean {
  const scopes = [
    ...(spec?.scopes ?? []).map((scopeName) => ({ scopeName, operator: "Exists" })),
    ...(spec?.scopeSelector?.matchExpressions ?? []),
  ];
  const traits = { PriorityClass: priorityClass, NotTerminating: "", NotBestEffort: "" };
  return scopes.every((scope) => meetsRequirement({ ...scope, key: scope.scopeName }, traits));
}
