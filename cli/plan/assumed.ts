import { parseUnit } from "../../hooks/api/parse.ts";
import type { Parent } from "../../hooks/kube/protocol.ts";
import { type Reference, referencesOf } from "../../hooks/unit/references.ts";
import { keyFor, keyOf, type Stored } from "../../simulator/api/kinds.ts";

const CLAIM_SPEC = { accessModes: ["ReadWriteMany"], resources: { requests: { storage: "1Gi" } } };

function neededBy(unit: Stored): (Reference & { namespace?: string })[] {
  const parsed = parseUnit(unit as Parent);
  const references = parsed.ok ? referencesOf(parsed.value.spec) : [];
  return references
    .filter(({ optional }) => !optional)
    .map((each) => ({ ...each, namespace: unit.metadata.namespace }));
}

/** An object for each one that the units refer to, with every key that they read. A unit starts no pod without them. */
export function standInsFor(objects: Stored[]): Stored[] {
  const needed = objects.filter(({ kind }) => kind === "GPUUnit").flatMap(neededBy);
  const storages = new Set(objects.filter(({ kind }) => kind === "GPUStorage").map(keyOf));
  return needed.flatMap(({ kind, name, namespace }): Stored[] => {
    const object = { apiVersion: "v1", kind, metadata: { name, namespace } };
    if (kind === "PersistentVolumeClaim")
      return storages.has(keyFor(namespace, name)) ? [] : [{ ...object, spec: CLAIM_SPEC }];
    const same = needed.filter((other) => other.kind === kind && other.name === name && other.namespace === namespace);
    const keys = same.flatMap((other) => other.keys);
    return [{ ...object, ...(keys.length > 0 && { data: Object.fromEntries(keys.map((key) => [key, ""])) }) }];
  });
}
