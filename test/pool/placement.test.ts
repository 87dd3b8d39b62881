import { describe, expect, it } from "vitest";
import { aNode, aPool, aQuota, aRival, aStorage, aStorageClass, aUnit, clusterWith, SEED } from "../fixtures.ts";

const GPUS = "requests.nvidia.com/gpu";
const hostname = (node) => ({ "kubernetes.io/hostname": node });
const product = (name) => ({ labels: { "nvidia.com/gpu.product": name } });
const placeholders = (cluster) => cluster.pods({ pool: "p" }).map(({ metadata }) => metadata.uid);

describe("a pool whose slot is on a closed node", () => {
  it.each([
    ["is cordoned", { spec: { unschedulable: true } }],
    ["has the taint repair", { spec: { taints: [{ key: "repair", effect: "NoSchedule" }] } }],
  ])("that %s starts another for the unit that waits, and keeps its size", (cause, patch) => {
    const cluster = clusterWith(aPool("p"));
    const closed = cluster.pod({ pool: "p" }).spec.nodeName;
    expect(cluster.patch("Node", closed, patch).pool("p")).toMatchObject({
      reason: "NodeUnavailable",
      message: expect.stringContaining(`Node ${closed} ${cause}`),
      available: 0,
      unavailable: 1,
    });

    expect(cluster.apply(aUnit("u")).unit("u").ready).toBe(true);
    expect(cluster.unit("u").nodeName).not.toBe(closed);
    expect(cluster.pool("p")).toMatchObject({ replicas: 1, allocated: 1 });
    expect(placeholders(cluster)).toEqual([]);
  });

  it("grants it if the placeholder shows that the taint is tolerated", () => {
    const cluster = clusterWith(aNode("a", { taints: [{ key: "sandbox", effect: "NoSchedule" }] }));
    cluster.api.mutations.add((object) =>
      object.kind === "Pod" ? { ...object, spec: { ...object.spec, tolerations: [{ operator: "Exists" }] } } : object,
    );
    expect(cluster.apply(aPool("p"), aUnit("u")).unit("u").ready).toBe(true);
  });
});

describe("a unit whose volume is on one node", () => {
  const withVolumeOnB = (...objects) =>
    clusterWith(aNode("a"), aStorageClass("local", { nodeLocal: true, isDefault: true }), aPool("p"))
      .apply(aNode("b"), ...objects)
      .apply(aStorage("data", { prepare: SEED, nodeSelector: hostname("b") }));

  it("gets a slot there, in place of a free one elsewhere", () => {
    const cluster = withVolumeOnB().apply(aUnit("u", { mounts: ["data"] }));
    expect(cluster.unit("u")).toMatchObject({ ready: true, nodeName: "b" });
    expect(cluster.pool("p")).toMatchObject({ replicas: 1, allocated: 1 });
  });

  it("is not told that there is no slot there while one pulls its image", () => {
    const cluster = withVolumeOnB().setPods({ pool: "p", node: "b" }, "pulls");
    expect(cluster.apply(aUnit("u", { mounts: ["data"] })).unit("u").message).toMatch(/^Waiting for a free slot/);
    expect(cluster.setPods({ pool: "p" }, "runs").unit("u")).toMatchObject({ ready: true, nodeName: "b" });
  });

  it("says what it waits for while that node is drained, holds up nobody, and comes back with the node", () => {
    const cluster = withVolumeOnB().edit("GPUStockPool", "p", { replicas: 2 });
    cluster.apply(aUnit("u", { mounts: ["data"] })).drainNode("b");
    expect(cluster.unit("u").message).toMatch(/volume of data.*hostname is b.*Node b is cordoned.*nodeSelector/);
    expect(cluster.apply(aUnit("other")).unit("other").ready).toBe(true);
    expect(cluster.restoreNode("b").unit("u")).toMatchObject({ ready: true, nodeName: "b" });
  });
});

describe("a pool with one free slot, out of every waiter's reach", () => {
  const on = (node) => ({ nodeSelector: hostname(node) });
  const pool = () => clusterWith(aNode("a"), aPool("p")).apply(aNode("b"), aNode("c"));
  const fillB = (cluster) => cluster.apply({ ...aRival("r"), spec: { ...aRival("r").spec, ...on("b") } });

  it.each([
    ["drained", (cluster) => cluster.drainNode("b")],
    ["full", fillB],
  ])("serves the second while the node of the first is %s", (_state, block) => {
    const cluster = block(pool())
      .apply(aUnit("first", on("b")))
      .advance(5)
      .apply(aUnit("second", on("c")));
    expect(cluster.unit("second")).toMatchObject({ ready: true, nodeName: "c" });
    expect(cluster.pool("p")).toMatchObject({ replicas: 1, allocated: 1, waiting: 1 });
    expect(placeholders(cluster)).toEqual([]);
  });

  it("starts one placeholder for all who want the same node, which an autoscaler may answer", () => {
    const cluster = fillB(pool()).apply(...["x", "y", "z"].map((name) => aUnit(name, on("b"))));
    expect(
      cluster
        .advance(60)
        .pods({ pool: "p" })
        .filter(({ spec }) => !spec.nodeName),
    ).toHaveLength(1);
    expect(cluster.resync()).toEqual([]);
  });
});

describe("a namespace's quota", () => {
  it("lets as many units have a slot as it has room for, oldest first, and no placeholder gives way to the rest", () => {
    const cluster = clusterWith(aPool("p", { replicas: 3 }), aQuota("gpus", { [GPUS]: "1" }));
    const before = placeholders(cluster);
    cluster.pause("GPUStockPool").apply(aUnit("a"), aUnit("b"), aUnit("c")).resume();
    expect(["a", "b", "c"].map((name) => cluster.unit(name).reason)).toEqual([
      "UnitReady",
      "QuotaExceeded",
      "QuotaExceeded",
    ]);
    expect(placeholders(cluster).filter((uid) => before.includes(uid))).toHaveLength(2);
    expect(cluster.delete("GPUUnit", "a").unit("b").ready).toBe(true);
  });

  it("counts a unit's sidecars", () => {
    const sidecar = { name: "logs", image: "logs:1", restartPolicy: "Always", resources: { limits: { cpu: "2" } } };
    const cluster = clusterWith(aPool("p"), aQuota("cpu", { "limits.cpu": "2" }));
    cluster.apply(aUnit("u", { cpu: "1", initContainers: [sidecar] }));
    expect(cluster.unit("u").message).toContain("ResourceQuota cpu limits limits.cpu to 2");
    expect(cluster.pool("p").available).toBe(1);
  });

  it("that has room for one pod gives it to the workload, not to its guard", () => {
    const cluster = clusterWith(aPool("p"), aQuota("pods", { pods: "1" }), aUnit("u")).advance(20);
    expect(cluster.unit("u").ready).toBe(true);
  });
});

describe("a unit that names its hardware", () => {
  it("gets the slot that has it", () => {
    const cluster = clusterWith(
      aNode("a", product("T4")),
      aNode("b", product("NVIDIA-H100")),
      aPool("p", { replicas: 2 }),
    );
    expect(cluster.apply(aUnit("u", { gpuType: "H100" })).unit("u")).toMatchObject({ ready: true, nodeName: "b" });
  });

  it.each([
    ["gpuType", "H100"],
    ["runtimeClassName", "kata"],
    ["gpuResource", "amd.com/gpu"],
    ["nodeSelector", { disk: "ssd" }],
  ])("is given no other %s, unless it runs already", (field, value) => {
    const cluster = clusterWith(
      aNode("a", { ...product("T4"), gpus: 2 }),
      aPool("p", { replicas: 2 }),
      aUnit("running"),
    );
    const { uid } = cluster.pod({ unit: "running" }).metadata;
    cluster.apply(aUnit("new", { [field]: value })).edit("GPUUnit", "running", { [field]: value });
    expect(cluster.unit("new")).toMatchObject({ reason: "NoSlotFits", message: expect.stringContaining(field) });
    expect(cluster.unit("running")).toMatchObject({ ready: true, message: expect.stringContaining(field) });
    expect(cluster.pod({ unit: "running" }).metadata.uid).toBe(uid);
  });
});

it.each([
  ["its placeholders", { pool: "p" }],
  ["every pod", {}],
])("a node that rejects %s leaves few failed pods, and the pool names it", (_what, pods) => {
  const cluster = clusterWith(aNode("a")).setPods(pods, { rejected: "UnexpectedAdmissionError", message: "no device" });
  cluster.apply(aPool("p")).advance(3600);
  expect(cluster.pods({ pool: "p" }).length).toBeLessThan(8);
  expect(cluster.pool("p")).toMatchObject({
    reason: "PodStartupFailed",
    message: expect.stringContaining("no device"),
  });
  expect(cluster.setPods({}, "runs").advance(150).pool("p").available).toBe(1);
});
