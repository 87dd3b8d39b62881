import { describe, expect, it } from "vitest";
import { anOnDemandUnit, aPool, aUnit, clusterWith } from "../fixtures.ts";

const worker = (cluster, unit) => cluster.pod({ unit }).spec.containers[0];

describe("where a unit's GPU comes from", () => {
  it("is stock when a pool offers its spec, with the slot's size, image and placement", () => {
    const placement = { runtimeClassName: "nvidia", nodeSelector: { "kubernetes.io/os": "linux" } };
    const cluster = clusterWith(aPool("p", { image: "cuda:13", ...placement }));
    cluster.apply(aUnit("u", { memory: "1Gi" }));
    expect(cluster.pod({ unit: "u" }).spec).toMatchObject({ ...placement, priorityClassName: "gpu-runtime-unit" });
    expect(worker(cluster, "u")).toMatchObject({
      image: "cuda:13",
      command: ["sleep", "2147483647"],
      resources: { limits: { memory: "16Gi", "nvidia.com/gpu": "1" } },
      env: [
        { name: "SPEC_NAME", value: "g1.1" },
        { name: "UNIT_NAME", value: "u" },
        { name: "GPU_COUNT", value: "1" },
        { name: "MEMORY_LIMIT", value: "16Gi" },
      ],
    });
  });

  it("is on demand when it states a size, with no claim and no priority", () => {
    const cluster = clusterWith(anOnDemandUnit("u", { image: "own:1" }));
    expect(cluster.unit("u")).toMatchObject({ ready: true, source: "OnDemand" });
    expect(cluster.childrenOf("GPUUnit", "u")).toEqual(["Deployment/unit-u"]);
    expect(cluster.pod({ unit: "u" }).spec.priorityClassName).toBeUndefined();
    expect(worker(cluster, "u").command).toBeUndefined();
  });

  it("is nowhere otherwise, and the message lists what is on offer", () => {
    const cluster = clusterWith(aPool("a"), aPool("b", { specName: "g2" }), aUnit("u", { specName: "g3" }));
    expect(cluster.unit("u")).toMatchObject({
      phase: "Pending",
      reason: "NoSuchSpec",
      message: expect.stringContaining('On offer: "g1.1", "g2".'),
    });
  });

  it("sticks until the unit is suspended", () => {
    const cluster = clusterWith(aUnit("u", { gpu: 1 })).apply(aPool("p"));
    expect(cluster.unit("u").source).toBe("OnDemand");
    cluster.edit("GPUUnit", "u", { suspend: true }).edit("GPUUnit", "u", { suspend: false });
    expect(cluster.unit("u")).toMatchObject({ ready: true, source: "Stock" });
  });

  it("requests no more than its placeholder reserved, where the slot states no size", () => {
    const cluster = clusterWith(aPool("p")).apply(aUnit("u", { cpu: 8 }));
    expect(worker(cluster, "u").resources).toMatchObject({ requests: { cpu: "50m" }, limits: { cpu: "8" } });
  });

  it.each([
    ["outgrows its slot", aUnit("u"), { memory: "1Ti" }, "NoSlotFits"],
    ["drops its size", anOnDemandUnit("u"), { gpu: null, memory: null }, "NoSuchSpec"],
    ["mounts a missing storage", aUnit("u"), { storageMounts: [{ name: "no", mountPath: "/no" }] }, "StorageNotReady"],
    ["is invalid", aUnit("u"), { shmSize: "lots" }, "InvalidSpec"],
  ])("leaves the pod running after an edit that %s", (_what, unit, edit, reason) => {
    const cluster = clusterWith(aPool("p"), unit);
    const { uid } = cluster.pod({ unit: "u" }).metadata;
    cluster.edit("GPUUnit", "u", edit).advance(600);
    expect(cluster.unit("u").reason).toBe(reason);
    expect(cluster.pod({ unit: "u" }).metadata.uid).toBe(uid);
    expect(cluster.resync()).toEqual([]);
  });

  it("keeps a specName as text in the pod's environment", () => {
    const cluster = clusterWith(anOnDemandUnit("u", { specName: "$(HOME)" }));
    expect(worker(cluster, "u").env[0]).toEqual({ name: "SPEC_NAME", value: "$$(HOME)" });
  });
});
