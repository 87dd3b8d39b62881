import type { z } from "zod";
import type { Kind } from "../api/group.ts";
import { isFields } from "../kube/fields.ts";
import { LABEL, ROUTE } from "../kube/labels.ts";
import { canonicalJson, digest } from "../kube/names.ts";
import type { ConfigMap } from "../kube/objects.ts";
import type { Parent, RelatedRule } from "../kube/protocol.ts";

type Contents = "offer" | "claim" | "grant" | "notice";

export interface PoolRef {
  namespace: string;
  name: string;
}

/** Label values that route ConfigMaps and pods. A pool's does not use its UID, so a re-created pool finds its holders. */
export const address = {
  everyone: "all",
  namespace: (namespace: string): string => `n${digest(namespace)}`,
  unit: (uid: string): string => `u${digest(uid)}`,
  pool: ({ namespace, name }: PoolRef): string => `p${digest(`${namespace}/${name}`)}`,
};

export const poolTitle = ({ namespace, name }: PoolRef): string => `pool ${namespace}/${name}`;

export const samePool = (a: PoolRef | undefined, b: PoolRef | undefined): boolean =>
  a?.namespace === b?.namespace && a?.name === b?.name;

/** One rule brings a unit its grants, its notices and every offer that may serve it. */
export const offersAndGrantsRule = ({ metadata }: Parent): RelatedRule => ({
  apiVersion: "v1",
  resource: "configmaps",
  labelSelector: {
    matchExpressions: [
      {
        key: ROUTE.to,
        operator: "In",
        values: [address.everyone, address.namespace(metadata.namespace), address.unit(metadata.uid)],
      },
    ],
  },
});

export const configMapOf = (kind: Contents, name: string, labels: Record<string, string>, body: object): ConfigMap => ({
  apiVersion: "v1",
  kind: "ConfigMap",
  metadata: { name, labels: { [LABEL.contents]: kind, ...labels } },
  data: { [kind]: canonicalJson(toStored(body)) },
});

export interface Stored<Body> {
  body: Body;
  object: ConfigMap;
  /** The parent that Metacontroller wrote it for. */
  owner: { namespace: string; name: string; uid: string };
}

/** The well-formed offers, claims or grants among these ConfigMaps. Anything else is passed over, and blocks nobody. */
export function readStored<Body>(
  configMaps: ConfigMap[],
  kind: Contents,
  ownerKind: Kind,
  schema: z.ZodType<Body>,
): Stored<Body>[] {
  return configMaps.flatMap((object) => {
    const { labels, ownerReferences, namespace } = object.metadata;
    if (labels?.[LABEL.contents] !== kind || !namespace || !Array.isArray(ownerReferences)) return [];
    const owner = ownerReferences.find((reference) => reference?.controller);
    const body = owner?.kind === ownerKind ? readJson(object.data?.[kind], schema) : undefined;
    return owner && body ? [{ body, object, owner: { namespace, name: owner.name, uid: owner.uid } }] : [];
  });
}

export function readJson<Body>(text: string | undefined, schema: z.ZodType<Body>): Body | undefined {
  try {
    return schema.safeParse(renamed(JSON.parse(text ?? "null"), CODE_KEYS)).data;
  } catch {
    return undefined;
  }
}

/** Where the code's word differs from the stored JSON key, which can never change. */
const STORED_KEYS = new Map([
  ["allocation", "holdings"],
  ["backoff", "setback"],
  ["epochs", "ticket"],
  ["epoch", "round"],
  ["claimEpoch", "lapses"],
  ["unwritableSince", "stalledAt"],
]);
const CODE_KEYS = new Map([...STORED_KEYS].map(([code, stored]) => [stored, code]));

export const toStored = (body: object): unknown => renamed(body, STORED_KEYS);

function renamed(value: unknown, keys: Map<string, string>): unknown {
  if (Array.isArray(value)) return value.map((item) => renamed(item, keys));
  if (!isFields(value)) return value;
  // The keys of a slot's shape include the user's node labels.
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [keys.get(key) ?? key, key === "shape" ? item : renamed(item, keys)]),
  );
}
