import { expect, it } from "vitest";
import { STATUSES } from "../api/statuses.ts";
import { aPool, aStorage, aUnit, clusterWith, SEED } from "../fixtures.ts";
import { actionsOn } from "./argo.ts";

function act(cluster, kind, name, action) {
  const before = cluster.get(kind, name);
  const { metadata, spec } = actionsOn(before)[action];
  const removed = Object.keys(before.spec).filter((field) => !(field in spec));
  cluster.patch(kind, name, {
    metadata: { annotations: metadata.annotations },
    spec: { ...spec, ...Object.fromEntries(removed.map((field) => [field, null])) },
  });
}

it.each(STATUSES)("$title offers the actions that would do something", ({ object }) => {
  const { kind, spec, status } = object;
  const whileStopped = spec.suspend ? ["resume"] : ["resume", "suspend"];
  const expected = {
    GPUStockPool: [],
    GPUUnit: status.phase === "Suspended" ? whileStopped : ["restart", "suspend"],
    GPUStorage: status.prepare?.recoveryPhase === "Required" ? ["recover"] : [],
  };
  expect(Object.keys(actionsOn(object)).sort()).toEqual(expected[kind]);
});

it("suspend gives the slot back, and resume takes one again and keeps a coming expiry", () => {
  const cluster = clusterWith(aPool("pool"), aUnit("unit", { expiresAt: "2099-01-01T00:00:00Z" }));
  act(cluster, "GPUUnit", "unit", "suspend");
  expect([cluster.unit("unit").reason, cluster.pool("pool").available]).toEqual(["Suspended", 1]);

  act(cluster, "GPUUnit", "unit", "resume");
  expect(cluster.unit("unit").reason).toBe("UnitReady");
  expect(cluster.get("GPUUnit", "unit").spec.expiresAt).toBe("2099-01-01T00:00:00Z");
});

it("resume starts a unit that has expired", () => {
  const cluster = clusterWith(aPool("pool"), aUnit("unit", { expiresAt: "2020-01-01T00:00:00Z" }));
  act(cluster, "GPUUnit", "unit", "resume");
  expect(cluster.unit("unit").reason).toBe("UnitReady");
});

it("restart replaces the pod", () => {
  const cluster = clusterWith(aPool("pool"), aUnit("unit"));
  const before = cluster.pod({ unit: "unit" }).metadata.uid;
  act(cluster, "GPUUnit", "unit", "restart");
  expect(cluster.pod({ unit: "unit" }).metadata.uid).not.toBe(before);
  expect(cluster.unit("unit").reason).toBe("UnitReady");
});

it("recover runs a failed prepare again", () => {
  const cluster = clusterWith()
    .setPods({}, { exitCode: 1 })
    .apply(aStorage("data", { prepare: SEED }))
    .setPods({}, "runs");
  expect(cluster.storage("data").reason).toBe("StoragePrepareFailed");
  act(cluster, "GPUStorage", "data", "recover");
  expect(cluster.storage("data").prepare).toMatchObject({ phase: "Succeeded", recoveryPhase: "Succeeded" });
});
