import { describe, expect, it } from "vitest";
import { anOnDemandUnit, aPool, aStorage, aUnit, clusterWith, TENANT } from "../fixtures.ts";

const an = (kind, name, body = {}) => ({ apiVersion: "v1", kind, metadata: { name, namespace: TENANT }, ...body });
const volume = (source) => ({ volumes: [{ name: "v", ...source }] });
const projected = (source) => volume({ projected: { sources: [source] } });
const envFrom = (source) => ({ template: { envFrom: [source] } });

const name = "it";
const items = [{ key: "run.yaml", path: "run.yaml" }];
const CLAIM = { spec: { accessModes: ["ReadWriteOnce"], resources: { requests: { storage: "1Gi" } } } };

describe("what a unit refers to", () => {
  it.each([
    ["ConfigMap", volume({ configMap: { name } })],
    ["ConfigMap", projected({ configMap: { name } })],
    ["ConfigMap", envFrom({ configMapRef: { name } })],
    ["Secret", volume({ secret: { secretName: name } })],
    ["Secret", projected({ secret: { name } })],
    ["Secret", volume({ csi: { driver: "bucket.example.com", nodePublishSecretRef: { name } } })],
    ["Secret", { initContainers: [{ name: "fetch", image: "fetch:1", envFrom: [{ secretRef: { name } }] }] }],
    ["PersistentVolumeClaim", volume({ persistentVolumeClaim: { claimName: name } })],
    ["ServiceAccount", { serviceAccountName: name }],
  ])("is waited for, with no GPU or storage held: the %s of %j", (kind, fields) => {
    const cluster = clusterWith(aPool("p"), aStorage("data"), aUnit("u", { mounts: ["data"], ...fields }));
    expect(cluster.unit("u")).toMatchObject({
      phase: "Pending",
      reason: "ReferenceNotReady",
      message: expect.stringContaining(`${kind} it does not exist`),
    });
    expect([cluster.pool("p").available, cluster.storage("data").mountedBy]).toEqual([1, undefined]);
    expect(cluster.apply(an(kind, name, kind === "PersistentVolumeClaim" ? CLAIM : {})).unit("u").ready).toBe(true);
  });

  it("is not found in another namespace", () => {
    const elsewhere = an("Secret", name, { metadata: { name, namespace: "other" } });
    const cluster = clusterWith(elsewhere, anOnDemandUnit("u", envFrom({ secretRef: { name } })));
    expect(cluster.unit("u").reason).toBe("ReferenceNotReady");
  });

  it.each([volume({ configMap: { name, items, optional: true } }), envFrom({ secretRef: { name, optional: true } })])(
    "may be missing if it is optional: %j",
    (fields) => expect(clusterWith(anOnDemandUnit("u", fields)).unit("u").ready).toBe(true),
  );

  it.each(["data", "binaryData"])("needs the keys that a volume lists, which may be in %s", (field) => {
    const cluster = clusterWith(an("ConfigMap", name), anOnDemandUnit("u", volume({ configMap: { name, items } })));
    expect(cluster.unit("u").message).toContain("ConfigMap it has no key run.yaml");
    expect(cluster.apply(an("ConfigMap", name, { [field]: { "run.yaml": "AA==" } })).unit("u").ready).toBe(true);
  });

  it("can change or go without disturbing the pod, and is named once a new pod needs it", () => {
    const cluster = clusterWith(aPool("p"), an("Secret", name), aUnit("u", envFrom({ secretRef: { name } })));
    const { uid } = cluster.pod({ unit: "u" }).metadata;
    cluster.apply(an("Secret", name, { data: { HOME: "Lw==" } })).delete("Secret", name);
    expect([cluster.advance(600).unit("u").ready, cluster.pod({ unit: "u" }).metadata.uid]).toEqual([true, uid]);
    cluster.setPods({ unit: "u" }, "pulls").deletePods({ unit: "u" });
    expect(cluster.unit("u").reason).toBe("ReferenceNotReady");
  });

  it("takes a queued unit out of the way of others when it goes", () => {
    const cluster = clusterWith(aPool("p"), an("Secret", name), aUnit("first"));
    cluster.apply(aUnit("u", envFrom({ secretRef: { name } }))).apply(aUnit("last"));
    expect(cluster.delete("Secret", name).delete("GPUUnit", "first").unit("last").ready).toBe(true);
  });

  it("may not be a storage's PVC", () => {
    const cluster = clusterWith(
      aStorage(name),
      anOnDemandUnit("u", volume({ persistentVolumeClaim: { claimName: name } })),
    );
    expect(cluster.unit("u")).toMatchObject({
      reason: "ReferenceNotReady",
      message: expect.stringContaining("spec.storageMounts"),
    });
    expect(cluster.pods({ unit: "u" })).toEqual([]);
  });

  it.each([
    ["ConfigMap", "configMapRef", "Always"],
    ["Secret", "secretRef", "Never"],
  ])("stops the pod when a %s in envFrom gains NVIDIA_VISIBLE_DEVICES", (kind, ref, restartPolicy) => {
    const cluster = clusterWith(aPool("p"), an(kind, name)).setPods({ unit: "u" }, "hangs");
    cluster.apply(aUnit("u", { restartPolicy, ...envFrom({ [ref]: { name, optional: true } }) }));
    expect(cluster.pods({ unit: "u" })).toHaveLength(1);
    cluster.apply(an(kind, name, { data: { NVIDIA_VISIBLE_DEVICES: "YWxs" } })).advance(30);
    expect(cluster.unit("u").message).toContain("NVIDIA_VISIBLE_DEVICES");
    expect([cluster.pods({ unit: "u" }), cluster.pool("p").available]).toEqual([[], 1]);
    expect(cluster.delete(kind, name).advance(30).pods({ unit: "u" })).toHaveLength(1);
  });

  it("may hold NVIDIA_VISIBLE_DEVICES under a prefix", () => {
    const settings = an("ConfigMap", name, { data: { NVIDIA_VISIBLE_DEVICES: "all" } });
    const cluster = clusterWith(settings, anOnDemandUnit("u", envFrom({ prefix: "OLD_", configMapRef: { name } })));
    expect(cluster.unit("u").ready).toBe(true);
  });
});
