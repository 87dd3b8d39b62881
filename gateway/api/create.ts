import { z } from "zod";
import { API_VERSION, type Kind } from "../../hooks/api/group.ts";
import { poolSchema } from "../../hooks/api/pool.ts";
import { storageSchema } from "../../hooks/api/storage.ts";
import { unitSchema } from "../../hooks/api/unit.ts";
import type { Fields } from "../../hooks/kube/fields.ts";
import { mergePatch } from "../../hooks/kube/merge-patch.ts";
import { conflict, invalid, LostRace } from "../errors.ts";
import type { Cluster, Draft, Stored } from "../kube/cluster.ts";
import { check, nameField, namespaceField, operationID } from "./input.ts";
import { markCreatedBy, nameFrom, type Outcome, once, operationOf } from "./operations.ts";

export const SCHEMAS: Record<Kind, z.ZodType> = {
  GPUStockPool: poolSchema,
  GPUUnit: unitSchema,
  GPUStorage: storageSchema,
};

/** What a create's body holds beside the spec's fields. */
export const CREATE_FIELDS = {
  operationID: operationID.optional(),
  name: nameField.optional().describe("The object's name. Left out, it is made from operationID."),
  namespace: namespaceField.optional(),
};

/** Checks a flat body. Its spec is kept as it was written: defaults are the CRD's to add. */
export function draftFrom<K extends Kind>(kind: K, namespace: string, body: Fields): { draft: Draft<K>; id?: string } {
  const { operationID: givenId, name: givenName, ...spec } = mergePatch({}, body);
  const { operationID: id, name = id && nameFrom(id) } = check(z.object(CREATE_FIELDS), {
    operationID: givenId,
    name: givenName,
  });
  if (!name) throw invalid("name: is required, unless there is an operationID to make it from");
  const draft = { apiVersion: API_VERSION, kind, metadata: { namespace, name }, spec };
  check(SCHEMAS[kind], draft);
  return { draft, id };
}

export async function createNamed<K extends Kind>(cluster: Cluster, draft: Draft<K>): Promise<Stored<K>> {
  try {
    return await cluster.create(draft);
  } catch (error) {
    if (!(error instanceof LostRace)) throw error;
    const { namespace, name } = draft.metadata;
    throw conflict(`Namespace ${namespace} already has a ${draft.kind} ${name}. Choose another name.`);
  }
}

/** `admit` runs for a new operation only: a replay gets its answer whatever has changed since. */
export function createOnce<K extends Kind>(
  cluster: Cluster,
  draft: Draft<K>,
  id: string,
  admit?: () => Promise<void>,
): Promise<Outcome<K>> {
  const { kind, metadata, spec } = draft;
  const operation = operationOf(id, { name: metadata.name, spec });
  return once({ cluster, kind, namespace: metadata.namespace }, operation, async () => {
    await admit?.();
    return createNamed(cluster, markCreatedBy(draft, operation));
  });
}
