import { expect, it } from "vitest";
import { type Hooks, hooksByKind } from "../../hooks/index.ts";
import { ruleBrokenBy } from "./play.ts";
import { CALM } from "./world.ts";

const unit = (name, mounts = []) => ({ type: "applyUnit", unit: name, specName: "g1", size: "slot", mounts });

const historyOf = (replicas, ...events) => ({
  prompt: true,
  settled: true,
  gpusPerNode: 1,
  lingerSeconds: 0,
  pool: { pool: "stock/p0", specName: "g1", replicas },
  storages: [{ storage: "s0", class: "local", prepare: "none", shared: false, accessor: false }],
  units: [],
  prepares: "succeed",
  weather: CALM,
  steps: events.map((event) => ({ event, turns: 400, seed: 0 })),
});

const close = (node, how) => ({ type: "closeNode", node, how });

const HISTORIES = {
  "two of three nodes are cordoned": historyOf(3, close("n0", "cordon"), close("n1", "cordon"), unit("a/u0")),
  "a tenant with no quota asks first": historyOf(1, { type: "setQuota", gpus: 0 }, unit("a/u0"), unit("b/u0")),
  "a quota refuses the pod of an edit, and is then raised": historyOf(
    1,
    unit("a/u0"),
    { type: "setQuota", gpus: 0 },
    { type: "editUnit", unit: "a/u0", field: "image" },
    { type: "setQuota", gpus: 1 },
  ),
  "the node of a unit's volume is drained, and comes back": historyOf(
    2,
    unit("a/u0", ["s0"]),
    close("n1", "drain"),
    { type: "wait", seconds: 130 },
    { type: "mendNode", node: "n1" },
  ),
};

const blind: Hooks = {
  ...hooksByKind.GPUStockPool,
  sync: ({ related, ...request }, context) => {
    const { "Node.v1": _nodes, "PersistentVolume.v1": _volumes, ...rest } = related;
    return hooksByKind.GPUStockPool.sync({ ...request, related: rest }, context);
  },
};

it.each(Object.keys(HISTORIES))("every unit that can be served is Ready within seconds when %s", (title) => {
  expect(ruleBrokenBy(HISTORIES[title])).toBeUndefined();
});

// The quota is left out: a unit whose first pod is refused gives its slot back in time, whatever the pool sees.
it.each(Object.keys(HISTORIES).filter((title) => !title.includes("quota")))(
  "the simulation notices a pool that sees no nodes or volumes when %s",
  (title) => {
    expect(ruleBrokenBy(HISTORIES[title], { hooks: { GPUStockPool: blind } })).toMatch(/, after seconds$/);
  },
);
