import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { API_VERSION } from "../../hooks/api/group.ts";
import { poolSpecSchema } from "../../hooks/api/pool.ts";
import type { Fields } from "../../hooks/kube/fields.ts";
import { mergePatch } from "../../hooks/kube/merge-patch.ts";
import { digest } from "../../hooks/kube/names.ts";
import { conflict } from "../errors.ts";
import type { Cluster, Stored } from "../kube/cluster.ts";
import { check, namespaceField, operationID } from "./input.ts";
import { markCreatedBy, markGrownBy, type Operation, type Outcome, once, operationOf, recordIn } from "./operations.ts";
import { untilStored } from "./retry.ts";

type Pool = Stored<"GPUStockPool">;

const MAX_SLOTS = poolSpecSchema.shape.replicas.unwrap().maxValue ?? Number.POSITIVE_INFINITY;

export const addSlotsSchema = z.strictObject({
  operationID,
  namespace: namespaceField.optional(),
  ...poolSpecSchema.shape,
  replicas: z.int().min(1).max(MAX_SLOTS).describe("How many slots to add."),
});

/** The same for every request, so that Kubernetes lets only one of them create the spec's pool. */
function poolNameFor(specName: string): string {
  const words = specName
    .slice(0, 30)
    .toLowerCase()
    .match(/[a-z0-9]+/g) ?? ["stock"];
  return [...words, digest(specName, 6)].join("-");
}

/** Adds slots to the pool of a spec, and creates that pool if there is none. */
export function addSlots(cluster: Cluster, namespace: string, body: Fields): Promise<Outcome<"GPUStockPool">> {
  const { operationID: _id, ...spec } = mergePatch({}, body);
  const { operationID: id, ...wanted } = check(addSlotsSchema, { ...spec, operationID: body.operationID });
  const operation = operationOf(id, { add: spec });
  const name = poolNameFor(wanted.specName);

  async function write(): Promise<Pool> {
    const pools = await cluster.list("GPUStockPool", namespace);
    // Without the lock, a twin of this request may have got here first.
    if (pools.some((pool) => recordIn(pool, id))) throw conflict(`The operationID "${id}" is already used.`);

    const pool = serving(pools.filter((candidate) => candidate.spec.specName === wanted.specName));
    if (pool) {
      requireSameSlots(pool, wanted, Object.keys(spec));
      return cluster.replace(grown(pool, wanted.replicas, operation));
    }
    if (pools.some(({ metadata }) => metadata.name === name)) {
      throw conflict(`The pool ${name} serves another spec. Create this spec's pool with POST /operator/stockpools.`);
    }
    const draft = { apiVersion: API_VERSION, kind: "GPUStockPool" as const, metadata: { namespace, name }, spec };
    return cluster.create(markCreatedBy(draft, operation));
  }

  return once({ cluster, kind: "GPUStockPool", namespace }, operation, () => untilStored(write));
}

/** Of two pools for one spec, only one serves it. The other says so in its status. */
function serving(pools: Pool[]): Pool | undefined {
  const rank = ({ metadata, status }: Pool): string =>
    `${Number(status?.conditions?.some(({ reason }) => reason === "SpecNameTaken") ?? false)}${metadata.creationTimestamp}`;
  return pools.toSorted((a, b) => rank(a).localeCompare(rank(b)))[0];
}

/** A pool's slots are all alike, and changing them would replace the warm ones. */
function requireSameSlots(pool: Pool, wanted: Fields, named: string[]): void {
  const current: Fields = { gpu: 0, ...check(z.object(poolSpecSchema.shape), pool.spec) };
  const different = named.find((key) => key !== "replicas" && !isDeepStrictEqual(wanted[key], current[key]));
  if (different === undefined) return;
  throw conflict(
    `${different}: the slots of pool ${pool.metadata.name} have ${JSON.stringify(current[different]) ?? "none"}. ` +
      "Leave it out to add more of those, or use another specName.",
  );
}

function grown(pool: Pool, slots: number, operation: Operation): Pool {
  const { name, deletionTimestamp } = pool.metadata;
  if (deletionTimestamp) throw conflict(`The pool ${name} is being deleted. Send this again once it is gone.`);
  const replicas = (pool.spec.replicas ?? 1) + slots;
  if (replicas > MAX_SLOTS)
    throw conflict(`replicas: pool ${name} would have ${replicas} slots; the most is ${MAX_SLOTS}.`);
  return markGrownBy({ ...pool, spec: { ...pool.spec, replicas } }, operation, new Date());
}
