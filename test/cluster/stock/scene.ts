import { afterEach, beforeEach, expect } from "vitest";
import { isFinished, isLive } from "../../../hooks/kube/diagnosis.ts";
import { LABEL, ROUTE } from "../../../hooks/kube/labels.ts";
import { STOCK } from "../../fixtures.ts";
import type { Cluster } from "../../harness/cluster.ts";
import { conditionOf, refOf } from "../../harness/index.ts";

export const range = (count: number) => Array.from({ length: count }, (_, index) => index);

export const nodesNamed = (prefix: string, count: number, options = {}) =>
  Object.fromEntries(range(count).map((index) => [`${prefix}-${index}`, options]));

export const podsOf = (cluster: Cluster, unit: string) => cluster.list("Pod", { labels: `${LABEL.unit}=${unit}` });

export async function podOf(cluster: Cluster, unit: string) {
  const pods = (await podsOf(cluster, unit)).filter(isLive);
  expect(pods).toHaveLength(1);
  return pods[0];
}

export const guards = (cluster: Cluster) => cluster.list("Pod", { labels: LABEL.guard });
export const grants = (cluster: Cluster) => cluster.list("ConfigMap", { labels: `${LABEL.contents}=grant` });

export async function readyUnits(cluster: Cluster) {
  const units = await cluster.list("GPUUnit");
  return units
    .filter(
      (unit) => conditionOf(unit)?.status === "True" && unit.status.observedGeneration === unit.metadata.generation,
    )
    .map((unit) => unit.metadata.name);
}

export const untilCounts = (cluster: Cluster, pool: string, counts: Record<string, number>) =>
  cluster.untilObject("GPUStockPool", pool.includes("/") ? pool : `${STOCK}/${pool}`, ({ status }) =>
    Object.entries(counts).every(([name, count]) => status?.[name] === count),
  );

export const untilQueued = (cluster: Cluster, count: number) =>
  cluster.until(`the scheduler to turn ${count} rivals away`, async () => {
    const rivals = await cluster.list("Pod", { namespace: "rivals" });
    return rivals.filter(({ status }) => status.conditions?.[0]?.reason === "Unschedulable").length === count;
  });

export const placedRivals = async (cluster: Cluster) =>
  (await cluster.list("Pod", { namespace: "rivals" })).filter((pod) => pod.spec.nodeName).map(refOf);

export async function deleteAll(cluster: Cluster, kind: string, namespace?: string) {
  await Promise.all((await cluster.list(kind, { namespace })).map((object) => cluster.delete(kind, refOf(object))));
}

/** Fails any test in which two units' pods stand on one slot, and leaves the cluster empty for the next. */
export function keepWatch(cluster: Cluster) {
  let clashes: string[];
  let stop: () => void;
  beforeEach(async () => {
    clashes = [];
    const onSlots = new Map<string, { slot: string; unit: string }>();
    const watch = await cluster.watch("Pod", { labels: LABEL.granted }, (pod, type) => {
      const { uid, labels } = pod.metadata;
      onSlots.delete(uid);
      if (type === "DELETED" || isFinished(pod) || !pod.spec.nodeName) return;
      const own = { slot: `${labels[ROUTE.pool]}/${labels[LABEL.slot]}`, unit: labels[ROUTE.unit] };
      if ([...onSlots.values()].some(({ slot, unit }) => slot === own.slot && unit !== own.unit))
        clashes.push(refOf(pod));
      onSlots.set(uid, own);
    });
    stop = () => watch.stop();
  });

  afterEach(async () => {
    stop();
    cluster.kubelets.reset();
    await deleteAll(cluster, "Pod", "rivals");
    for (const kind of ["GPUUnit", "GPUStockPool", "GPUStorage", "ResourceQuota"]) await deleteAll(cluster, kind);
    await cluster.until("every pod, and every offer, claim and grant, to go", async () => {
      const left = [...(await cluster.list("Pod")), ...(await cluster.list("ConfigMap", { labels: LABEL.contents }))];
      return left.length === 0;
    });
    expect(clashes).toEqual([]);
  }, 180_000);
}
