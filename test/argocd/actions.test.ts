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
  const finished = status.conditions.some(({ reason }) => ["Completed", "RunFailed"].includes(reason));
  const otherwise = finished ? ["restart"] : ["restart", "suspend"];
  const expected = {
    GPUStockPool: [],
    GPUUnit: status.phase === "Suspended" ? whileStopped : otherwise,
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

it.each([
  ["Idle", "2030-01-01T13:00:00Z", { woken: true, expiryKept: true }],
  ["Expired", "2030-01-02T12:00:00Z", { woken: true, expiryKept: true }],
  ["Expired", "2030-01-02T01:00:00+14:00", { woken: true, expiryKept: false }],
  ["Suspended", "2030-01-01T13:00:00Z", { woken: false, expiryKept: true }],
])("resume, at noon on a unit that says %s and expires at %s, gives %j", (reason, expiresAt, expected) => {
  const status = { phase: "Suspended", observedGeneration: 1, conditions: [{ type: "Ready", reason }] };
  const unit = { kind: "GPUUnit", metadata: { generation: 1 }, spec: { expiresAt }, status };
  const { metadata, spec } = actionsOn(unit, new Date("2030-01-01T12:00:00Z")).resume;
  const woken = metadata.annotations?.["runtime.lokiwager.io/restarted-at"] === "2030-01-01T12:00:00Z";
  expect({ woken, expiryKept: "expiresAt" in spec }).toEqual(expected);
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
