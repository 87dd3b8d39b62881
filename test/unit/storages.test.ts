import { describe, expect, it } from "vitest";
import { anOnDemandUnit, aPool, aStorage, aUnit, clusterWith, SEED } from "../fixtures.ts";

const claimsOf = (cluster, unit) =>
  cluster.pod({ unit }).spec.volumes.flatMap(({ persistentVolumeClaim }) => persistentVolumeClaim?.claimName ?? []);

describe("a unit's storages", () => {
  it("come before its GPU, which serves others meanwhile", () => {
    const cluster = clusterWith(aPool("p")).setPods({ image: SEED.fromImage }, "hangs");
    cluster.apply(aStorage("slow", { prepare: SEED }), aUnit("waits", { mounts: ["slow"] })).apply(aUnit("runs"));
    expect(cluster.unit("waits")).toMatchObject({
      reason: "StorageNotReady",
      message: expect.stringContaining("GPUStorage slow (StoragePrepareRunning)"),
    });
    expect(cluster.unit("runs").ready).toBe(true);
  });

  it("are taken in one order, so units that list them differently do not block each other", () => {
    const cluster = clusterWith(aStorage("a"), aStorage("b"));
    cluster.apply(anOnDemandUnit("one", { mounts: ["a", "b"] }), anOnDemandUnit("two", { mounts: ["b", "a"] }));
    expect(cluster.unit("two")).toMatchObject({
      reason: "StorageInUse",
      message: expect.stringContaining("one has it"),
    });
    expect(cluster.delete("GPUUnit", "one").unit("two").ready).toBe(true);
  });

  it("can be swapped between two running units", () => {
    const cluster = clusterWith(aPool("p", { replicas: 2 }), aStorage("a"), aStorage("b"));
    cluster.apply(aUnit("one", { mounts: ["a"] }), aUnit("two", { mounts: ["b"] }));
    const { uid } = cluster.pod({ unit: "one" }).metadata;
    cluster.apply(aUnit("one", { mounts: ["b"] })).advance(600);
    expect(cluster.pod({ unit: "one" }).metadata.uid).toBe(uid);

    cluster.apply(aUnit("two", { mounts: ["a"] })).advance(30);
    expect([claimsOf(cluster, "one"), claimsOf(cluster, "two")]).toEqual([["b"], ["a"]]);
  });

  it("are given back by a unit that stops mounting them, or can get no GPU", () => {
    const cluster = clusterWith(aPool("p"), aStorage("a"), aStorage("b"), aUnit("runs", { mounts: ["a"] }));
    cluster.apply(aUnit("queued", { mounts: ["b"] }));
    expect([cluster.storage("a").mountedBy, cluster.storage("b").mountedBy]).toEqual([["runs"], ["queued"]]);
    cluster.apply(aUnit("runs")).delete("GPUStockPool", "p");
    expect([cluster.storage("a").mountedBy, cluster.storage("b").mountedBy]).toEqual([undefined, undefined]);
  });

  it("are not used on a grant that was abandoned while the unit's view of its ledger lagged", () => {
    const cluster = clusterWith(aPool("p", { replicas: 2 }), aStorage("a")).lag("Deployment");
    cluster.apply(aUnit("one", { mounts: ["a"] }), aUnit("two", { mounts: ["a"] })).advance(100);
    const takers = cluster
      .list("Deployment")
      .filter(({ metadata }) => JSON.stringify(metadata.annotations).includes("exclusive"));
    expect(takers).toHaveLength(2);

    cluster.catchUp().advance(120);
    expect([cluster.unit("one").reason, cluster.unit("two").reason]).toEqual(["StorageInUse", "UnitReady"]);
    expect(cluster.pool("p").allocated).toBe(1);
  });

  it("are read-only where the mount says so", () => {
    const storageMounts = [
      { name: "a", mountPath: "/rw" },
      { name: "b", mountPath: "/ro", readOnly: true },
    ];
    const cluster = clusterWith(aStorage("a"), aStorage("b"), anOnDemandUnit("u", { storageMounts }));
    const mounts = cluster.pod({ unit: "u" }).spec.containers[0].volumeMounts;
    expect(mounts.map(({ mountPath, readOnly }) => [mountPath, readOnly])).toEqual([
      ["/dev/shm", undefined],
      ["/rw", undefined],
      ["/ro", true],
    ]);
    expect(claimsOf(cluster, "u")).toEqual(["a", "b"]);
  });
});
