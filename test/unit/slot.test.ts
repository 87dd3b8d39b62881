import { describe, expect, it } from "vitest";
import { LABEL } from "../../hooks/kube/labels.ts";
import { aNode, aPool, aRival, aUnit, clusterWith } from "../fixtures.ts";

describe("a unit on a slot", () => {
  it("is never put off it for being slow", () => {
    const cluster = clusterWith(aPool("p")).setPods({ unit: "u" }, "pulls").apply(aUnit("u"), aUnit("next"));
    cluster.advance(3600);
    expect(cluster.unit("u")).toMatchObject({ slot: 0, message: expect.stringContaining("is pulling its images") });
  });

  it.each([
    ["the pool", 0, "p"],
    ["itself", 60, "u"],
  ])("has it guarded by %s when its pod is deleted by hand after %i s", (_, seconds, guard) => {
    const cluster = clusterWith(aNode("only"), aPool("p"), aUnit("u")).lingerPods({ unit: "u" }, 10).advance(seconds);
    cluster.apply(aRival("rival")).deletePods({ unit: "u" });
    expect(cluster.pod({ guard }).spec.nodeName).toBe("only");
    expect(cluster.advance(15).unit("u").ready).toBe(true);
    expect(cluster.pods({ guard })).toEqual([]);
  });

  it("takes over from the pool's guard when its pod is slow to stop", () => {
    const cluster = clusterWith(aNode("only"), aPool("p"), aUnit("u", { terminationGracePeriodSeconds: 300 }));
    cluster.lingerPods({ unit: "u" }, 200).apply(aRival("rival")).deletePods({ unit: "u" });
    const guards = () => ["p", "u"].map((guard) => cluster.pods({ guard }).length);
    expect([0, 45, 45].map((seconds) => cluster.advance(seconds) && guards())).toEqual([
      [1, 0],
      [1, 1],
      [0, 1],
    ]);
    expect(cluster.advance(120).unit("u").ready).toBe(true);
  });

  it("keeps it while an old view of pods still shows the running one as unschedulable", () => {
    const cluster = clusterWith(aNode("only"), aPool("p"), aUnit("u")).lingerPods({ unit: "u" }, 10);
    cluster.deletePods({ unit: "u" }).advance(6).lag("Pod").advance(10);
    const { uid } = cluster.pod({ unit: "u" }).metadata;
    expect(cluster.advance(300).pod({ unit: "u" }).metadata.uid).toBe(uid);
  });

  it("keeps its old pod until it sees the guard, or has waited for it", () => {
    const cluster = clusterWith(aPool("p"), aUnit("u", { image: "old:1" }));
    cluster.refuse(({ metadata }) => metadata.labels?.[LABEL.guard] && "no guards");
    cluster.edit("GPUUnit", "u", { image: "new:1" }).advance(4);
    expect(cluster.pod({ unit: "u" }).spec.containers[0].image).toBe("old:1");
    expect(cluster.advance(4).pod({ unit: "u" }).spec.containers[0].image).toBe("new:1");
  });

  it("keeps it when its Deployment is deleted by hand", () => {
    const cluster = clusterWith(aPool("p"), aUnit("u")).apply(aUnit("next")).delete("Deployment", "unit-u");
    expect([cluster.unit("u").reason, cluster.unit("next").reason]).toEqual(["UnitReady", "StockNotReady"]);
  });

  it("goes to the back of the queue when it is resumed", () => {
    const cluster = clusterWith(aPool("p"), aUnit("old")).advance(5).apply(aUnit("a"), aUnit("b")).advance(5);
    cluster.edit("GPUUnit", "old", { suspend: true }).edit("GPUUnit", "old", { suspend: false });
    cluster.delete("GPUUnit", "a");
    expect([cluster.unit("b").reason, cluster.unit("old").reason]).toEqual(["UnitReady", "StockNotReady"]);
  });

  it("moves when its node stops answering, although the old pod never ends", () => {
    const cluster = clusterWith(aPool("p", { replicas: 2 }), aUnit("u"));
    const { nodeName } = cluster.unit("u");
    cluster.disconnectNode(nodeName).advance(420);
    expect(cluster.unit("u")).toMatchObject({ ready: true, slot: 1 });
  });

  it("backs off after a refusal that its pool could not foresee, and tries again at once when it is edited", () => {
    const cluster = clusterWith(aPool("p"));
    const lift = cluster.refuse(
      ({ kind, metadata }) => kind === "Pod" && metadata.labels[LABEL.unit] && "exceeded quota: x",
    );
    expect(cluster.apply(aUnit("u")).advance(30).unit("u")).toMatchObject({
      reason: "QuotaExceeded",
      message: expect.stringContaining("tries again at"),
    });
    expect(cluster.pool("p").available).toBe(1);
    lift();
    cluster.edit("GPUUnit", "u", { image: "again:1" });
    expect(cluster.unit("u").ready).toBe(true);
  });

  it("names a Deployment that is refused, and abandons the grant", () => {
    const cluster = clusterWith(aPool("p"));
    const lift = cluster.refuse(({ metadata }) => metadata.name === "unit-blocked" && "not this one");
    cluster.apply(aUnit("blocked")).apply(aUnit("next")).advance(25);
    expect(cluster.unit("blocked").message).toContain("Not created yet: Deployment unit-blocked");
    cluster.advance(60);
    expect(cluster.unit("blocked").message).toContain("could not write its Deployment");
    expect(cluster.unit("next").ready).toBe(true);

    lift();
    expect(cluster.delete("GPUUnit", "next").advance(60).unit("blocked").ready).toBe(true);
  });

  it("keeps it, and its pod, when it abandons the grant only because its view of its Deployment lags", () => {
    const cluster = clusterWith(aPool("p")).lag("Deployment").apply(aUnit("u"), aUnit("next")).advance(100);
    expect(JSON.parse(cluster.get("ConfigMap", "gpu-claim-u").data.claim).lapses).toBe(1);
    const { uid } = cluster.pod({ unit: "u" }).metadata;

    cluster.catchUp().advance(120);
    expect([cluster.unit("u").reason, cluster.unit("next").reason]).toEqual(["UnitReady", "StockNotReady"]);
    expect(cluster.pod({ unit: "u" }).metadata.uid).toBe(uid);
  });

  it("stops by itself at a time that is days away", () => {
    const cluster = clusterWith(aPool("p"));
    const expiresAt = new Date(cluster.now.getTime() + 3 * 86_400_000).toISOString();
    cluster.apply(aUnit("u", { expiresAt })).advance(3 * 86_400 - 1);
    expect(cluster.unit("u").ready).toBe(true);
    expect(cluster.advance(2).unit("u")).toMatchObject({ phase: "Suspended", reason: "Expired" });
    expect(cluster.pool("p").available).toBe(1);
  });
});
