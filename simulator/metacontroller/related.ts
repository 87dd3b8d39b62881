import type { ObjectMap, RelatedRule } from "../../hooks/kube/protocol.ts";
import { selects } from "../../hooks/kube/selectors.ts";
import { isClusterScoped, keyOf, kindOfResource, type Stored } from "../api/kinds.ts";
import type { ObjectIndex } from "../api/object-index.ts";

export function matchesRule(rule: RelatedRule, { kind, metadata }: Stored): boolean {
  if (kindOfResource(rule.resource) !== kind) return false;
  if (rule.namespace && !isClusterScoped(kind) && rule.namespace !== metadata.namespace) return false;
  // An empty list of names, like none, selects everything.
  if (rule.names?.length) return rule.names.includes(metadata.name);
  return !rule.labelSelector || selects(rule.labelSelector, metadata.labels);
}

export function relatedObjects(rules: RelatedRule[], cache: ObjectIndex): Stored[] {
  return rules.flatMap((rule) => {
    if (rule.names?.length && rule.labelSelector)
      throw new Error("A related rule cannot have both names and a labelSelector.");
    return cache.list(kindOfResource(rule.resource)).filter((object) => matchesRule(rule, object));
  });
}

export function toObjectMap(objects: Stored[]): ObjectMap {
  const map: ObjectMap = {};
  for (const object of objects) {
    const type = `${object.kind}.${object.apiVersion}`;
    const group = map[type] ?? {};
    map[type] = group;
    group[keyOf(object)] = object;
  }
  return map;
}
