import type { z } from "zod";
import type { Kind } from "../api/group.ts";
import { LABEL, ROUTE } from "../kube/labels.ts";
import { canonicalJson, digest } from "../kube/names.ts";
import type { ConfigMap } from "../kube/objects.ts";
import type { Parent, RelatedRule } from "../kube/protocol.ts";

type MailKind = "offer" | "claim" | "grant";

export interface PoolRef {
  namespace: string;
  name: string;
}

/** Label values that route mail and pods. A pool's does not use its UID, so a re-created pool finds its holders. */
export const address = {
  everyone: "all",
  namespace: (namespace: string): string => `n${digest(namespace)}`,
  unit: (uid: string): string => `u${digest(uid)}`,
  pool: ({ namespace, name }: PoolRef): string => `p${digest(`${namespace}/${name}`)}`,
};

export const samePool = (a: PoolRef | undefined, b: PoolRef | undefined): boolean =>
  a?.namespace === b?.namespace && a?.name === b?.name;

/** One rule brings a unit its grants and every offer that may serve it. */
export const unitMailRule = ({ metadata }: Parent): RelatedRule => ({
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

export const letter = (kind: MailKind, name: string, labels: Record<string, string>, body: object): ConfigMap => ({
  apiVersion: "v1",
  kind: "ConfigMap",
  metadata: { name, labels: { [LABEL.mail]: kind, ...labels } },
  data: { [kind]: canonicalJson(body) },
});

export interface Mail<Body> {
  body: Body;
  object: ConfigMap;
  /** The parent that Metacontroller wrote it for. */
  sender: { namespace: string; name: string; uid: string };
}

/** The well-formed mail of one kind among these ConfigMaps. Anything else is passed over, so that it stalls nobody. */
export function readMail<Body>(
  configMaps: ConfigMap[],
  kind: MailKind,
  senderKind: Kind,
  schema: z.ZodType<Body>,
): Mail<Body>[] {
  return configMaps.flatMap((object) => {
    const { labels, ownerReferences, namespace } = object.metadata;
    if (labels?.[LABEL.mail] !== kind || !namespace || !Array.isArray(ownerReferences)) return [];
    const owner = ownerReferences.find((reference) => reference?.controller);
    const body = owner?.kind === senderKind ? readJson(object.data?.[kind], schema) : undefined;
    return owner && body ? [{ body, object, sender: { namespace, name: owner.name, uid: owner.uid } }] : [];
  });
}

export function readJson<Body>(text: string | undefined, schema: z.ZodType<Body>): Body | undefined {
  try {
    return schema.safeParse(JSON.parse(text ?? "null")).data;
  } catch {
    return undefined;
  }
}
