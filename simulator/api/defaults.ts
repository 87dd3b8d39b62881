import { type Fields, isFields } from "../../hooks/kube/fields.ts";
import type { PersistentVolumeClaim, Pod, Secret } from "../../hooks/kube/objects.ts";
import { canonicalQuantity } from "../../hooks/kube/quantity.ts";
import { asStored } from "./as-stored.ts";
import type { Stored } from "./kinds.ts";
import type { ObjectIndex } from "./object-index.ts";

const CLAIM_FINALIZER = "kubernetes.io/pvc-protection";
export const DEFAULT_CLASS = "storageclass.kubernetes.io/is-default-class";

const TEXT_MAPS = new Set(["annotations", "labels", "matchLabels", "nodeSelector", "data"]);
const QUANTITY_MAPS = new Set(["requests", "limits", "hard"]);
const FALSE_IS_ABSENT = new Set(["paused", "hostNetwork", "publishNotReadyAddresses", "readOnly"]);

/** An object as the API server would store it. A hook that writes it otherwise causes a write on every sync. */
export function withDefaults(object: Stored, cluster: ObjectIndex, before?: Stored): Stored {
  if (object.kind.startsWith("GPU")) return { ...object, spec: asStored({ ...object, status: undefined }).spec };
  // A pod's spec comes from a template or a guard, and neither is ever updated.
  if (object.kind === "Pod")
    return before ? object : { ...object, status: { phase: "Pending" } satisfies Pod["status"] };
  const stored = normalized(object) as Stored;
  if (object.kind === "Secret") return encodedSecret(stored as Secret);
  if (object.kind === "PersistentVolumeClaim" && !before) return newClaim(stored as PersistentVolumeClaim, cluster);
  return stored;
}

/** Go leaves out empty lists and strings, and writes each quantity in one way. */
function normalized(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(normalized);
  if (!isFields(value)) return value;
  const kept: Fields = {};
  for (const key in value) {
    const field = value[key];
    if (isOmitted(key, field)) continue;
    if (key === "status") kept[key] = field;
    else if (TEXT_MAPS.has(key)) kept[key] = { ...(field as Fields) };
    // In a LimitRange, `limits` is a list.
    else if (QUANTITY_MAPS.has(key) && !Array.isArray(field))
      kept[key] = mapValues(field as Record<string, string>, canonicalQuantity);
    else kept[key] = key === "sizeLimit" ? canonicalQuantity(field as string) : normalized(field);
  }
  return kept;
}

function isOmitted(key: string, value: unknown): boolean {
  if (value === undefined || value === null) return true;
  if (value === "") return key !== "storageClassName";
  if (value === false) return FALSE_IS_ABSENT.has(key);
  if (Array.isArray(value)) return value.length === 0;
  return (TEXT_MAPS.has(key) || QUANTITY_MAPS.has(key)) && Object.keys(value).length === 0;
}

const mapValues = (map: Record<string, string>, change: (value: string) => string): Record<string, string> =>
  Object.fromEntries(Object.entries(map).map(([key, value]) => [key, change(value)]));

function encodedSecret({ stringData, ...secret }: Secret): Secret {
  const encoded = mapValues(stringData ?? {}, (text) => Buffer.from(text).toString("base64"));
  return { type: "Opaque", ...secret, ...(stringData && { data: { ...secret.data, ...encoded } }) };
}

function newClaim(claim: PersistentVolumeClaim, cluster: ObjectIndex): PersistentVolumeClaim {
  const fallback = cluster
    .list("StorageClass")
    .findLast(({ metadata }) => metadata.annotations?.[DEFAULT_CLASS] === "true");
  return {
    ...claim,
    metadata: { ...claim.metadata, finalizers: [CLAIM_FINALIZER] },
    spec: { storageClassName: fallback?.metadata.name, volumeMode: "Filesystem", ...claim.spec },
    status: { phase: "Pending" },
  };
}
