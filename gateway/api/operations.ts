import { GROUP, type Kind } from "../../hooks/api/group.ts";
import { digest } from "../../hooks/kube/names.ts";
import { conflict, hasStatus } from "../errors.ts";
import type { Cluster, Draft, Stored } from "../kube/cluster.ts";
import { operationLock } from "./lock.ts";
import { pause } from "./retry.ts";

/** A label, since an operationID is free text and cannot be selected by. */
const OPERATION_LABEL = `${GROUP}/operation`;
const OPERATION_ID = `${GROUP}/operation-id`;
const REQUEST_HASH = `${GROUP}/request-hash`;
/** On a pool: the operations that added slots after it was made, as JSON. */
const STOCK_OPERATIONS = `${GROUP}/stock-operations`;

/** With the longest IDs, this many still fit in the 256 KiB that an object's annotations may have. */
const STOCK_OPERATIONS_KEPT = 400;

export interface Operation {
  id: string;
  /** A digest of what was asked for. */
  hash: string;
}

/** An operation that has been carried out, and the object that records it. */
export interface Done<K extends Kind = Kind> extends Operation {
  at: string;
  object: Stored<K>;
}

export interface Scope<K extends Kind> {
  cluster: Cluster;
  kind: K;
  namespace: string;
}

const keyOf = (id: string): string => digest(id, 32);

/** Hashes the request as it was sent, with no defaults, so that a later release gets the same hash. */
export const operationOf = (id: string, request: object): Operation => ({ id, hash: digest(request, 32) });

export const nameFrom = (id: string): string => `op-${digest(id, 16)}`;

export const markCreatedBy = <K extends Kind>(draft: Draft<K>, { id, hash }: Operation): Draft<K> => ({
  ...draft,
  metadata: {
    ...draft.metadata,
    labels: { [OPERATION_LABEL]: keyOf(id) },
    annotations: { [OPERATION_ID]: id, [REQUEST_HASH]: hash },
  },
});

export function markGrownBy(pool: Stored<"GPUStockPool">, operation: Operation, now: Date): Stored<"GPUStockPool"> {
  const kept = [...laterOperations(pool), { ...operation, at: now.toISOString() }].slice(-STOCK_OPERATIONS_KEPT);
  const annotations = { ...pool.metadata.annotations, [STOCK_OPERATIONS]: JSON.stringify(kept) };
  return { ...pool, metadata: { ...pool.metadata, annotations } };
}

function laterOperations({ metadata }: Stored): Omit<Done, "object">[] {
  try {
    return JSON.parse(metadata.annotations?.[STOCK_OPERATIONS] ?? "[]").filter((item: Operation) => item.id);
  } catch {
    throw conflict(`The annotation ${STOCK_OPERATIONS} of ${metadata.name} is damaged. Repair or remove it.`);
  }
}

export function recordIn<K extends Kind>(object: Stored<K>, id: string): Done<K> | undefined {
  const { annotations = {}, creationTimestamp = "" } = object.metadata;
  if (annotations[OPERATION_ID] === id)
    return { id, hash: annotations[REQUEST_HASH] ?? "", at: creationTimestamp, object };
  const later = laterOperations(object).find((operation) => operation.id === id);
  return later && { ...later, object };
}

/** In every namespace, if none is named. */
export async function findOperations<K extends Kind>(
  cluster: Cluster,
  kind: K,
  namespace: string | undefined,
  id: string,
): Promise<Done<K>[]> {
  // A pool records many operations, and pools are few.
  const selector = kind === "GPUStockPool" ? undefined : `${OPERATION_LABEL}=${keyOf(id)}`;
  const objects = await cluster.list(kind, namespace, selector);
  return objects.flatMap((object) => recordIn(object, id) ?? []);
}

export interface Outcome<K extends Kind> {
  status: 200 | 202;
  done: Done<K>;
}

/**
 * Carries an operation out at most once. `write` must store the change and its record in one call to Kubernetes, which
 * then settles every race over one object. The lock settles the rest: one ID, sent for two objects at the same time.
 */
export async function once<K extends Kind>(
  scope: Scope<K>,
  operation: Operation,
  write: () => Promise<Stored<K>>,
): Promise<Outcome<K>> {
  async function replay(): Promise<Outcome<K> | undefined> {
    const [done] = await findOperations(scope.cluster, scope.kind, scope.namespace, operation.id);
    if (!done || done.hash === operation.hash) return done && { status: 200, done };
    throw conflict(
      `The operationID "${operation.id}" was used for ${scope.kind} ${done.object.metadata.name} with another body. ` +
        "Send that body again, or use a new operationID.",
    );
  }

  async function carryOut(): Promise<Outcome<K>> {
    try {
      return { status: 202, done: recordIn(await write(), operation.id) as Done<K> };
    } catch (error) {
      const winner = hasStatus(error, 409) && (await replay());
      if (winner) return winner;
      throw error;
    }
  }

  const lock = operationLock(scope.cluster, scope.namespace, keyOf(`${scope.kind}/${operation.id}`));
  for (let attempt = 0; ; attempt++) {
    const earlier = await replay();
    if (earlier) return earlier;
    if (await lock.tryTake()) break;
    await pause(attempt);
  }
  try {
    return (await replay()) ?? (await carryOut());
  } finally {
    await lock.release();
  }
}
