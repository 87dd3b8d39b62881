import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { parse } from "yaml";
import { packagePath } from "../../cli/package-path.ts";
import { kindOfResource } from "../../simulator/api/kinds.ts";
import { CHILD_STRATEGIES } from "../../simulator/metacontroller/children.ts";
import { threeWayMerge } from "../../simulator/metacontroller/merge.ts";
import { aNode, aRival, aUnit, clusterUsing, clusterWith } from "../fixtures.ts";

/** A cluster whose one unit asks for whatever `answer` returns. */
function scripted(answer) {
  const GPUUnit = {
    customize: () => ({ relatedResources: [] }),
    sync: (request) => ({ status: {}, ...answer(request) }),
  };
  return clusterUsing({ hooks: { GPUUnit } }, aUnit("parent", { image: "1" }));
}

const note = (data, rest = {}) => ({ apiVersion: "v1", kind: "ConfigMap", metadata: { name: "note" }, data, ...rest });
const outcomes = (writes) =>
  writes.filter(({ verb }) => verb !== "status").map(({ verb, refusal }) => refusal?.reason ?? verb);

describe("the in-memory Metacontroller", () => {
  it.each(["pool", "unit", "storage"])("has the children and strategies of compositecontrollers/%s.yaml", (name) => {
    const { spec } = parse(readFileSync(packagePath(`compositecontrollers/${name}.yaml`), "utf8"));
    // Nothing reads a summary here, and a pool writes none where its controller lacks the kind.
    const simulated = spec.childResources.filter(({ resource }) => resource !== "gpustocksummaries");
    const strategies = simulated.map((child) => [kindOfResource(child.resource), child.updateStrategy.method]);
    expect(CHILD_STRATEGIES[kindOfResource(spec.parentResource.resource)]).toEqual(Object.fromEntries(strategies));
  });

  const [a, b, c] = ["a", "b", "c"].map((name) => ({ name }));
  const [tcp, udp] = ["TCP", "UDP"].map((protocol) => ({ port: 53, protocol }));
  it.each([
    ["keeps others' fields, and removes its own", { mine: 1, theirs: 2 }, { mine: 1 }, {}, { theirs: 2 }],
    ["keeps a keyed list's order, and appends", [a, b], [a, b], [c, b, a], [a, b, c]],
    ["replaces a list with no key", ["a", "b"], ["a", "b"], ["b", "a"], ["b", "a"]],
    ["collapses a port used twice", [tcp], [tcp], [tcp, udp], [udp]],
  ])("%s", (_title, observed, lastApplied, desired, merged) => {
    expect(threeWayMerge(observed, lastApplied, desired)).toEqual(merged);
  });

  it("cannot create twice, or update, from a stale view", () => {
    const cluster = scripted(({ parent }) => ({
      children: parent.spec.image === "1" ? [] : [note({ image: parent.spec.image })],
    }));
    const edit = (image) => cluster.edit("GPUUnit", "parent", { image });
    for (const images of [
      ["2", "3"],
      ["4", "5"],
    ]) {
      cluster.lag("ConfigMap");
      images.forEach(edit);
      cluster.catchUp();
    }
    expect(outcomes(cluster.metacontroller.writes)).toEqual([
      "create",
      "AlreadyExists",
      "update",
      "update",
      "Conflict",
      "update",
    ]);
    expect(cluster.get("ConfigMap", "note").data).toEqual({ image: "5" });
  });

  it("undoes an edit by hand, but cannot change an immutable child", () => {
    const cluster = scripted(({ parent }) => ({
      children: [note({ image: parent.spec.image }, { immutable: parent.spec.image !== "1" })],
    }));
    expect(cluster.patch("ConfigMap", "note", { data: { image: "edited" } }).get("ConfigMap", "note").data).toEqual({
      image: "1",
    });
    cluster.edit("GPUUnit", "parent", { image: "2" }).edit("GPUUnit", "parent", { image: "3" });
    expect(outcomes(cluster.metacontroller.writes).at(-1)).toBe("Invalid");
  });

  it("syncs again when the hook asks, on the virtual clock", () => {
    let syncs = 0;
    const cluster = scripted(() => ({ children: [], resyncAfterSeconds: 10, status: { syncs: ++syncs } }));
    expect([9, 1, 20].map((seconds) => cluster.advance(seconds).unit("parent").syncs)).toEqual([1, 2, 4]);
  });
});

describe("the in-memory Kubernetes", () => {
  const deployment = (image, strategy) => ({
    apiVersion: "apps/v1",
    kind: "Deployment",
    metadata: { name: "web", namespace: "apps" },
    spec: {
      strategy,
      selector: { matchLabels: { app: "web" } },
      template: { metadata: { labels: { app: "web" } }, spec: { containers: [{ name: "web", image }] } },
    },
  });

  it.each([
    [
      "overlaps a stopping pod even with no surge",
      { rollingUpdate: { maxSurge: 0, maxUnavailable: 1 } },
      ["old", "new"],
    ],
    ["waits for a stopping pod under Recreate", { type: "Recreate" }, ["old"]],
  ])("%s", (_title, strategy, meanwhile) => {
    const cluster = clusterWith(deployment("old", strategy)).lingerPods({}, 10).apply(deployment("new", strategy));
    const images = () => cluster.pods().map(({ spec }) => spec?.containers[0].image);
    expect(images()).toEqual(meanwhile);
    cluster.advance(10);
    expect(images()).toEqual(["new"]);
  });

  it("frees a GPU only when its pod has gone", () => {
    const cluster = clusterWith(aNode("only"), aRival("first"), aRival("second"))
      .lingerPods({}, 5)
      .deletePods({ name: "first" });
    expect(cluster.pod({ name: "second" }).status?.conditions?.[0].message).toBe(
      "0/1 nodes are available: 1 Insufficient nvidia.com/gpu.",
    );
    expect(cluster.advance(5).pod({ name: "second" }).spec?.nodeName).toBe("only");
  });
});
