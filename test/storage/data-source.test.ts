import { expect, it } from "vitest";
import { aStorage, aStorageClass, clusterWith, SEED } from "../fixtures.ts";

const standard = aStorageClass("standard", { isDefault: true });
const classOf = (name, provisioner) => ({ ...aStorageClass(name), provisioner });
const driver = (name) => ({ apiVersion: "storage.k8s.io/v1", kind: "CSIDriver", metadata: { name } });
const CLONE = { fromStorageName: "source", copyMethod: "Clone" };

const scene = () =>
  clusterWith(
    ...[standard, aStorageClass("fast"), aStorageClass("late", { waitsForConsumer: true })],
    ...[classOf("local-path", "rancher.io/local-path"), classOf("other", "other.csi")],
    ...[driver(standard.provisioner), driver("other.csi")],
    aStorage("source", { size: "2Gi", storageClassName: "fast" }),
    aStorage("unused", { storageClassName: "late" }),
  );
const pvcOf = (cluster) => cluster.list("PersistentVolumeClaim").find(({ metadata }) => metadata.name === "new");

it.each([
  [{ prepare: { fromSnapshot: "monday" } }, "standard", { kind: "VolumeSnapshot", name: "monday" }],
  [{ prepare: CLONE }, "fast", { kind: "PersistentVolumeClaim", name: "source" }],
  [{ prepare: CLONE, storageClassName: "late" }, "late", { kind: "PersistentVolumeClaim", name: "source" }],
])("%j binds a volume of the class %s from its source, which no pod reads", (fields, storageClassName, dataSource) => {
  const cluster = scene().apply(aStorage("new", { size: "2Gi", ...fields }));
  expect(cluster.storage("new")).toMatchObject({ reason: "StorageReady", prepare: { phase: "Succeeded" } });
  expect(cluster.list("Job")[0].spec.template.spec.volumes).toHaveLength(1);

  cluster.edit("GPUStorage", "new", { size: "3Gi", prepare: null });
  expect(pvcOf(cluster)).toMatchObject({
    spec: { storageClassName, dataSource },
    status: { capacity: { storage: "3Gi" } },
  });
});

it.each([
  [
    { prepare: { fromSnapshot: "monday" }, storageClassName: "local-path" },
    "Failed",
    "no CSIDriver rancher.io/local-path",
  ],
  [{ prepare: CLONE, storageClassName: "local-path" }, "Failed", "Remove prepare.copyMethod"],
  [{ prepare: CLONE, storageClassName: "other" }, "Failed", "cannot clone a volume of"],
  [{ prepare: CLONE, size: "1Gi" }, "Failed", "Set spec.size to 2Gi"],
  [{ prepare: CLONE, storageClassName: "gone" }, "Pending", "StorageClass gone does not exist"],
  [{ prepare: { ...CLONE, fromStorageName: "gone" } }, "Pending", "GPUStorage gone, does not exist"],
  [{ prepare: { ...CLONE, fromStorageName: "unused" } }, "Pending", "no volume to clone"],
])("%j makes no PVC, and is %s: %s", (fields, phase, words) => {
  const cluster = scene().apply(aStorage("new", { size: "2Gi", ...fields }));
  expect(cluster.storage("new")).toMatchObject({ phase, message: expect.stringContaining(words) });
  expect([pvcOf(cluster), cluster.list("Job")]).toEqual([undefined, []]);
});

it("goes on once what was refused is corrected", () => {
  const cluster = scene().apply(aStorage("new", { prepare: CLONE }));
  expect(cluster.edit("GPUStorage", "new", { size: "2Gi" }).storage("new").reason).toBe("StorageReady");
});

it.each([
  ["failed", { exitCode: 1 }],
  ["running", "hangs"],
])("never calls a volume restored whose prepare was %s when it was changed to a snapshot", (_, behaviour) => {
  const cluster = scene()
    .setPods({ image: SEED.fromImage }, behaviour)
    .apply(aStorage("new", { prepare: SEED }));
  cluster.apply(aStorage("new", { prepare: { fromSnapshot: "monday" } })).advance(600);
  expect(cluster.storage("new")).toMatchObject({ phase: "Failed", message: expect.stringContaining("cannot change") });
  expect(cluster.list("Pod").filter(({ status }) => ["Pending", "Running"].includes(status.phase))).toEqual([]);
});

it("names the snapshot while the driver makes no volume", () => {
  const unbound = { storageClassName: "late", nodeSelector: { no: "node" } };
  const cluster = scene().apply(aStorage("new", { ...unbound, prepare: { fromSnapshot: "monday" } }));
  expect(cluster.storage("new")).toMatchObject({
    phase: "Pending",
    message: expect.stringMatching(/VolumeSnapshot monday.*kubectl describe pvc new/),
  });
});
