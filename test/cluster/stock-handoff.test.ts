import { beforeAll, expect, it } from "vitest";
import { LABEL } from "../../hooks/kube/labels.ts";
import { aPool, aRival, aUnit, STOCK, TENANT } from "../fixtures.ts";
import { describeCluster, refOf } from "../harness/index.ts";
import { NO_TIMEOUT, recordPods } from "./life/scene.ts";
import { keepWatch, placedRivals, range, readyUnits, untilCounts, untilQueued } from "./stock/scene.ts";

const image = "busybox:1.36";
const memory = "64Mi";
const template = { command: ["sh", "-c", "trap exit TERM; sleep 9999 & wait"] };

describeCluster("handoffs on a full real node", { realNode: { gpus: 4 }, settings: NO_TIMEOUT }, (cluster) => {
  keepWatch(cluster);
  beforeAll(() => cluster.namespace("rivals"));

  it("share one guard in a burst, and the kubelet admits every pod although no placeholder had a grace period", async () => {
    await cluster.apply(aPool("stock", { replicas: 4, memory }));
    await untilCounts(cluster, "stock", { available: 4 });
    await Promise.all(range(4).map((index) => cluster.create(aRival(`rival-${index}`))));
    await untilQueued(cluster, 4);
    const [stockPods, unitPods] = [await recordPods(cluster, STOCK), await recordPods(cluster, TENANT)];
    // With the scheduler away, no handoff is over before the last has begun.
    await cluster.plane.scheduler.kill();
    await Promise.all(range(4).map((index) => cluster.create(aUnit(`unit-${index}`, { image, template }))));
    await cluster.until(
      "the placeholders to go",
      async () => !(await cluster.list("Pod", { labels: LABEL.pool })).length,
    );
    await expect.poll(() => cluster.list("Pod", { namespace: STOCK, labels: LABEL.guard })).toHaveLength(1);
    await cluster.plane.scheduler.start();

    await expect.poll(async () => (await readyUnits(cluster)).length).toBe(4);
    expect(await placedRivals(cluster)).toEqual([]);
    expect(unitPods("unit-").map(({ status }) => status.phase)).toEqual(Array(4).fill("Running"));
    expect(stockPods("pool-").map(({ metadata }) => metadata.deletionGracePeriodSeconds)).toEqual([0, 0, 0, 0]);
  });

  it("end a pool's own command by SIGTERM, although it has no handler, and wait for that", async () => {
    await cluster.apply(aPool("stock", { memory, image, template: { command: ["sleep", "9999"] } }));
    await untilCounts(cluster, "stock", { available: 1 });
    const stockPods = await recordPods(cluster, STOCK);
    await cluster.apply(aUnit("work", { template }));
    await cluster.untilReady("GPUUnit", "work");
    await cluster.untilGone("Pod", refOf(stockPods("pool-")[0]));
    await expect.poll(() => stockPods("pool-")[0].status.containerStatuses[0].state.terminated?.exitCode).toBe(143);
  });

  it("keep an edited pool's old placeholder until the new one has queued, so that no rival gets between", async () => {
    await cluster.apply(aPool("stock", { gpu: 4, memory }));
    await untilCounts(cluster, "stock", { available: 1 });
    const [old] = await cluster.list("Pod");
    await cluster.create(aRival("rival"));
    await untilQueued(cluster, 1);

    await cluster.apply(aPool("stock", { gpu: 4, memory: "128Mi" }));
    await cluster.until("a new placeholder or the rival to be placed", async () => {
      const placed = await cluster.list("Pod", { fields: `spec.nodeName=${cluster.realNode.name}` });
      return placed.some(({ metadata }) => metadata.uid !== old.metadata.uid);
    });
    expect(await placedRivals(cluster)).toEqual([]);
  });
});
