import { expect, it } from "vitest";
import type { Cluster } from "../../harness/cluster.ts";
import { conditionOf } from "../../harness/index.ts";
import { messageOf, sceneIn, seed } from "./scene.ts";

const on = (node: string) => ({ nodeSelector: { "kubernetes.io/hostname": node } });

export function sharingTests(cluster: Cluster) {
  const pool = async (namespace: string, name: string, spec = {}) => {
    await cluster.apply({
      kind: "GPUStockPool",
      metadata: { namespace, name },
      spec: { specName: namespace, gpu: 1, memory: "1Gi", replicas: 1, ...spec },
    });
    await cluster.untilReady("GPUStockPool", `${namespace}/${name}`);
  };

  it("lets a unit from stock be the first consumer of an empty volume, and not the accessor", async () => {
    const scene = await sceneIn(cluster, "first-consumer");
    await pool(scene.namespace, "warm", on("b"));
    await scene.storage({ storageClassName: "local", accessor: { enabled: true } });
    const waiting = await scene.says("WaitingForFirstConsumer");
    expect(waiting.status.phase).toBe("Ready");
    expect(messageOf(waiting, "AccessorReady")).toContain("Paused until the volume is bound");

    await scene.unit("first", { cpu: undefined });
    expect((await cluster.untilReady("GPUUnit", scene.ref("first"))).status.source).toBe("Stock");
    await scene.says("StorageReady");
    await scene.running(scene.helpers("accessor"), "b");
  });

  it.each(["accessor", "unit"])("the accessor follows the unit to its node, with the %s first", async (first) => {
    const scene = await sceneIn(cluster, `follow-${first}`);
    await scene.storage({ ...on("a"), accessor: { enabled: first === "accessor" } });
    if (first === "accessor") await scene.running(scene.helpers("accessor"), "a");
    await scene.unit("holder", on("b"));
    await cluster.untilReady("GPUUnit", scene.ref("holder"));
    await scene.edit({ accessor: { enabled: true } });
    await scene.running(scene.helpers("accessor"), "b");

    await cluster.delete("GPUUnit", scene.ref("holder"));
    await scene.running(scene.helpers("accessor"), "a");
  });

  it.each(["a", "b"])("gives a unit the slot that its seeded volume on node %s can reach", async (node) => {
    const scene = await sceneIn(cluster, `reach-${node}`);
    // Each slot fills its node's share of this resource, so there is one on either node.
    await pool(scene.namespace, "warm", { replicas: 2, gpuResource: `example.com/for-${node}` });
    await scene.storage({ storageClassName: "local", prepare: seed(), ...on(node) });
    await scene.unit("reader", { cpu: undefined });
    const { status } = await cluster.untilReady("GPUUnit", scene.ref("reader"));
    expect(status).toMatchObject({ source: "Stock", nodeName: node });
  });

  it("serves ReadWriteOnce to one unit at a time, until the holder's pod has really gone", async () => {
    const scene = await sceneIn(cluster, "one-at-a-time");
    await scene.storage();
    await scene.unit("first");
    await cluster.untilReady("GPUUnit", scene.ref("first"));
    await scene.unit("second");
    expect(messageOf(await cluster.untilReason("GPUUnit", scene.ref("second"), "StorageInUse"))).toContain("first");

    const letGo = cluster.kubelets.on(scene.unitPods("first"), { hold: "stop" });
    await cluster.delete("GPUUnit", scene.ref("first"));
    await scene.untilNo("Deployment");
    expect((await scene.synced()).status.mountedBy).toEqual(["first"]);
    expect(await cluster.list("Pod", scene.unitPods("second"))).toEqual([]);
    letGo();
    await cluster.untilReady("GPUUnit", scene.ref("second"));
    await scene.shows(({ status }) => String(status.mountedBy) === "second");
  });

  it("serves ReadWriteMany to several units at once", async () => {
    const scene = await sceneIn(cluster, "many");
    await scene.storage({ accessMode: "ReadWriteMany" });
    for (const node of ["a", "b"]) await scene.unit(node, on(node));
    for (const node of ["a", "b"]) await cluster.untilReady("GPUUnit", scene.ref(node));
    await scene.shows(({ status }) => String(status.mountedBy) === "a,b");
  });

  it("moves a running copy, and its source's accessor, to the unit that takes the source", async () => {
    const scene = await sceneIn(cluster, "copy-follows");
    const finish = cluster.kubelets.on(scene.helpers("prepare", "copy"), { hold: "finish" });
    await scene.storage({ accessor: { enabled: true } });
    await scene.storage({ prepare: { fromStorageName: "data" } }, "copy");
    const { nodeName } = (await scene.running(scene.helpers("prepare", "copy"))).spec;
    await scene.running(scene.helpers("accessor"), nodeName);

    const other = nodeName === "a" ? "b" : "a";
    await scene.unit("holder", on(other));
    await scene.running(scene.helpers("prepare", "copy"), other);
    await scene.running(scene.helpers("accessor"), other);
    finish();
    const copy = await scene.ready("copy");
    expect(copy.status.prepare.recoveryPhase).toBe("None");
    expect(conditionOf(await cluster.get("GPUUnit", scene.ref("holder"))).status).toBe("True");
  });
}
