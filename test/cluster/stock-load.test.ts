import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { beforeAll, expect, it } from "vitest";
import { aPool, aRival, aUnit } from "../fixtures.ts";
import { conditionOf, describeCluster } from "../harness/index.ts";
import {
  deleteAll,
  grants,
  guards,
  keepWatch,
  nodesNamed,
  placedRivals,
  range,
  readyUnits,
  untilCounts,
  untilQueued,
} from "./stock/scene.ts";

const RUNS = 5;
// After failed calls, Metacontroller may leave a unit alone until its periodic resync.
const PAST_A_RESYNC_SECONDS = 240;

describeCluster("stock under load", { nodes: nodesNamed("gpu", 20) }, (cluster) => {
  keepWatch(cluster);
  beforeAll(() => cluster.namespace("rivals"));

  const untilReadyCount = (count) =>
    cluster.until(
      `${count} units to be Ready`,
      async () => {
        const ready = await readyUnits(cluster);
        return ready.length === count && ready;
      },
      PAST_A_RESYNC_SECONDS,
    );

  it(`keeps 20 GPUs from 20 queued rivals, through the handoff and a change of image, ${RUNS} times`, async () => {
    // A pod that takes a while to stop leaves its successor in the scheduler's back-off, where rivals overtake it.
    cluster.kubelets.on(() => true, { stopMs: 300 });
    await cluster.apply(aPool("stock", { replicas: 20 }));
    for (const run of range(RUNS)) {
      const names = range(20).map((index) => `run-${run}-${index}`);
      await untilCounts(cluster, "stock", { available: 20 });
      await Promise.all(names.map((name) => cluster.create(aRival(name))));
      await untilQueued(cluster, 20);

      for (const image of ["first:1", "second:1"]) {
        await Promise.all(names.map((name) => cluster.apply(aUnit(name, { image }))));
        await cluster.until("20 units to be Ready, or a rival to get a GPU", async () => {
          return (await readyUnits(cluster)).length === 20 || (await placedRivals(cluster)).length > 0;
        });
        expect(await placedRivals(cluster)).toEqual([]);
        await cluster.until("the guards to go", async () => (await guards(cluster)).length === 0);
        const running = await cluster.list("Pod", { fields: "status.phase=Running" });
        expect(running.map((pod) => pod.spec.containers[0].image)).toEqual(names.map(() => image));
      }

      await deleteAll(cluster, "Pod", "rivals");
      await deleteAll(cluster, "GPUUnit");
    }
  }, 900_000);

  async function queueFifty() {
    await cluster.apply(aPool("stock", { replicas: 10 }));
    await untilCounts(cluster, "stock", { available: 10 });
    // Names run against the order of creation, so that sorting by name cannot pass for fairness.
    const names = range(50).map((index) => `unit-${99 - index}`);
    await cluster.kubectl(["apply", "-f", "-"], {
      input: JSON.stringify({ apiVersion: "v1", kind: "List", items: names.map((name) => aUnit(name)) }),
    });
    return names;
  }

  /** Deletes a running unit, and waits for the oldest one that waits to take its place. */
  async function passOn(running, waiting) {
    await cluster.delete("GPUUnit", running.shift());
    running.push(waiting.shift());
    expect((await untilReadyCount(10)).sort()).toEqual(running.toSorted());
  }

  it("runs 10 of 50 units on 10 slots, and starts the oldest waiting one as each is deleted", async () => {
    const names = await queueFifty();
    const running = await untilReadyCount(10);
    await untilCounts(cluster, "stock", { available: 0, allocated: 10, waiting: 40 });
    const waiting = names.filter((name) => !running.includes(name));
    const last = await cluster.untilReason("GPUUnit", waiting.at(-1), "StockNotReady");
    expect(conditionOf(last).message).toContain("pool runtime-stock/stock");

    while (waiting.length > 0) await passOn(running, waiting);
    await untilCounts(cluster, "stock", { available: 0, allocated: 10, waiting: 0 });
  }, 600_000);

  it.each(["hooks", "metacontroller"])(
    "ends in the same counts when %s is killed at random moments",
    async (name) => {
      const seed = Date.now();
      const pauses = fc.sample(fc.integer({ min: 0, max: 900 }), { seed, numRuns: 4, unbiased: true });
      const crashDuring = async (work) => {
        const working = work();
        await sleep(pauses.pop());
        await cluster[name].kill();
        await cluster[name].start();
        return working;
      };
      await cluster.apply(aPool("stock", { replicas: 10 }));
      await untilCounts(cluster, "stock", { available: 10 });

      const names = await crashDuring(queueFifty);
      let running = await untilReadyCount(10);
      let waiting = names.filter((unit) => !running.includes(unit));
      while (pauses.length > 0) {
        await untilCounts(cluster, "stock", { available: 0, allocated: 10, waiting: waiting.length });
        await crashDuring(() => Promise.all(running.map((unit) => cluster.delete("GPUUnit", unit))));
        running = await untilReadyCount(10);
        expect(running.toSorted(), `seed ${seed}`).toEqual(waiting.slice(0, 10).sort());
        waiting = waiting.slice(10);
      }

      await untilCounts(cluster, "stock", { replicas: 10, available: 0, allocated: 10, warming: 0, waiting: 10 });
      await cluster.until("the guards to go", async () => (await guards(cluster)).length === 0);
      expect(await grants(cluster)).toHaveLength(10);
    },
    900_000,
  );
});
