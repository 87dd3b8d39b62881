import { describe, expect, it } from "vitest";
import { aNode, anOnDemandUnit, aPool, aStorage, aUnit, clusterWith } from "../fixtures.ts";
import { HOUR, MINUTE, measuredCluster } from "./scene.ts";

const idle = { after: "1h" };
const whenWaiting = { after: "5m", when: "WhenWaiting" };

describe("an idle rule", () => {
  it("warns for ten minutes, stops the unit, and gives it a whole window when it is woken", () => {
    const { cluster, rest, wake, at } = measuredCluster(
      aPool("p", { idle }),
      aStorage("work"),
      aUnit("u", { mounts: ["work"] }),
    );
    rest("u");
    expect(cluster.advance(49 * MINUTE).unit("u").stopsAt).toBeUndefined();
    expect(cluster.advance(2 * MINUTE).unit("u").stopsAt).toSatisfy(
      (time) => time >= at(HOUR) && time <= at(61 * MINUTE),
    );
    expect(cluster.advance(8 * MINUTE).unit("u").phase).toBe("Ready");
    expect(cluster.advance(2 * MINUTE).unit("u")).toMatchObject({ phase: "Suspended", reason: "Idle" });
    expect([cluster.pool("p").available, cluster.storage("work").phase]).toEqual([1, "Ready"]);

    cluster.wipeStatuses().edit("GPUUnit", "u", { image: "new:1" }).advance(HOUR);
    expect(cluster.unit("u").reason).toBe("Idle");
    wake("u");
    expect(cluster.advance(59 * MINUTE).unit("u").phase).toBe("Ready");
    expect(cluster.advance(2 * MINUTE).unit("u").reason).toBe("Idle");
  });

  it("is called off by use during the warning", () => {
    const { cluster, rest, work } = measuredCluster(anOnDemandUnit("u", { idle }));
    rest("u");
    expect(cluster.advance(59 * MINUTE).unit("u").stopsAt).toBeDefined();
    work("u");
    expect(cluster.advance(HOUR).unit("u").phase).toBe("Ready");
    expect(cluster.unit("u").stopsAt).toBeUndefined();
  });

  it("leaves the pod alone, and says why, while policy refuses to scale it down", () => {
    const { cluster, rest } = measuredCluster(anOnDemandUnit("u", { idle }));
    rest("u");
    const { uid } = cluster.advance(59 * MINUTE).pod({ unit: "u" }).metadata;
    const lift = cluster.refuse(({ kind, spec }) => kind === "Deployment" && spec.replicas === 0 && "no");
    expect(cluster.advance(5 * MINUTE).unit("u").reason).toBe("DeploymentSyncFailed");
    expect(cluster.pod({ unit: "u" }).metadata.uid).toBe(uid);
    lift();
    expect(cluster.advance(MINUTE).unit("u").reason).toBe("Idle");
  });

  it("warns first when it is set on a pool whose unit has long been idle", () => {
    const { cluster, rest, at } = measuredCluster(aPool("p"), aUnit("u"));
    rest("u");
    cluster.advance(2 * HOUR).edit("GPUStockPool", "p", { idle });
    expect(cluster.advance(9 * MINUTE).unit("u")).toMatchObject({ phase: "Ready", stopsAt: at(130 * MINUTE) });
    expect(cluster.advance(MINUTE).unit("u").reason).toBe("Idle");
  });

  it("lets a unit be stricter than its pool, but not laxer, and spares a run", () => {
    const { cluster, rest, reasons } = measuredCluster(aPool("p", { idle, replicas: 3 }));
    cluster.setPods({ unit: "run" }, "serves");
    cluster.apply(
      aUnit("strict", { idle: { after: "10m" } }),
      aUnit("lax", { idle: { after: "100h", belowPercent: 1 } }),
      aUnit("run", { restartPolicy: "Never" }),
    );
    for (const unit of ["strict", "lax", "run"]) rest(unit, 3);
    cluster.advance(11 * MINUTE);
    expect(reasons("strict", "lax", "run")).toEqual(["Idle", "UnitReady", "UnitReady"]);
    cluster.advance(HOUR);
    expect(reasons("strict", "lax", "run")).toEqual(["Idle", "Idle", "UnitReady"]);
  });

  it("takes the GPU from a workload that keeps crashing", () => {
    const { cluster, rest } = measuredCluster(aPool("p", { idle }), aUnit("u"));
    rest("u");
    cluster.setPods({ unit: "u" }, { exitCode: 1 }).advance(62 * MINUTE);
    expect(cluster.unit("u").reason).toBe("Idle");
  });

  it("stops nothing, and says why, without Prometheus", () => {
    const cluster = clusterWith(anOnDemandUnit("u", { idle })).advance(2 * HOUR);
    expect(cluster.unit("u").phase).toBe("Ready");
    expect(cluster.condition("GPUUnit", "u", "Idle")).toMatchObject({
      status: "Unknown",
      message: expect.stringContaining("--prometheus-url"),
    });
  });

  it("stops nothing while one replica of two does not see the unit idle", () => {
    const { cluster, rest, readings } = measuredCluster(anOnDemandUnit("u", { idle }));
    rest("u");
    // Metacontroller's calls move between the replicas.
    const isFirst = () => cluster.now.getUTCMinutes() % 8 < 6;
    cluster.metacontroller.usage = () => (isFirst() ? readings() : { error: "Prometheus does not answer." });
    expect(cluster.advance(3 * HOUR).unit("u").phase).toBe("Ready");
    cluster.metacontroller.usage = readings;
    expect(cluster.advance(11 * MINUTE).unit("u").reason).toBe("Idle");
  });
});

describe("an idle rule with WhenWaiting", () => {
  function threeIdleUnits(pool = {}, ...more) {
    const names = ["a", "b", "c"];
    const scene = measuredCluster(
      aPool("p", { replicas: 3, idle: whenWaiting, ...pool }),
      ...names.map((name) => aUnit(name)),
      ...more,
    );
    for (const name of ["b", "c", "a"]) {
      scene.rest(name);
      scene.cluster.advance(MINUTE);
    }
    scene.cluster.advance(6 * MINUTE);
    return { ...scene, stopped: () => names.filter((name) => scene.cluster.unit(name).reason === "Idle") };
  }

  it("stops one unit for each that waits, longest idle first, however slowly they stop", () => {
    const { cluster, stopped, reasons } = threeIdleUnits();
    cluster.lingerPods({ unit: "b" }, 25).lingerPods({ unit: "c" }, 25);
    expect(stopped()).toEqual([]);
    cluster.apply(aUnit("first")).advance(4 * MINUTE);
    expect(stopped()).toEqual(["b"]);
    cluster.apply(aUnit("second")).advance(4 * MINUTE);
    expect([stopped(), reasons("first", "second")]).toEqual([
      ["b", "c"],
      ["UnitReady", "UnitReady"],
    ]);
  });

  it("takes its warning back when the waiting unit leaves", () => {
    const { cluster, stopped } = threeIdleUnits();
    expect(cluster.apply(aUnit("brief")).advance(29).unit("b").stopsAt).toBeDefined();
    cluster.delete("GPUUnit", "brief").advance(4 * MINUTE);
    expect([stopped(), cluster.unit("b").stopsAt]).toEqual([[], undefined]);
  });

  it.each([
    ["no unit if the pool can grow", 4, []],
    ["one unit if the cluster has no GPU to grow by", 3, ["b"]],
  ])("stops %s", (_, gpus, expected) => {
    const nodes = Array.from({ length: gpus }, (_, index) => aNode(`node-${index}`));
    const { cluster, stopped } = threeIdleUnits({ replicas: 10, spare: 0 }, ...nodes);
    cluster.apply(aUnit("new")).advance(4 * MINUTE);
    expect([stopped(), cluster.unit("new").phase]).toEqual([expected, "Ready"]);
  });

  it("stops no unit for one that would not get the slot", () => {
    const { cluster, stopped } = threeIdleUnits();
    cluster.apply(aUnit("large", { gpu: 2 }), aUnit("picky", { gpuType: "H100" })).advance(4 * MINUTE);
    expect(stopped()).toEqual([]);
  });

  it("stops no unit in a pool that is scaled to zero", () => {
    const { cluster, stopped } = threeIdleUnits();
    cluster
      .edit("GPUStockPool", "p", { replicas: 0 })
      .apply(aUnit("new"))
      .advance(4 * MINUTE);
    expect(stopped()).toEqual([]);
  });

  it("writes nothing at rest", () => {
    const { cluster } = threeIdleUnits({ spare: 1, replicas: 6, queue: "FairShare", maxLifetime: "72h" });
    const before = cluster.metacontroller.writes.length;
    cluster.advance(4 * MINUTE).resync();
    expect(cluster.metacontroller.writes.slice(before)).toEqual([]);
  });
});
