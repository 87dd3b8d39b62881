import { API_VERSION, PLURAL } from "../api/group.ts";
import { parseUnit } from "../api/parse.ts";
import { address, offersAndGrantsRule } from "../grants/config-map.ts";
import { ROUTE } from "../kube/labels.ts";
import type { Parent, RelatedRule } from "../kube/protocol.ts";
import { referenceRules } from "./references.ts";
import { plainPvcsOf } from "./workload/pod.ts";

/** Two label rules and no more: Metacontroller evaluates every unit's rules on every pod's event. */
export function relatedRules(parent: Parent): RelatedRule[] {
  const { namespace, uid } = parent.metadata;
  const parsed = parseUnit(parent);
  const spec = parsed.ok ? parsed.value.spec : undefined;
  const names = [...new Set([...mountedNames(parent), ...(spec ? plainPvcsOf(spec) : [])])];
  const labelSelector = { matchLabels: { [ROUTE.unit]: address.unit(uid) } };
  return [
    offersAndGrantsRule(parent),
    { apiVersion: "v1", resource: "pods", namespace, labelSelector },
    ...(names.length > 0 ? [{ apiVersion: API_VERSION, resource: PLURAL.GPUStorage, namespace, names }] : []),
    ...(spec ? referenceRules(spec, namespace) : []),
  ];
}

/** Read from the raw spec, so that a unit with an invalid one still sees its storages. */
function mountedNames({ spec }: Parent): string[] {
  const mounts = (spec as { storageMounts?: unknown } | null | undefined)?.storageMounts;
  const names = Array.isArray(mounts) ? mounts.map((mount) => mount?.name) : [];
  return names.filter((name) => typeof name === "string");
}
