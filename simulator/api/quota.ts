import { isFinished } from "../../hooks/kube/diagnosis.ts";
import type { PersistentVolumeClaim, Pod } from "../../hooks/kube/objects.ts";
import { milli } from "../../hooks/kube/quantity.ts";
import { podAmounts, stated } from "../../hooks/kube/resources.ts";
import { meetsRequirement } from "../../hooks/kube/selectors.ts";
import type { Kind, Kinds, Stored } from "./kinds.ts";
import type { ObjectIndex } from "./object-index.ts";
import { requestedSize } from "./validation.ts";

/** The ResourceQuota admission plugin's reason to refuse a new object. */
export function quotaRefusal(object: Stored, cluster: ObjectIndex): string | undefined {
  const inNamespace = ({ metadata }: Stored): boolean => metadata.namespace === object.metadata.namespace;
  for (const quota of cluster.list("ResourceQuota").filter(inNamespace)) {
    if (!covers(quota, object)) continue;
    for (const [item, hard] of Object.entries(quota.spec?.hard ?? {})) {
      const silent = object.kind === "Pod" ? silentContainers(object as Pod, item) : [];
      if (silent.length > 0) return `failed quota: ${quota.metadata.name}: must specify ${item} for: ${silent}`;
      const requested = usage(object, item);
      if (requested === 0) continue;
      const used = usedOf(quota, item, cluster.list(object.kind as Kind));
      if (used + requested <= milli(hard)) continue;
      const amounts = `requested: ${item}=${requested / 1000}, used: ${item}=${used / 1000}, limited: ${item}=${hard}`;
      return `exceeded quota: ${quota.metadata.name}, ${amounts}`;
    }
  }
  return undefined;
}

/** How much of a quota's item these objects use, in thousandths. */
export const usedOf = (quota: Kinds["ResourceQuota"], item: string, objects: Stored[]): number =>
  objects
    .filter((other) => other.metadata.namespace === quota.metadata.namespace && covers(quota, other))
    .reduce((sum, other) => sum + usage(other, item), 0);

/** Of the scopes, only PriorityClass is simulated. A quota with another is taken to cover nothing. */
function covers({ spec }: Kinds["ResourceQuota"], object: Stored): boolean {
  const priorityClass = (object as Pod).spec?.priorityClassName;
  const labels = priorityClass ? { PriorityClass: priorityClass } : undefined;
  const scopes = [
    ...(spec?.scopes ?? []).map((scopeName) => ({ scopeName, operator: "Exists" })),
    ...(spec?.scopeSelector?.matchExpressions ?? []),
  ];
  return scopes.every(
    (scope) =>
      object.kind === "Pod" &&
      scope.scopeName === "PriorityClass" &&
      meetsRequirement({ ...scope, key: scope.scopeName }, labels),
  );
}

const sideOf = (item: string): "requests" | "limits" => (item.startsWith("limits.") ? "limits" : "requests");

const resourceOf = (item: string): string => item.replace(/^(requests|limits)\./, "");

function usage(object: Stored, item: string): number {
  if (object.kind === "Pod" && isFinished(object as Pod)) return 0;
  const plural = `${object.kind.toLowerCase()}s`;
  if (item === plural || item.split(".")[0] === `count/${plural}`) return milli(1);
  if (object.kind === "Pod") return podAmounts(object as Pod, sideOf(item))[resourceOf(item)] ?? 0;
  const isVolume = object.kind === "PersistentVolumeClaim" && item === "requests.storage";
  return isVolume ? milli(requestedSize(object as PersistentVolumeClaim)) : 0;
}

function silentContainers({ spec }: Pod, item: string): string[] {
  if (!["cpu", "memory"].includes(resourceOf(item))) return [];
  return [...(spec?.initContainers ?? []), ...(spec?.containers ?? [])]
    .filter((container) => stated(container, sideOf(item))[resourceOf(item)] === undefined)
    .map(({ name }) => name);
}
