import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, expect, it } from "vitest";
import { ANNOTATION, LABEL } from "../../hooks/kube/labels.ts";
import { anOnDemandUnit, aPool, aStorage, aUnit, STOCK } from "../fixtures.ts";
import { conditionOf, describeCluster, refOf } from "../harness/index.ts";
import { measureGpus, recordStops } from "./idle/scene.ts";
import { keepWatch, nodesNamed, podOf, range, readyUnits, untilCounts } from "./stock/scene.ts";

const idle = { after: "6s" };
/** Long enough for a stop that should not come. */
const outlastWindow = () => sleep(8000);

describeCluster("no idle GPUs", { nodes: nodesNamed("node", 6), packages: ["prometheus"] }, (cluster) => {
  keepWatch(cluster);
  const gpus = measureGpus(cluster);
  const { stopped, warned, stoppedAmong } = recordStops(cluster);
  beforeAll(() => Promise.all(["many", "one"].map((name) => cluster.namespace(name))));

  const untilAllReady = (names) => Promise.all(names.map((name) => cluster.untilReady("GPUUnit", name)));
  const untilIdleSays = (name, words) =>
    cluster.untilObject("GPUUnit", name, (unit) => {
      const { reason, message } = conditionOf(unit, "Idle") ?? {};
      return `${reason} ${message}`.includes(words);
    });
  const untilStopped = async (name, reason) => {
    const isStopped = (unit) => unit.status?.phase === "Suspended" && conditionOf(unit).reason === reason;
    return cluster.untilObject("GPUUnit", name, isStopped);
  };
  const placeholders = async () => (await cluster.list("Pod", { namespace: STOCK, labels: LABEL.pool })).length;

  it("a pool with one spare slot grows for a burst, shrinks again, and disturbs no unit", async () => {
    const [first, burst] = [["a", "b", "c"], range(6).map((index) => `burst-${index}`)];
    await cluster.apply(aPool("stock", { replicas: 6, spare: 1 }), ...first.map((name) => aUnit(name)));
    await untilAllReady(first);
    await untilCounts(cluster, "stock", { replicas: 4, allocated: 3, available: 1 });
    await expect.poll(placeholders).toBe(1);
    expect(stoppedAmong(...first)).toEqual([]);
    await Promise.all(first.map((name) => cluster.delete("GPUUnit", name)));
    await untilCounts(cluster, "stock", { replicas: 1, available: 1 });

    await cluster.apply(...burst.map((name) => aUnit(name)));
    await untilAllReady(burst);
    await untilCounts(cluster, "stock", { replicas: 6, allocated: 6 });
    await cluster.settle();

    const sizes = [];
    const watch = await cluster.watch("GPUStockPool", {}, ({ status }) => sizes.push(status.replicas));
    await Promise.all(burst.slice(2).map((name) => cluster.delete("GPUUnit", name)));
    await untilCounts(cluster, "stock", { replicas: 3, allocated: 2, available: 1 });
    await expect.poll(placeholders).toBe(1);
    await cluster.settle();
    watch.stop();
    expect(sizes).toEqual(sizes.toSorted((a, b) => b - a));
    expect(stoppedAmong(...burst.slice(0, 2))).toEqual([]);
  });

  it("with FairShare, twenty units of one namespace do not hold up a later one of another", async () => {
    const crowd = range(20).map((index) => aUnit(`crowd-${index}`, { namespace: "many" }));
    await cluster.apply(aPool("stock", { replicas: 2, queue: "FairShare" }), ...crowd);
    await untilCounts(cluster, "stock", { allocated: 2, waiting: 18 });
    await cluster.apply(aUnit("late", { namespace: "one" }));
    await untilCounts(cluster, "stock", { waiting: 19 });

    const [leaver] = await cluster.until("two units to run", async () => {
      const ready = await readyUnits(cluster);
      return ready.length === 2 && ready;
    });
    await cluster.delete("GPUUnit", `many/${leaver}`);
    await cluster.untilReady("GPUUnit", "one/late");
  });

  it("an idle unit is warned and stopped, keeps its volume and spec, and resumes; a busy one and a run go on", async () => {
    cluster.kubelets.on({}, { hold: "finish" });
    await cluster.apply(
      aStorage("work"),
      anOnDemandUnit("sleeper", { idle, mounts: ["work"], terminationGracePeriodSeconds: 77 }),
      anOnDemandUnit("worker", { idle }),
      anOnDemandUnit("run", { idle, restartPolicy: "Never" }),
    );
    gpus.idle.add("run");
    const before = await untilIdleSays("sleeper", "GPUsInUse");
    const volumes = async () => (await cluster.list("PersistentVolumeClaim")).map(({ metadata }) => metadata.uid);
    const volumesBefore = await volumes();
    const release = cluster.kubelets.on({ name: "unit-sleeper" }, { hold: "stop" });
    const pod = await podOf(cluster, "sleeper");

    gpus.idle.add("sleeper");
    const { metadata } = await cluster.untilObject("Pod", refOf(pod), (seen) => seen.metadata.deletionTimestamp);
    expect(metadata.deletionGracePeriodSeconds).toBe(77);
    release();
    const after = await untilStopped("sleeper", "Idle");
    expect(stopped.get("sleeper")).toBeGreaterThanOrEqual(warned.get("sleeper"));
    expect([after.spec, after.metadata.annotations]).toEqual([before.spec, before.metadata.annotations]);
    expect(await volumes()).toEqual(volumesBefore);

    gpus.idle.delete("sleeper");
    await cluster.patch("GPUUnit", "sleeper", { metadata: { annotations: { [ANNOTATION.restartedAt]: "1" } } });
    await cluster.untilReady("GPUUnit", "sleeper");
    await Promise.all(["worker", "run"].map((name) => podOf(cluster, name)));
    expect(stoppedAmong("worker", "run")).toEqual([]);

    await cluster.delete("GPUUnit", "sleeper");
    await cluster.until("the storage to be released", () => cluster.delete("GPUStorage", "work").then(() => true));
  });

  it("with WhenWaiting, nothing is stopped or written until a unit waits, and then one unit is stopped", async () => {
    const names = ["idle-1", "idle-2", "busy"];
    const rules = { spare: 1, queue: "FairShare", maxLifetime: "8h", idle: { ...idle, when: "WhenWaiting" } };
    gpus.idle.add("idle-1").add("idle-2");
    await cluster.apply(aPool("stock", { replicas: 3, ...rules }), ...names.map((name) => aUnit(name)));
    await Promise.all(names.map((name) => untilIdleSays(name, name === "busy" ? "GPUsInUse" : "GPUsIdle")));
    await outlastWindow();
    // On a loaded machine a scrape can be missed, which rightly changes a status.
    await cluster.until("several polls and a sync of everything to pass with no write", async () => {
      const audit = cluster.audit();
      await sleep(4000);
      await cluster.resync();
      expect(audit.writes()).toEqual([]);
      return true;
    });
    expect(stoppedAmong(...names)).toEqual([]);

    await cluster.apply(aUnit("newcomer"));
    await cluster.untilReady("GPUUnit", "newcomer", 240);
    await cluster.settle();
    const [loser, ...others] = stoppedAmong(...names);
    expect([loser, others]).toEqual([expect.stringMatching(/^idle-/), []]);
    await untilStopped(loser, "Idle");
    expect(stopped.get(loser)).toBeGreaterThanOrEqual(warned.get(loser));
    // No second stop is on its way.
    const other = loser === "idle-1" ? "idle-2" : "idle-1";
    await cluster.untilObject("GPUUnit", other, ({ status }) => Date.parse(status.stopsAt) > Date.now() + 3_600_000);
  });

  it("nothing stops while Prometheus is empty, slow, answering nonsense or down, and status says why", async () => {
    await cluster.apply(anOnDemandUnit("spared", { idle }));
    await untilIdleSays("spared", "GPUsInUse");
    const causes = { empty: "no recent GPU usage", slow: "out of date", nonsense: "is not Prometheus's" };
    for (const [fault, cause] of Object.entries(causes)) {
      gpus.fault = fault;
      await untilIdleSays("spared", cause);
      gpus.idle.add("spared");
      await outlastWindow();
    }
    await gpus.prometheus.daemon.stop();
    gpus.fault = undefined;
    const unit = await untilIdleSays("spared", "does not answer");
    expect(conditionOf(unit, "Idle")).toMatchObject({ status: "Unknown", reason: "UsageUnknown" });
    await outlastWindow();
    expect(stoppedAmong("spared")).toEqual([]);

    await gpus.prometheus.daemon.start();
    await untilStopped("spared", "Idle");
  });

  it("limits that are set on a pool later warn its running units first, and no unit can lift them", async () => {
    const generous = { maxLifetime: "100h", idle: { after: "100h", belowPercent: 1 } };
    const limits = { old: { maxLifetime: "6s" }, lazy: { idle } };
    gpus.idle.add("lazy");
    for (const name of Object.keys(limits)) {
      await cluster.apply(aPool(name, { specName: name }), aUnit(name, { specName: name, ...generous }));
    }
    await untilAllReady(Object.keys(limits));
    await outlastWindow();

    const setAt = Date.now();
    for (const [name, spec] of Object.entries(limits))
      await cluster.patch("GPUStockPool", `${STOCK}/${name}`, { spec });
    await Promise.all([untilStopped("old", "Expired"), untilStopped("lazy", "Idle")]);
    for (const name of Object.keys(limits)) {
      expect(warned.get(name), name).toBeGreaterThan(setAt);
      expect(stopped.get(name), name).toBeGreaterThanOrEqual(warned.get(name));
    }
  });
});
