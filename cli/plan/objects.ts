import { mergePatch } from "../../hooks/kube/merge-patch.ts";
import { sortedCopy } from "../../simulator/api/json.ts";
import type { Stored } from "../../simulator/api/kinds.ts";
import { LAST_APPLIED } from "../../simulator/metacontroller/children.ts";
import { yamlOf } from "../manifests/write.ts";
import type { Plan } from "./plan.ts";

/** Both annotations repeat the whole object, secrets included. */
const BOOKKEEPING = {
  resourceVersion: null,
  annotations: { [LAST_APPLIED]: null, "kubectl.kubernetes.io/last-applied-configuration": null },
};

/** Each parent and then its children, as documents of YAML or as one JSON `List`. */
export function formatObjects({ families }: Plan, format: "yaml" | "json"): string {
  const items = families.flatMap(({ parent, children }) => [parent, ...children]).map(printable);
  if (format === "json") return `${JSON.stringify({ apiVersion: "v1", kind: "List", items }, undefined, 2)}\n`;
  return items.map(yamlOf).join("---\n");
}

function printable(object: Stored): Stored {
  const hasToken = (object.spec as { ssh?: { token?: string } } | undefined)?.ssh?.token !== undefined;
  const shown = mergePatch(object, {
    metadata: BOOKKEEPING,
    ...(object.kind === "Secret" && { data: null, stringData: null }),
    ...(hasToken && { spec: { ssh: { token: "(hidden)" } } }),
  }) as unknown as Stored;
  const isBare = Object.keys(shown.metadata.annotations ?? {}).length === 0;
  return sortedCopy(isBare ? { ...shown, metadata: { ...shown.metadata, annotations: undefined } } : shown);
}
