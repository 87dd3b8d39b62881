import { describe, expect, it } from "vitest";
import { anOnDemandUnit, aPool, aUnit } from "../fixtures.ts";
import { HOUR, MINUTE, measuredCluster } from "./scene.ts";

describe("maxLifetime", () => {
  it("is the shorter of the pool's and the unit's", () => {
    const { cluster, at, reasons } = measuredCluster(
      aPool("p", { replicas: 2, maxLifetime: "2h" }),
      aUnit("short", { maxLifetime: "1h" }),
      aUnit("long", { maxLifetime: "100h" }),
    );
    expect([cluster.unit("short").stopsAt, cluster.unit("long").stopsAt]).toEqual([at(HOUR), at(2 * HOUR)]);
    cluster.advance(HOUR);
    expect(reasons("short", "long")).toEqual(["Expired", "UnitReady"]);
    cluster.advance(HOUR);
    expect([cluster.unit("long").phase, cluster.pool("p").available]).toEqual(["Suspended", 2]);
  });

  it.each([
    ["an edit", ({ cluster }) => cluster.edit("GPUUnit", "u", { image: "new:1", maxLifetime: "9h" })],
    ["a restart", ({ wake }) => wake("u")],
    ["a deleted pod", ({ cluster }) => cluster.deletePods({ unit: "u" })],
    ["a deleted Deployment", ({ cluster }) => cluster.delete("Deployment", "unit-u")],
    ["a lost status", ({ cluster }) => cluster.wipeStatuses()],
    ["a move to another node", ({ cluster }) => cluster.drainNode(cluster.unit("u").nodeName)],
    [
      "a change into a run",
      ({ cluster }) => cluster.setPods({}, "serves").edit("GPUUnit", "u", { restartPolicy: "Never" }),
    ],
  ])("is not renewed by %s", (_, event) => {
    const scene = measuredCluster(aPool("p", { maxLifetime: "1h" }), aUnit("u"));
    scene.cluster.advance(30 * MINUTE);
    event(scene);
    expect(scene.cluster.advance(29 * MINUTE).unit("u")).toMatchObject({ phase: "Ready", stopsAt: scene.at(HOUR) });
    expect(scene.cluster.advance(MINUTE).unit("u").reason).toBe("Expired");
  });

  it("does not count the wait in the queue, and starts anew when the unit is woken", () => {
    const { cluster, at, wake } = measuredCluster(aPool("p", { maxLifetime: "1h" }), aUnit("first"));
    cluster.apply(aUnit("second")).advance(HOUR);
    expect(cluster.unit("second")).toMatchObject({ phase: "Ready", stopsAt: at(2 * HOUR) });
    wake("first").advance(HOUR);
    expect(cluster.unit("first")).toMatchObject({ phase: "Ready", stopsAt: at(3 * HOUR) });
  });

  it.each([
    ["added", undefined],
    ["shortened", "100h"],
  ])("warns for ten minutes when it is %s, and restarts nothing", (_, maxLifetime) => {
    const { cluster, at } = measuredCluster(aPool("p", { maxLifetime }), aUnit("u"));
    const { uid } = cluster.pod({ unit: "u" }).metadata;
    cluster
      .advance(2 * HOUR)
      .edit("GPUStockPool", "p", { maxLifetime: "1h" })
      .advance(9 * MINUTE);
    expect([cluster.unit("u").stopsAt, cluster.pod({ unit: "u" }).metadata.uid]).toEqual([at(130 * MINUTE), uid]);
    expect(cluster.advance(MINUTE).unit("u").reason).toBe("Expired");
  });

  it("ends when it is removed", () => {
    const { cluster } = measuredCluster(anOnDemandUnit("u", { maxLifetime: "1h" }));
    cluster
      .advance(59 * MINUTE)
      .edit("GPUUnit", "u", { maxLifetime: null })
      .advance(HOUR);
    expect([cluster.unit("u").phase, cluster.unit("u").stopsAt]).toEqual(["Ready", undefined]);
  });
});
