import { beforeAll, expect, it } from "vitest";
import { LABEL } from "../../../hooks/kube/labels.ts";
import { aPool, aStorage, aUnit, SEED, STOCK } from "../../fixtures.ts";
import type { Cluster } from "../../harness/cluster.ts";
import { nodesNamed, podsOf, range, readyUnits, untilCounts } from "../stock/scene.ts";
import { addNodes, applyQuota, drain, messageOf, recordPods, uidsOf } from "./scene.ts";

const ZONE = "topology.kubernetes.io/zone";
const PRODUCT = "nvidia.com/gpu.product";

export function reachTests(cluster: Cluster) {
  const onLocalDisk = (name: string) => aStorage(name, { storageClassName: "local" });
  const untilSays = (unit: string, words: string | RegExp) =>
    cluster.untilObject("GPUUnit", unit, (object) => messageOf(object).match(words));

  beforeAll(() => cluster.volumes.addClass("local", { waitForConsumer: true, nodeLocal: true }));

  it("no placeholder is stopped for a tenant with no quota left, and another tenant's unit starts", async () => {
    await addNodes(cluster, { big: { gpus: 4 } });
    const namespace = await cluster.namespace("greedy");
    await applyQuota(cluster, namespace, { "requests.nvidia.com/gpu": "0" });
    await cluster.apply(aPool("stock", { replicas: 4 }));
    await untilCounts(cluster, "stock", { available: 4 });
    const before = uidsOf(await cluster.list("Pod"));

    const greedy = range(16).map((index) => `over-${index}`);
    await cluster.apply(...greedy.map((name) => aUnit(name, { namespace })));
    for (const name of greedy) {
      const unit = await cluster.untilReason("GPUUnit", `${namespace}/${name}`, "QuotaExceeded");
      expect(messageOf(unit)).toMatch(/limits.*nvidia.com\/gpu|nvidia.com\/gpu.*limits/);
    }
    expect(uidsOf(await cluster.list("Pod"))).toEqual(before);
    await cluster.apply(aUnit("modest"));
    await cluster.untilReady("GPUUnit", "modest");

    const placeholders = await recordPods(cluster, STOCK);
    await applyQuota(cluster, namespace, { "requests.nvidia.com/gpu": "1" });
    await expect.poll(() => readyUnits(cluster)).toHaveLength(2);
    await cluster.settle(1);
    await untilCounts(cluster, "stock", { available: 2, allocated: 2 });
    const stopped = placeholders().filter(({ metadata }) => metadata.labels[LABEL.pool] && metadata.deletionTimestamp);
    expect(stopped).toHaveLength(1);
  });

  it("a unit with a node-local volume takes no slot elsewhere, and returns with its node", async () => {
    await addNodes(cluster, nodesNamed("node", 3));
    await cluster.apply(aPool("stock", { replicas: 3 }), onLocalDisk("data"), aUnit("work", { mounts: ["data"] }));
    const { nodeName } = (await cluster.untilReady("GPUUnit", "work")).status;
    await untilCounts(cluster, "stock", { available: 2 });
    const others = await cluster.list("Pod", { labels: LABEL.pool });

    await drain(cluster, nodeName);
    await untilCounts(cluster, "stock", { available: 2, allocated: 0 });
    await untilSays("work", /data/);
    await cluster.kubectl(["uncordon", nodeName]);
    expect((await cluster.untilReady("GPUUnit", "work")).status.nodeName).toBe(nodeName);
    expect(uidsOf(await cluster.list("Pod", { labels: LABEL.pool }))).toEqual(expect.arrayContaining(uidsOf(others)));
  });

  it("a slot that moved away during a drain comes back for the unit whose volume stayed", async () => {
    await addNodes(cluster, nodesNamed("node", 2));
    await cluster.apply(aPool("stock"), onLocalDisk("data"), aUnit("work", { mounts: ["data"] }));
    const { nodeName } = (await cluster.untilReady("GPUUnit", "work")).status;
    await drain(cluster, nodeName);
    await untilCounts(cluster, "stock", { available: 1, allocated: 0 });

    await cluster.kubectl(["uncordon", nodeName]);
    expect((await cluster.untilReady("GPUUnit", "work")).status.nodeName).toBe(nodeName);
    await expect.poll(() => cluster.list("Pod", { labels: LABEL.pool })).toEqual([]);
  });

  it("a unit whose node is closed does not keep the pool's one slot from the unit behind it", async () => {
    const on = (node: string) => ({ nodeSelector: { "kubernetes.io/hostname": node } });
    await addNodes(cluster, { stocked: {} });
    await cluster.apply(aPool("stock"));
    await untilCounts(cluster, "stock", { available: 1 });
    await addNodes(cluster, { closed: {}, open: {} });
    await cluster.kubectl(["cordon", "closed"]);
    await cluster.apply(aUnit("first", on("closed")));
    await untilSays("first", "cordoned");

    await cluster.apply(aUnit("second", on("open")));
    expect((await cluster.untilReady("GPUUnit", "second")).status.nodeName).toBe("open");
    await expect.poll(() => cluster.list("Pod", { labels: LABEL.pool })).toEqual([]);
  });

  it("a storage that was filled in a zone with no slots is named, with the field that avoids it", async () => {
    const taints = [{ key: "nvidia.com/gpu", effect: "NoSchedule" }];
    await addNodes(cluster, { gpu: { labels: { [ZONE]: "a" }, taints }, plain: { gpus: 0, labels: { [ZONE]: "b" } } });
    await cluster.apply({
      kind: "StorageClass",
      metadata: { name: "zonal" },
      provisioner: "kubernetes.io/no-provisioner",
      volumeBindingMode: "WaitForFirstConsumer",
    });
    for (const zone of ["a", "b"]) {
      const nodeSelectorTerms = [{ matchExpressions: [{ key: ZONE, operator: "In", values: [zone] }] }];
      const spec = {
        storageClassName: "zonal",
        capacity: { storage: "1Gi" },
        accessModes: ["ReadWriteOnce"],
        csi: { driver: "zonal.test", volumeHandle: zone },
        nodeAffinity: { required: { nodeSelectorTerms } },
      };
      await cluster.apply({ kind: "PersistentVolume", metadata: { name: `disk-${zone}` }, spec });
    }
    const seeded = { storageClassName: "zonal", prepare: SEED };
    await cluster.apply(aPool("stock"), aStorage("astray", seeded), aUnit("stuck", { mounts: ["astray"] }));
    await untilSays("stuck", /astray.*nodeSelector/);
    await untilCounts(cluster, "stock", { available: 1, allocated: 0 });

    const placed = { nodeSelector: { [ZONE]: "a" }, tolerations: [{ key: "nvidia.com/gpu", operator: "Exists" }] };
    await cluster.apply(aStorage("near", { ...seeded, ...placed }), aUnit("served", { mounts: ["near"] }));
    await cluster.untilReady("GPUUnit", "served");
  });

  it.each([{ gpuType: "H100" }, { runtimeClassName: "kata" }, { nodeSelector: { disk: "nvme" } }])(
    "a unit that asks for %j is told that a pool of T4 has no such slot",
    async (wish) => {
      await addNodes(cluster, { t4: { labels: { [PRODUCT]: "T4" } } });
      await cluster.apply(aPool("stock", { gpuType: "T4" }), aUnit("picky", wish));
      const unit = await cluster.untilReason("GPUUnit", "picky", "NoSlotFits");
      expect(messageOf(unit)).toContain(Object.keys(wish)[0]);
      await cluster.apply(aUnit("content", { gpuType: "T4" }));
      await cluster.untilReady("GPUUnit", "content");
      expect(await podsOf(cluster, "picky")).toEqual([]);
    },
  );

  it("a unit gets its gpuType from a mixed pool, and runs on with a note if it later asks for another", async () => {
    const node = (product: string) => ({ labels: { [PRODUCT]: product } });
    await addNodes(cluster, { "t4-a": node("T4"), h100: node("NVIDIA-H100"), "t4-b": node("T4") });
    await cluster.apply(aPool("stock", { replicas: 3 }));
    await untilCounts(cluster, "stock", { available: 3 });
    await cluster.apply(aUnit("picky", { gpuType: "H100" }));
    expect((await cluster.untilReady("GPUUnit", "picky")).status.nodeName).toBe("h100");
    const before = uidsOf(await podsOf(cluster, "picky"));

    await cluster.apply(aUnit("picky", { gpuType: "B200" }));
    await untilSays("picky", "gpuType");
    await cluster.untilReady("GPUUnit", "picky");
    expect(uidsOf(await podsOf(cluster, "picky"))).toEqual(before);
  });

  it("ten nodes are drained in turn under 30 units, and none waits beside a slot that it could use", async () => {
    const nodes = nodesNamed("node", 10, { gpus: 4 });
    await addNodes(cluster, nodes);
    await cluster.apply(aPool("stock", { replicas: 40 }));
    await untilCounts(cluster, "stock", { available: 40 });
    const names = range(30).map((index) => `unit-${index}`);
    const local = names.filter((_, index) => index % 4 === 0);
    await cluster.apply(...local.map(onLocalDisk));
    await cluster.apply(...names.map((name) => aUnit(name, { mounts: local.includes(name) ? [name] : undefined })));

    const untilRunning = (units: string[], closed?: string) =>
      cluster.until(`${units.length} units to run`, async () => {
        const ready = (await cluster.list("GPUUnit")).filter(({ status }) => status?.phase === "Ready");
        const where = new Map(ready.map(({ metadata, status }) => [metadata.name, status.nodeName]));
        return units.every((name) => where.has(name) && where.get(name) !== closed) && where;
      });
    const homes = await untilRunning(names);
    for (const node of Object.keys(nodes)) {
      await drain(cluster, node);
      const free = names.filter((name) => !local.includes(name) || homes.get(name) !== node);
      await untilRunning(free, node);
      await cluster.kubectl(["uncordon", node]);
      await untilRunning(names);
    }

    await untilCounts(cluster, "stock", { available: 10, allocated: 30, waiting: 0 });
    const after = await untilRunning(names);
    expect(local.map((name) => after.get(name))).toEqual(local.map((name) => homes.get(name)));
  });
}
