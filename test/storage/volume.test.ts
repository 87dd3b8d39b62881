import { describe, expect, it } from "vitest";
import { anOnDemandUnit, aStorage, aStorageClass, clusterWith, SEED, TENANT } from "../fixtures.ts";
import { JOB_PODS, messageOf, PVC, watchedCluster } from "./story.ts";

const aClaim = (metadata = {}) => ({
  apiVersion: "v1",
  kind: PVC,
  metadata: { name: "data", namespace: TENANT, ...metadata },
  spec: { accessModes: ["ReadWriteOnce"], resources: { requests: { storage: "1Gi" } } },
});
const BORROWED = { "runtime.lokiwager.io/storage": "data" };
const adopt = (cluster) =>
  cluster.patch(PVC, "data", {
    metadata: { labels: { "controller-uid": cluster.get("GPUStorage", "data").metadata.uid } },
  });
const receiptOf = (cluster) => cluster.list("ConfigMap").find(({ data }) => data?.claimUid).metadata.name;

describe("the storage class", () => {
  const standard = aStorageClass("standard", { isDefault: true });

  it.each([
    ["rook-ceph-block where it exists", [standard, aStorageClass("rook-ceph-block")], undefined, "rook-ceph-block"],
    ["else the cluster's default", [standard], undefined, "standard"],
    ["the stated one above both", [standard, aStorageClass("rook-ceph-block")], "standard", "standard"],
  ])("is %s", (_, classes, storageClassName, expected) => {
    const cluster = clusterWith(...classes, aStorage("data", { storageClassName }));
    expect(cluster.get(PVC, "data").spec.storageClassName).toBe(expected);
  });

  it("stays when rook-ceph-block comes later", () => {
    const cluster = clusterWith(aStorage("data")).apply(aStorageClass("rook-ceph-block"));
    expect(cluster.resync()).toEqual([]);
  });

  it.each([
    ["fsat", "StorageClass fsat does not exist. Add it, or create the storage again with one of: fast."],
    [undefined, "The cluster has no default StorageClass. Add it, or create the storage again with one of: fast."],
  ])("is named when it is missing (%s)", (storageClassName, message) => {
    const cluster = clusterWith(aStorageClass("fast"), aStorage("data", { storageClassName, prepare: SEED }));
    expect(cluster.storage("data")).toMatchObject({ reason: "StoragePending", message });
  });
});

describe("a lost volume", () => {
  it("is not replaced, with or without status", () => {
    const cluster = clusterWith(aStorage("data")).pause("GPUStorage").delete(PVC, "data").wipeStatuses().resume();
    cluster.apply(anOnDemandUnit("reader", { mounts: ["data"] })).advance(600);
    expect(cluster.storage("data").reason).toBe("StorageClaimLost");
    expect([...cluster.list(PVC), ...cluster.pods()]).toEqual([]);
  });

  it("is not replaced when its receipt is deleted with it", () => {
    const cluster = clusterWith(aStorage("data")).pause("GPUStorage");
    cluster.delete("ConfigMap", receiptOf(cluster)).delete(PVC, "data").resume().wipeStatuses();
    expect(cluster.storage("data").reason).toBe("StorageClaimLost");
    expect(cluster.list(PVC)).toEqual([]);
  });

  it("is not given to a unit before its loss could be noticed", () => {
    const cluster = clusterWith();
    cluster.metacontroller.loses = ({ object }) => object.data?.claimUid !== undefined;
    cluster.apply(aStorage("data"), anOnDemandUnit("writer", { mounts: ["data"] }));
    expect(cluster.storage("data").message).toContain("Recording PVC data");
    expect(cluster.pods()).toEqual([]);
  });

  it("keeps the pods that hold a deleted PVC, and says how to save it", () => {
    const cluster = clusterWith(aStorage("data", { accessor: { enabled: true } }));
    cluster.apply(anOnDemandUnit("writer", { mounts: ["data"] }));
    const pods = cluster.pods();
    cluster.delete(PVC, "data").advance(600);
    expect(cluster.storage("data").message).toMatch(/Retain on PersistentVolume pvc-/);
    expect(cluster.pods()).toEqual(pods);
  });

  it("is reported when the PersistentVolume goes", () => {
    const cluster = clusterWith(aStorage("data")).loseVolume("data");
    expect(cluster.storage("data")).toMatchObject({ phase: "Failed", reason: "StorageClaimLost" });
    expect(cluster.list(PVC)).toHaveLength(1);
  });

  it("leaves no Job behind that would fill a restored PVC", () => {
    const cluster = clusterWith(aStorage("data", { prepare: SEED, nodeSelector: { disk: "none" } }));
    expect(cluster.pods(JOB_PODS)).toHaveLength(1);
    expect(cluster.delete(PVC, "data").pods(JOB_PODS)).toEqual([]);
  });
});

describe("a PVC that the storage did not make", () => {
  it("is left alone even if the storage asks for its own before seeing it", () => {
    const { cluster, started } = watchedCluster();
    cluster.lag(PVC).apply(aClaim());
    const before = cluster.get(PVC, "data");
    cluster
      .apply(aStorage("data", { size: "9Gi", prepare: SEED }))
      .advance(60)
      .catchUp();
    expect(cluster.storage("data").reason).toBe("ClaimNotOwned");
    expect(cluster.delete("GPUStorage", "data").get(PVC, "data")).toEqual(before);
    expect(started).toEqual([]);
  });

  it("stays closed if its backup was taken half-way through the prepare", () => {
    const half = clusterWith()
      .setPods(JOB_PODS, "hangs")
      .apply(aStorage("data", { prepare: SEED }));
    const { annotations } = half.get(PVC, "data").metadata;
    const { cluster, started } = watchedCluster(aClaim({ labels: BORROWED, annotations }));
    expect(cluster.apply(aStorage("data", { prepare: SEED })).storage("data").reason).toBe("ClaimNotOwned");
    expect(adopt(cluster).storage("data").reason).toBe("StoragePrepareFailed");
    expect(started).toEqual([]);
  });

  it("is not seeded, and keeps the note, if its progress cannot be read", () => {
    const annotations = { "runtime.lokiwager.io/prepare": '{"state":"FromALaterRelease"}' };
    const { cluster, started } = watchedCluster(aClaim({ annotations }));
    adopt(cluster.apply(aStorage("data", { prepare: SEED })));
    expect(cluster.get(PVC, "data").metadata.annotations).toMatchObject(annotations);
    expect(started).toEqual([]);
  });

  it("is protected only once it is adopted", () => {
    const cluster = clusterWith(aClaim({ labels: BORROWED }), aStorage("data", { deletionProtection: true }));
    expect(messageOf(cluster, "Protected")).toContain("cannot protect a PVC that it does not own");
    expect(adopt(cluster).get(PVC, "data").metadata.labels["runtime.lokiwager.io/protected"]).toBe("true");
  });

  it("loses, once adopted, a protection and a pending prepare that the storage does not ask for", () => {
    const labels = { "runtime.lokiwager.io/protected": "true" };
    const annotations = { "runtime.lokiwager.io/prepare": '{"state":"Pending"}' };
    const cluster = adopt(clusterWith(aClaim({ labels, annotations }), aStorage("data")));
    expect(cluster.storage("data").ready).toBe(true);
    expect(cluster.condition("GPUStorage", "data", "Protected")).toBeUndefined();
  });

  it("is kept, with a warning, if it is a clone that has the storage's owner label", () => {
    const cluster = clusterWith(aStorage("data"));
    const { labels, annotations } = cluster.get(PVC, "data").metadata;
    cluster.apply(aClaim({ name: "clone", labels, annotations }));
    expect(cluster.storage("data").message).toContain("PVC clone has this storage's owner label");
    expect(cluster.resync()).toEqual([]);
    cluster.patch(PVC, "clone", { metadata: { labels: { "controller-uid": null } } }).delete("GPUStorage", "data");
    expect(cluster.list(PVC).map(({ metadata }) => metadata.name)).toEqual(["clone"]);
  });

  it("can grow after it was adopted while the spec was invalid", () => {
    const cluster = adopt(clusterWith(aClaim(), aStorage("data", { size: "lots" })));
    expect(cluster.edit("GPUStorage", "data", { size: "2Gi" }).storage("data").capacity).toBe("2Gi");
  });

  it("serves one unit at a time if it is ReadWriteOnce, whatever the spec says", () => {
    const cluster = clusterWith(aClaim({ labels: BORROWED }), aStorage("data", { accessMode: "ReadWriteMany" }));
    cluster.apply(...["a", "b"].map((name) => anOnDemandUnit(name, { mounts: ["data"] })));
    expect(cluster.storage("data").mountedBy).toEqual(["a"]);
  });
});

describe("growing a volume", () => {
  it("says why it waits, and takes a smaller size while the growth has not happened", () => {
    const cluster = clusterWith(aStorage("data")).pause("volumes").edit("GPUStorage", "data", { size: "9Ti" });
    expect(messageOf(cluster, "Resized")).toBe("The volume is growing from 1Gi to 9Ti.");

    const claim = cluster.get(PVC, "data");
    const conditions = [{ type: "ControllerResizeError", status: "True", message: "pool is full" }];
    cluster.api.setStatus(claim, { ...claim.status, conditions });
    expect(messageOf(cluster.settle(), "Resized")).toContain('the volume\'s driver reports "pool is full"');

    cluster.edit("GPUStorage", "data", { size: "2Gi" }).resume();
    expect(cluster.storage("data").capacity).toBe("2Gi");
  });

  it("waits until the volume is bound", () => {
    const cluster = clusterWith(aStorageClass("late", { isDefault: true, waitsForConsumer: true }), aStorage("data"));
    cluster.edit("GPUStorage", "data", { size: "2Gi" });
    expect(messageOf(cluster, "Resized")).toContain("once it is bound");
    expect(cluster.apply(anOnDemandUnit("first", { mounts: ["data"] })).storage("data").capacity).toBe("2Gi");
  });
});

it("keeps every child while the spec is invalid", () => {
  const cluster = clusterWith().setPods(JOB_PODS, "hangs");
  cluster.apply(aStorage("data", { prepare: SEED, accessor: { enabled: true } }));
  const before = cluster.childrenOf("GPUStorage", "data");
  expect(cluster.edit("GPUStorage", "data", { size: "lots" }).storage("data").reason).toBe("InvalidSpec");
  expect(cluster.childrenOf("GPUStorage", "data")).toEqual(before);
  expect(cluster.resync()).toEqual([]);
});
