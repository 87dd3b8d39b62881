import { unlessForbidden } from "../../gateway/errors.ts";
import type { Stored } from "../../gateway/kube/cluster.ts";
import { API_VERSION } from "../../hooks/api/group.ts";
import type { PoolSpec } from "../../hooks/api/pool.ts";
import { type Claim, readClaims } from "../../hooks/grants/claim.ts";
import { samePool } from "../../hooks/grants/config-map.ts";
import { compareText } from "../../hooks/kube/diagnosis.ts";
import { ROUTE } from "../../hooks/kube/labels.ts";
import { digest } from "../../hooks/kube/names.ts";
import type { ConfigMap, KubeObject } from "../../hooks/kube/objects.ts";
import type { Kube } from "./kube.ts";
import type { Unit } from "./status.ts";

interface Summary
  extends Partial<Pick<PoolSpec, "specName" | "gpu" | "gpuResource" | "gpuType" | "memory" | "cpu" | "replicas">> {
  available?: number;
  waiting?: number;
  /** Digests of the first queued units' UIDs, in the order in which they will be served. */
  next?: string[];
}

/** A spec on offer, and the object that says so: a shared pool's summary, or a pool of this namespace. */
export interface Stock {
  summary: Summary;
  object: KubeObject;
}

/** As for a unit, the namespace's own pool hides a shared one with the same `specName`. */
export async function readStock(kube: Kube): Promise<Stock[]> {
  const [summaries = [], pools = []] = await Promise.all([
    unlessForbidden(kube.list<KubeObject & { summary?: Summary }>(`/apis/${API_VERSION}/gpustocksummaries`)),
    unlessForbidden(kube.cluster.list("GPUStockPool", kube.namespace)),
  ]);
  const shared = summaries.map((object) => ({ object, summary: object.summary ?? {} }));
  const offering = pools.filter(
    ({ metadata, status }) =>
      !status?.conditions?.some(({ reason }) => reason === "SpecNameTaken") &&
      !summaries.some((summary) => summary.metadata.namespace === metadata.namespace),
  );
  const claims = offering.some(({ status }) => status?.waiting) ? await claimsHere(kube) : [];
  const own = offering.map((pool) => ({ object: pool, summary: summarize(pool, claims) }));
  const bySpec = new Map([...shared, ...own].map((stock) => [stock.summary.specName, stock]));
  return [...bySpec.values()].sort((a, b) => compareText(a.summary.specName ?? "", b.summary.specName ?? ""));
}

const claimsHere = async (kube: Kube): Promise<Claim[]> =>
  readClaims((await unlessForbidden(kube.listHere<ConfigMap>("configmaps", { labelSelector: ROUTE.pool }))) ?? []);

/** A namespace's own pool serves only that, oldest first. The order is told only while the pool counts the same. */
function summarize({ metadata, spec, status }: Stored<"GPUStockPool">, claims: Claim[]): Summary {
  const queue = claims.filter(({ asks, allocation }) => !allocation.slot && samePool(asks.slot?.pool, metadata));
  const next = queue.length === status?.waiting ? queue.map(({ unit }) => digest(unit.uid)) : undefined;
  return { ...spec, available: status?.available, waiting: status?.waiting, next };
}

/** Such as "2 of 5". Nothing, for a unit that no pool lists in its queue. */
export function placeOf({ metadata, spec }: Unit, stock: Stock[]): string | undefined {
  const { next = [], waiting } = stock.find(({ summary }) => summary.specName === spec.specName)?.summary ?? {};
  const index = next.indexOf(digest(metadata.uid));
  return index < 0 ? undefined : `${index + 1} of ${waiting}`;
}
