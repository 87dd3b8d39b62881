import { describe, expect, it } from "vitest";
import { LABEL } from "../../hooks/kube/labels.ts";
import { defaultSettings } from "../../hooks/kube/settings.ts";
import { aNode, aPool, aUnit, clusterWith, TENANT } from "../fixtures.ts";

const uids = (objects) => objects.map(({ metadata }) => metadata.uid);

describe("a pool", () => {
  it("has a placeholder for each slot, an offer, and a Service for its ports", () => {
    const cluster = clusterWith(aPool("a100", { replicas: 2, template: { ports: [{ name: "http", port: 80 }] } }));
    expect(cluster.childrenOf("GPUStockPool", "a100")).toEqual([
      "ConfigMap/gpu-offer-g1-1-69b7edbe88",
      "Deployment/pool-a100-0",
      "Deployment/pool-a100-1",
      "Service/pool-a100",
    ]);
    expect(cluster.pool("a100")).toMatchObject({ phase: "Ready", available: 2, serviceName: "pool-a100" });
    expect(cluster.resync()).toEqual([]);
  });

  it("reserves room for the SSH sidecars beside the slot's size", () => {
    const cluster = clusterWith(aPool("p", { cpu: 4 }));
    expect(cluster.pod({ pool: "p" }).spec.containers[0].resources.requests).toEqual({
      "nvidia.com/gpu": "1",
      cpu: "4050m",
      memory: "16448Mi",
    });
  });

  it("fails with its placeholder's own message", () => {
    const cluster = clusterWith().setPods({ image: "typo:1" }, { waiting: "ErrImagePull", message: "not found" });
    cluster.apply(aPool("p", { image: "typo:1" }));
    expect(cluster.pool("p")).toMatchObject({
      phase: "Failed",
      reason: "PodStartupFailed",
      message: expect.stringMatching(/pool-p-0: .*ErrImagePull.*not found/),
    });
  });

  it("sheds a slot that is warming before one that is warm", () => {
    const cluster = clusterWith().setPods((pod) => pod.metadata.labels[LABEL.slot] === "0", "pulls");
    cluster.apply(aPool("p", { replicas: 2 })).edit("GPUStockPool", "p", { replicas: 1 });
    expect(cluster.list("Deployment").map(({ metadata }) => metadata.name)).toEqual(["pool-p-1"]);
  });

  it("keeps its children when its spec is invalid", () => {
    const cluster = clusterWith(aPool("p", { replicas: 2 }), aUnit("u"));
    const [children, pods] = [cluster.childrenOf("GPUStockPool", "p"), uids(cluster.pods())];
    cluster.edit("GPUStockPool", "p", { memory: "plenty" });
    expect(cluster.pool("p")).toMatchObject({ reason: "InvalidSpec", message: expect.stringContaining("spec.memory") });
    expect([cluster.childrenOf("GPUStockPool", "p"), uids(cluster.pods())]).toEqual([children, pods]);
  });

  it("replaces no placeholder when the install's default image changes", () => {
    const cluster = clusterWith(aPool("p"));
    cluster.metacontroller.settings = { ...defaultSettings, busyboxImage: "busybox:9" };
    expect(cluster.resync()).toEqual([]);
  });

  it("serves only its own namespace, unless it is in the stock namespace, and is preferred there", () => {
    const cluster = clusterWith(aPool("shared"), aPool("own", { namespace: TENANT, replicas: 2 }));
    cluster.apply(aUnit("local"), aUnit("far", { namespace: "other" }), aUnit("late", { namespace: "other" }));
    expect(["local", "far", "late"].map((name) => cluster.unit(name).pool)).toEqual(["own", "shared", undefined]);
  });

  it("grants a slot again only when the last holder's pod has gone", () => {
    const cluster = clusterWith(aNode("big", { gpus: 8 }), aPool("p"), aUnit("first")).lingerPods(
      { unit: "first" },
      20,
    );
    cluster.apply(aUnit("second")).delete("GPUUnit", "first").advance(19);
    expect(cluster.unit("second").reason).toBe("StockNotReady");
    expect(cluster.advance(5).unit("second").ready).toBe(true);
  });

  it("hands over a hundred slots at a time, and goes on when those are stuck", () => {
    const cluster = clusterWith(aNode("big", { gpus: 102 }), aPool("p", { replicas: 102, memory: "1Gi" }));
    const units = Array.from({ length: 102 }, (_, index) => aUnit(`u${index}`));
    cluster.pause("GPUStockPool").apply(...units);
    cluster.pause("GPUUnit").paused.delete("GPUStockPool");
    expect(cluster.settle().pool("p")).toMatchObject({ allocated: 100, waiting: 2 });
    expect(cluster.advance(61).pool("p")).toMatchObject({ allocated: 102, waiting: 0 });
  });

  it("grants nothing on an old view of pods, in which a used slot still looks warm", () => {
    const cluster = clusterWith(aPool("p")).lingerPods({ unit: "first" }, 25).lag("Pod");
    cluster.apply(aUnit("first")).advance(10);
    expect(cluster.pod({ unit: "first" }).spec.nodeName).toBeDefined();
    cluster.apply(aUnit("second")).delete("GPUUnit", "first").advance(10);
    expect(cluster.pods({ unit: "second" })).toEqual([]);
    expect(cluster.catchUp().advance(30).unit("second").ready).toBe(true);
  });

  it("takes back a second grant that a stale view made, and leaves that placeholder alone", () => {
    const cluster = clusterWith().setPods((pod) => pod.metadata.labels[LABEL.slot] === "0", "pulls");
    cluster
      .apply(aPool("p", { replicas: 2 }))
      .pause("GPUStockPool")
      .apply(aUnit("u"))
      .lag("ConfigMap")
      .resume();
    cluster.setPods({ pool: "p" }, "runs");
    expect(cluster.list("ConfigMap").filter(({ data }) => data.grant)).toHaveLength(2);
    const spare = cluster.pod((pod) => pod.metadata.labels[LABEL.slot] === "0");

    cluster.catchUp();
    expect(cluster.unit("u")).toMatchObject({ ready: true, slot: 1 });
    expect(cluster.pool("p")).toMatchObject({ available: 1, allocated: 1 });
    expect(uids(cluster.pods({ pool: "p" }))).toEqual(uids([spare]));
  });
});
