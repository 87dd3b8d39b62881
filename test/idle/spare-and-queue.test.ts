import { describe, expect, it } from "vitest";
import { aNode, aPool, aUnit, clusterWith } from "../fixtures.ts";

const numbered = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const nodes = numbered(6, (index) => aNode(`node-${index}`));
const units = (count, namespace = "a") => numbered(count, (index) => aUnit(`${namespace}-${index}`, { namespace }));
const running = (cluster) =>
  cluster.list("GPUUnit").flatMap(({ metadata, status }) => (status.phase === "Ready" ? metadata.name : []));

describe("spare", () => {
  it.each([
    [0, 0, 0],
    [0, 3, 0],
    [1, 3, 1],
    [2, 5, 1],
    [1, 8, 0],
    [9, 1, 5],
  ])("of %i, with %i units on six slots at most, leaves %i placeholders", (spare, count, placeholders) => {
    const cluster = clusterWith(...nodes, aPool("p", { replicas: 6, spare }), ...units(count));
    expect([running(cluster).length, cluster.pods({ pool: "p" }).length]).toEqual([Math.min(count, 6), placeholders]);
    expect(cluster.resync()).toEqual([]);
  });

  it("keeps the placeholder that it has when a unit ends, and starts no other", () => {
    const cluster = clusterWith(...nodes, aPool("p", { replicas: 6, spare: 1 }), ...units(3));
    const kept = [{ pool: "p" }, { unit: "a-1" }, { unit: "a-2" }];
    const before = kept.map((filter) => cluster.pod(filter).metadata.uid);
    cluster.lingerPods({ unit: "a-0" }, 20).delete("GPUUnit", "a-0");
    for (const seconds of [0, 60]) {
      expect(kept.map((filter) => cluster.advance(seconds).pod(filter).metadata.uid)).toEqual(before);
    }
    expect(cluster.pool("p")).toMatchObject({ replicas: 3, available: 1 });
  });

  it("keeps a slot on offer when the node of its one placeholder is cordoned", () => {
    const cluster = clusterWith(...nodes, aPool("p", { replicas: 6, spare: 1 }));
    cluster.patch("Node", cluster.pod({ pool: "p" }).spec.nodeName, { spec: { unschedulable: true } });
    cluster.apply(...units(2)).advance(120);
    expect(running(cluster)).toEqual(["a-0", "a-1"]);
  });
});

describe("the queue", () => {
  it.each([
    ["Oldest", ["a-1", "a-2", "a-3", "a-4"]],
    ["FairShare", ["a-1", "a-2", "b-0", "c-0"]],
  ])("%s gives a freed slot and a new one to %j", (queue, expected) => {
    const cluster = clusterWith(...nodes, aPool("p", { replicas: 3, queue }));
    for (const unit of [...units(20), ...units(2, "b"), ...units(1, "c")]) cluster.apply(unit).advance(1);
    cluster.delete("GPUUnit", "a-0").edit("GPUStockPool", "p", { replicas: 4 });
    expect(running(cluster).sort()).toEqual(expected);
  });

  it("FairShare takes turns on a pool of one slot", () => {
    const cluster = clusterWith(aPool("p", { queue: "FairShare" }));
    for (const unit of [...units(20), ...units(1, "b")]) cluster.apply(unit).advance(1);
    expect(running(cluster.delete("GPUUnit", "a-0"))).toEqual(["b-0"]);
  });
});
