import { expect, it, onTestFinished } from "vitest";
import { aPool, aUnit, STOCK } from "../../fixtures.ts";
import type { Cluster } from "../../harness/cluster.ts";
import { refOf } from "../../harness/index.ts";
import { grants, podOf, untilCounts } from "../stock/scene.ts";
import { Admission } from "./admission.ts";
import { addNodes, applyQuota, messageOf, uidsOf } from "./scene.ts";

/** What a pool checks before it grants must neither cost a unit a good slot, nor let one hold a slot in vain. */
export function poolCheckTests(cluster: Cluster) {
  it("a toleration that comes from a RuntimeClass counts", async () => {
    await addNodes(cluster, { a: { taints: [{ key: "sandbox", effect: "NoSchedule" }] } });
    const scheduling = { tolerations: [{ key: "sandbox", operator: "Exists" }] };
    await cluster.apply({ kind: "RuntimeClass", metadata: { name: "sandbox" }, handler: "kata", scheduling });
    onTestFinished(() => cluster.delete("RuntimeClass", "sandbox"));
    await cluster.apply(aPool("stock", { runtimeClassName: "sandbox" }), aUnit("work"));
    expect((await cluster.untilReady("GPUUnit", "work")).status.source).toBe("Stock");
  });

  it("a node whose GPUs have vanished is unavailable", async () => {
    await addNodes(cluster, { a: {} });
    await cluster.apply(aPool("stock"));
    await untilCounts(cluster, "stock", { available: 1 });
    await cluster.patch("Node", "a", { status: { allocatable: { "nvidia.com/gpu": "0" } } }, { subresource: "status" });
    const pool = await cluster.untilReason("GPUStockPool", `${STOCK}/stock`, "NodeUnavailable");
    expect(messageOf(pool)).toContain("nvidia.com/gpu");
  });

  it("a unit keeps its slot through an edit after the pool has moved to another gpuType", async () => {
    await addNodes(cluster, { a: { labels: { "nvidia.com/gpu.product": "T4" } } });
    await cluster.apply(aPool("stock", { gpuType: "T4" }), aUnit("work"));
    await cluster.untilReady("GPUUnit", "work");
    const before = uidsOf(await grants(cluster));
    await cluster.apply(aPool("stock", { gpuType: "H100" }));
    await cluster.settle(1);
    cluster.kubelets.on({ name: "unit-" }, { stopMs: 500 });
    await cluster.apply(aUnit("work", { image: "new:1" }));
    await cluster.untilReady("GPUUnit", "work");
    expect(uidsOf(await grants(cluster))).toEqual(before);
  });

  it.each([
    { namespace: "one-gpu", hard: { "requests.nvidia.com/gpu": "1" } },
    { namespace: "one-pod", hard: { pods: "1" } },
  ])("a unit that fills its quota $hard keeps its slot through an edit", async ({ namespace, hard }) => {
    await addNodes(cluster, { a: {} });
    await applyQuota(cluster, await cluster.namespace(namespace), hard);
    await cluster.apply(aPool("stock"), aUnit("work", { namespace }));
    await cluster.untilReady("GPUUnit", `${namespace}/work`);
    const before = uidsOf(await grants(cluster));
    cluster.kubelets.on({ name: "unit-" }, { stopMs: 1000 });
    const old = await podOf(cluster, "work");
    await cluster.apply(aUnit("work", { namespace, image: "new:1" }));
    await cluster.untilGone("Pod", refOf(old));
    await cluster.untilReady("GPUUnit", `${namespace}/work`);
    expect(uidsOf(await grants(cluster))).toEqual(before);
  });

  it("a unit whose first pod Pod Security refuses leaves its slot to the next", async () => {
    await addNodes(cluster, { a: {} });
    const namespace = await cluster.namespace("restricted", { "pod-security.kubernetes.io/enforce": "restricted" });
    await cluster.apply(aPool("stock"), aUnit("refused", { namespace, image: "root:1" }));
    await untilCounts(cluster, "stock", { allocated: 1 });
    await cluster.apply(aUnit("next"));
    await cluster.untilReady("GPUUnit", "next");
    expect(messageOf(await cluster.get("GPUUnit", `${namespace}/refused`))).toContain("PodSecurity");
  });

  it("a run is suspended although a policy refuses every update of its Job", async () => {
    await addNodes(cluster, { a: {} });
    const namespace = await cluster.namespace("jobs");
    cluster.kubelets.on({ name: "unit-" }, { hold: "finish" });
    await cluster.apply(aPool("stock"), aUnit("work", { namespace, image: "a:1", restartPolicy: "Never" }));
    await cluster.untilReady("GPUUnit", "jobs/work");
    const onlyCorp = "object.spec.template.spec.containers.all(c, c.image.startsWith('corp/'))";
    await new Admission(cluster, namespace).allowOnly("jobs", onlyCorp);
    await cluster.patch("GPUUnit", "jobs/work", { spec: { suspend: true } });
    await cluster.untilReason("GPUUnit", "jobs/work", "Suspended");
    expect(await cluster.list("Pod", { namespace })).toEqual([]);
  });
}
