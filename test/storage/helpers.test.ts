import { expect, it } from "vitest";
import { aNode, anOnDemandUnit, aStorage, clusterWith, SEED } from "../fixtures.ts";
import { JOB_PODS, messageOf } from "./story.ts";

const BROWSED = { accessor: { enabled: true } };
const ACCESSOR = { storage: "data", owner: "ReplicaSet" };

it("every helper container has its GPUs switched off and states its resources", () => {
  const cluster = clusterWith(aStorage("data", BROWSED)).setPods(JOB_PODS, "hangs");
  cluster.apply(
    aStorage("seeded", { prepare: { ...SEED, fromImage: "nvidia/cuda:12.4.1-base-ubuntu22.04", memory: "64Mi" } }),
    aStorage("copy", { prepare: { fromStorageName: "data" } }),
  );
  const containers = cluster.pods().flatMap(({ spec }) => [...(spec.initContainers ?? []), ...spec.containers]);
  expect(containers.map(({ name }) => name).sort()).toEqual(["accessor", "prepare", "prepare", "share"]);
  const stated = { cpu: expect.any(String), memory: expect.any(String) };
  for (const { env, resources } of containers) {
    expect(env.at(-1)).toEqual({ name: "NVIDIA_VISIBLE_DEVICES", value: "void" });
    expect(resources).toEqual({ requests: stated, limits: stated });
  }
  for (const { spec } of cluster.pods()) {
    expect(spec).toMatchObject({ automountServiceAccountToken: false, enableServiceLinks: false });
  }
});

it("a prepare that switches GPUs on is refused", () => {
  const envs = [{ name: "NVIDIA_VISIBLE_DEVICES", value: "all" }];
  const cluster = clusterWith(aStorage("data", { prepare: { ...SEED, envs } }));
  expect(cluster.storage("data")).toMatchObject({ reason: "InvalidSpec", message: expect.stringContaining("NVIDIA") });
});

it("restarts no helper when an upgrade brings new images", () => {
  const cluster = clusterWith(aStorage("data", BROWSED)).setPods(JOB_PODS, "hangs");
  cluster.apply(aStorage("seeded", { prepare: SEED }));
  Object.assign(cluster.metacontroller.settings, { accessorImage: "dufs:next", busyboxImage: "busybox:next" });
  expect(cluster.resync()).toEqual([]);
});

it("follows a unit onto a tainted node", () => {
  const reserved = aNode("reserved");
  reserved.spec = { taints: [{ key: "team", value: "vision", effect: "NoSchedule" }] };
  const cluster = clusterWith(aNode("open"), reserved, aStorage("data", BROWSED));
  const placement = {
    nodeSelector: { "kubernetes.io/hostname": "reserved" },
    tolerations: [{ key: "team", operator: "Exists" }],
  };
  cluster.apply(anOnDemandUnit("holder", { mounts: ["data"], ...placement }));
  expect(cluster.unit("holder").ready).toBe(true);
  expect(cluster.pod(ACCESSOR).spec.nodeName).toBe("reserved");
});

it("reports an accessor that cannot start, and keeps the storage Ready", () => {
  const cluster = clusterWith().setPods(ACCESSOR, { waiting: "ImagePullBackOff" }).apply(aStorage("data", BROWSED));
  expect(cluster.storage("data")).toMatchObject({ ready: true, accessor: { phase: "Failed" } });
  expect(messageOf(cluster, "AccessorReady")).toContain("ImagePullBackOff");

  cluster.edit("GPUStorage", "data", { accessor: { enabled: false } });
  expect(cluster.storage("data").accessor).toEqual({ phase: "Disabled" });
  expect([...cluster.pods(), ...cluster.list("Service")]).toEqual([]);
});

it("gives storages with the longest names children of their own", () => {
  const names = ["a", "b"].map((last) => "x".repeat(62) + last);
  const cluster = clusterWith(...names.map((name) => aStorage(name, { prepare: SEED, ...BROWSED })));
  for (const name of names) expect(cluster.storage(name)).toMatchObject({ ready: true, accessor: { phase: "Ready" } });
});
