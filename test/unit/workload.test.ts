import { describe, expect, it } from "vitest";
import { EMPTY_FIELDS } from "../api/accepted-workloads.ts";
import { aNode, anOnDemandUnit, aPool, aStorage, aUnit, clusterWith, TENANT } from "../fixtures.ts";

const NODE = aNode("node", { gpus: 2, resources: { "ephemeral-storage": "1Ti" } });
const U = { unit: "u" };
const podOf = (fields, ...others) => clusterWith(...others, anOnDemandUnit("u", fields)).pod(U);
const envOf = ({ env }) => Object.fromEntries(env.map(({ name, value }) => [name, value]));
const probe = { httpGet: { path: "/health", port: 8000 } };
const aSidecar = (requests) => ({ name: "proxy", image: "proxy:1", restartPolicy: "Always", resources: { requests } });

describe("a unit's pod", () => {
  it("has a name and a home that it can write to, for a user that its image may not know", () => {
    const { spec } = podOf({ runAsUser: 1234, initContainers: [{ name: "fetch", image: "fetch:1" }] });
    for (const container of [...spec.initContainers, ...spec.containers]) {
      const { USER, HOME } = envOf(container);
      const home = container.volumeMounts.find(({ mountPath }) => mountPath === HOME);
      expect([USER, spec.volumes.find(({ name }) => name === home.name).emptyDir]).toEqual(["runtime", {}]);
    }
  });

  it.each([
    ["for the image's user", {}, undefined],
    ["for root", { runAsUser: 0 }, undefined],
    [
      "that a storage is mounted in",
      { runAsUser: 1, storageMounts: [{ name: "data", mountPath: "/home/jovyan/work" }] },
      "/home/jovyan",
    ],
    ["that envs sets", { runAsUser: 1, template: { envs: [{ name: "HOME", value: "/mine" }] } }, "/mine"],
    ["that envFrom sets", { runAsUser: 1, template: { envFrom: [{ configMapRef: { name: "env" } }] } }, undefined],
  ])("keeps the HOME %s", (_whose, fields, home) => {
    const env = {
      apiVersion: "v1",
      kind: "ConfigMap",
      metadata: { name: "env", namespace: TENANT },
      data: { HOME: "/" },
    };
    expect(envOf(podOf(fields, env, aStorage("data")).spec.containers[0]).HOME).toBe(home);
  });

  it("adds capabilities to root's, and drops those that the unit names", () => {
    const added = (capabilities) =>
      podOf({ template: { securityContext: { capabilities } } }).spec.containers[0].securityContext.capabilities.add;
    expect(added({ add: ["IPC_LOCK"] })).toEqual([...added({}), "IPC_LOCK"]);
    expect(added({ drop: ["CHOWN"] })).toEqual(added({}).filter((name) => name !== "CHOWN"));
    expect(added({ add: ["IPC_LOCK"], drop: ["ALL"] })).toEqual(["IPC_LOCK"]);
  });

  it("has the unit's readiness probe in place of the one for its port", () => {
    const template = { ports: [{ name: "http", port: 8000 }], readinessProbe: { exec: { command: ["true"] } } };
    const { readinessProbe } = podOf({ template }).spec.containers[0];
    expect([readinessProbe.exec, readinessProbe.tcpSocket]).toEqual([{ command: ["true"] }, undefined]);
  });

  it("has one volume for a storage that is mounted twice, and stays in its group with another fsGroup", () => {
    const storageMounts = ["in", "out"].map((subPath) => ({ name: "data", mountPath: `/${subPath}`, subPath }));
    const { spec } = podOf({ storageMounts, fsGroup: 2000 }, aStorage("data"));
    expect(spec.volumes.filter((volume) => volume.persistentVolumeClaim)).toHaveLength(1);
    expect(spec.securityContext).toMatchObject({ fsGroup: 2000, supplementalGroups: [1000] });
  });

  it("shares a slot with its sidecars, and gets its whole size on demand", () => {
    const initContainers = [aSidecar({ cpu: "500m", memory: "1Gi" })];
    const stocked = clusterWith(aPool("p", { cpu: 4 }), aUnit("u", { initContainers })).pod(U);
    expect(stocked.spec.containers[0].resources.requests).toMatchObject({ cpu: "3500m", memory: "15Gi" });
    const demanded = podOf({ cpu: 4, initContainers });
    expect(demanded.spec.containers[0].resources.requests).toMatchObject({ cpu: "4", memory: "8Gi" });
  });

  it.each([
    ["initContainers", { initContainers: [aSidecar({ memory: "16Gi" })] }],
    ["initContainers", { initContainers: [{ name: "a", image: "a", resources: { limits: { memory: "17Gi" } } }] }],
    ["ephemeralStorage", { ephemeralStorage: "2Gi" }],
  ])("takes no slot that is too small for its %s: %j", (field, fields) => {
    const cluster = clusterWith(NODE, aPool("p", { ephemeralStorage: "1Gi" }), aUnit("u", fields));
    expect(cluster.unit("u")).toMatchObject({
      reason: "NoSlotFits",
      message: expect.stringContaining(`spec.${field}`),
    });
    expect(cluster.pool("p").available).toBe(1);
  });
});

describe.each([
  ["from stock", aUnit],
  ["on demand", anOnDemandUnit],
])("an edit of a unit %s", (_source, unitOf) => {
  const volumes = ["a", "b"].map((name) => ({ name, emptyDir: { sizeLimit: "1Gi" } }));
  const volumeMounts = ["a", "b"].map((name) => ({ name, mountPath: `/${name}` }));

  function replacesPod(before, after) {
    const cluster = clusterWith(NODE, aPool("p"), unitOf("u", before));
    const { uid } = cluster.pod(U).metadata;
    expect(cluster.apply(unitOf("u", after)).advance(30).unit("u").ready).toBe(true);
    expect(cluster.resync()).toEqual([]);
    return cluster.pod(U).metadata.uid !== uid;
  }

  it.each([
    { volumes },
    { initContainers: [{ name: "fetch", image: "fetch:1" }] },
    { terminationGracePeriodSeconds: 0 },
    { podMetadata: { labels: { app: "chat" } } },
    { podMetadata: { annotations: { note: "a" } } },
    { runAsGroup: 0 },
    { fsGroup: 0 },
    { supplementalGroups: [44] },
    { ephemeralStorage: "1Gi" },
    { template: { livenessProbe: probe } },
  ])("replaces the pod when it adds or removes %j", (fields) => {
    expect([replacesPod({}, fields), replacesPod(fields, {})]).toEqual([true, true]);
  });

  it.each([
    ["empty fields", {}, EMPTY_FIELDS],
    ["a default that is spelt out", {}, { terminationGracePeriodSeconds: 30 }],
    ["another spelling of a size", { shmSize: "1Gi" }, { shmSize: 2 ** 30 }],
    [
      "reordered volumes and mounts",
      { volumes, template: { volumeMounts } },
      { volumes: volumes.toReversed(), template: { volumeMounts: volumeMounts.toReversed() } },
    ],
  ])("keeps the pod for %s", (_what, before, after) => {
    expect(replacesPod(before, after)).toBe(false);
  });

  it("changes the kind of a volume and of a probe, with nothing left of the old", () => {
    const cluster = clusterWith(aPool("p"), unitOf("u", { volumes, template: { livenessProbe: probe } }));
    const nfs = { name: "a", nfs: { server: "nfs.example.com", path: "/" } };
    cluster.apply(unitOf("u", { volumes: [nfs], template: { livenessProbe: { tcpSocket: { port: 1 } } } }));
    const { spec } = cluster.advance(30).pod(U);
    expect(spec.volumes.slice(1)).toEqual([nfs]);
    expect(spec.containers[0].livenessProbe).not.toHaveProperty("httpGet");
  });
});

describe("a unit's trace of crashes", () => {
  it("outlasts its pods, a suspend and its status, and leaves out stops that were asked for", () => {
    const cluster = clusterWith(aPool("p"), aUnit("u"));
    cluster.edit("GPUUnit", "u", { image: "other:1" }).advance(30).deletePods(U);
    expect(cluster.unit("u").restarts).toBeUndefined();

    cluster.setPods(
      { name: cluster.pod(U).metadata.name },
      { rejected: "Evicted", message: "The node was low on disk." },
    );
    cluster.edit("GPUUnit", "u", { suspend: true }).deletePods(U).wipeStatuses();
    expect(cluster.edit("GPUUnit", "u", { suspend: false }).unit("u")).toMatchObject({
      ready: true,
      restarts: 1,
      lastTermination: { reason: "Evicted" },
    });
  });

  it("names the scheduler's complaint once an eviction is a minute old, with no other event", () => {
    const cluster = clusterWith(aNode("a"), anOnDemandUnit("u"));
    const { name } = cluster.pod(U).metadata;
    cluster.patch("Node", "a", { spec: { unschedulable: true } }).setPods({ name }, { rejected: "Evicted" });
    expect(cluster.unit("u").reason).toBe("PodStartupFailed");
    expect(cluster.advance(61).unit("u").reason).toBe("Unschedulable");
  });
});
