import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { type Hooks, hooksByKind, type SyncRequest, type SyncResponse } from "../../hooks/index.ts";
import { anyHistory, type History } from "./history.ts";
import { play, ruleBrokenBy } from "./play.ts";
import { CALM } from "./world.ts";

// `npm run simulate` plays thousands, and traces a failure.
it.each([1, 2, 3, 4])("random histories with lagging caches and lost writes break no promise (seed %i)", (seed) => {
  fc.assert(
    fc.property(anyHistory, (history) => play(history)),
    { seed, numRuns: 5, unbiased: true },
  );
});

describe("the simulation notices a hook that", () => {
  const unit = { specName: "g1", mounts: ["s0"], size: "slot" } as const;
  const steps = [
    { type: "applyUnit", unit: "a/u1", ...unit },
    { type: "editUnit", unit: "a/u0", field: "label" },
    { type: "deleteUnit", unit: "a/u0", foreground: false },
  ] as const;
  const history: History = {
    gpusPerNode: 1,
    lingerSeconds: 0,
    pool: { pool: "stock/p0", specName: "g1", replicas: 1 },
    storages: [
      { storage: "s0", class: "immediate", prepare: "image", shared: false, accessor: false },
      { storage: "s1", class: "immediate", prepare: "none", shared: false, accessor: false },
    ],
    units: [{ unit: "a/u0", ...unit }],
    prepares: "succeed",
    settled: true,
    weather: CALM,
    steps: steps.map((event) => ({ event, turns: 200, seed: 0 })),
  };

  type Flaw = (children: SyncResponse["children"], request: SyncRequest) => SyncResponse["children"];
  const flawed = (hooks: Hooks, flaw: Flaw): Hooks => ({
    ...hooks,
    sync: (request, context) => {
      const response = hooks.sync(request, context);
      return { ...response, children: flaw(response.children, request) };
    },
  });
  const dropping =
    (kind: string, when: (request: SyncRequest) => unknown): Flaw =>
    (children, request) =>
      children.filter((child) => child.kind !== kind || !when(request));
  const keepingGrants: Flaw = (children, request) => [
    ...Object.values(request.children["ConfigMap.v1"] ?? {})
      .filter(({ data }) => data.grant)
      .map(({ apiVersion, kind, metadata: { name, labels }, data }) => ({
        apiVersion,
        kind,
        metadata: { name, labels },
        data,
        immutable: true,
      })),
    ...children,
  ];

  it.each([
    [
      "drops a PVC",
      "GPUStorage",
      dropping("PersistentVolumeClaim", ({ parent }) => parent.status?.mountedBy),
      "a PVC is dropped",
    ],
    [
      "stops a unit for a label",
      "GPUUnit",
      dropping("Deployment", ({ parent }) => parent.metadata.labels),
      "a running unit is restarted without cause",
    ],
    ["never ends a grant", "GPUStorage", keepingGrants, "a grant is left over"],
    [
      "never grants a slot",
      "GPUStockPool",
      (children) => children.filter(({ data }) => !data?.grant),
      "a unit that can be served is not Ready",
    ],
  ] as const)("%s", (_title, kind, flaw, rule) => {
    expect(ruleBrokenBy(history, { hooks: { [kind]: flawed(hooksByKind[kind], flaw) } })).toBe(rule);
  });
});
