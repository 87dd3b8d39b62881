import { expect, it } from "vitest";
import { ANNOTATION, LABEL } from "../../../hooks/kube/labels.ts";
import { aPool, aStorage, aUnit, STOCK, TENANT } from "../../fixtures.ts";
import type { Cluster } from "../../harness/cluster.ts";
import { conditionOf, refOf } from "../../harness/index.ts";
import { grants, nodesNamed, podOf, podsOf, untilCounts } from "../stock/scene.ts";
import { addNodes, drain, messageOf, recordPods, uidsOf } from "./scene.ts";

export function nodeTests(cluster: Cluster) {
  const setSpec = (spec) => (node) => cluster.patch("Node", node, { spec });

  it.each([
    { state: "cordoned", close: setSpec({ unschedulable: true }), open: setSpec({ unschedulable: false }) },
    {
      state: "tainted",
      close: setSpec({ taints: [{ key: "repair", effect: "NoSchedule" }] }),
      open: setSpec({ taints: [] }),
    },
    {
      state: "not ready",
      close: (node) => cluster.nodes.setReachable(node, false),
      open: (node) => cluster.nodes.setReachable(node, true),
    },
  ])("with three of four nodes $state, a unit gets the fourth, and the pool says why", async ({ close, open }) => {
    await addNodes(cluster, nodesNamed("node", 4));
    await cluster.apply(aPool("stock", { replicas: 4 }));
    await untilCounts(cluster, "stock", { available: 4 });
    // Left to itself, a pool would grant its first slot.
    const bySlot = (await cluster.list("Pod")).sort((a, b) => refOf(a).localeCompare(refOf(b)));
    const closed = bySlot.slice(0, 3).map(({ spec }) => spec.nodeName);
    for (const node of closed) await close(node);

    const pool = await untilCounts(cluster, "stock", { available: 1, unavailable: 3 });
    expect(conditionOf(pool).reason).toBe("NodeUnavailable");
    expect(messageOf(pool)).toMatch(new RegExp(closed.join("|")));
    await cluster.apply(aUnit("first"));
    expect((await cluster.untilReady("GPUUnit", "first")).status.nodeName).toBe(bySlot[3].spec.nodeName);

    await cluster.apply(aUnit("second"));
    await untilCounts(cluster, "stock", { available: 0, allocated: 1, waiting: 1 });
    await open(closed[1]);
    expect((await cluster.untilReady("GPUUnit", "second")).status.nodeName).toBe(closed[1]);
  });

  it("a cordon leaves a running unit alone, and an edit then moves it", async () => {
    await addNodes(cluster, nodesNamed("node", 2));
    await cluster.apply(aPool("stock", { replicas: 2 }), aUnit("work"));
    const { nodeName } = (await cluster.untilReady("GPUUnit", "work")).status;
    const before = await podOf(cluster, "work");
    await cluster.kubectl(["cordon", nodeName]);
    await cluster.resync();
    await cluster.settle(1);
    expect(uidsOf([await podOf(cluster, "work")])).toEqual(uidsOf([before]));

    await cluster.apply(aUnit("work", { image: "new:1" }));
    expect((await cluster.untilReady("GPUUnit", "work")).status.nodeName).not.toBe(nodeName);
  });

  it("a drain waits for a unit that has a disruption budget, until the unit is suspended", async () => {
    await addNodes(cluster, { solo: {} });
    await cluster.apply(aPool("stock"), aUnit("train"));
    await cluster.untilReady("GPUUnit", "train");
    await cluster.apply({
      kind: "PodDisruptionBudget",
      metadata: { name: "train" },
      spec: { minAvailable: 1, selector: { matchLabels: { [LABEL.unit]: "train" } } },
    });
    await cluster.untilObject("PodDisruptionBudget", "train", ({ status }) => status.currentHealthy === 1);
    const pod = await podOf(cluster, "train");
    await cluster.kubectl(["cordon", "solo"]);
    const eviction = { apiVersion: "policy/v1", kind: "Eviction", metadata: { name: pod.metadata.name } };
    const evict = cluster.request("POST", `/api/v1/namespaces/${TENANT}/pods/${pod.metadata.name}/eviction`, eviction);
    await expect(evict).rejects.toThrow("would violate the pod's disruption budget");

    const drained = drain(cluster, "solo");
    await cluster.patch("GPUUnit", "train", { spec: { suspend: true } });
    await cluster.untilReason("GPUUnit", "train", "Suspended");
    expect(await drained).toContain("drained");
  });

  it("a unit whose node lost power names it, and moves only once the node is declared out of service", async () => {
    await addNodes(cluster, nodesNamed("node", 2));
    const pods = await recordPods(cluster, TENANT);
    await cluster.apply(aPool("stock", { replicas: 2 }), aStorage("data"), aUnit("work", { mounts: ["data"] }));
    const { nodeName } = (await cluster.untilReady("GPUUnit", "work")).status;
    cluster.kubelets.on({ node: nodeName }, { hold: "stop" });
    await cluster.nodes.setReachable(nodeName, false);
    // Kubernetes does this after five minutes. The short grace period spares the test the wait for it to be overdue.
    await cluster.delete("Pod", refOf(await podOf(cluster, "work")), { gracePeriodSeconds: 1 });

    const stuck = await cluster.untilObject("GPUUnit", "work", (unit) => messageOf(unit).includes("out-of-service"));
    expect(messageOf(stuck)).toContain(nodeName);
    await cluster.resync();
    await cluster.settle(1);
    expect(pods("unit-").filter(({ spec }) => spec.nodeName)).toHaveLength(1);

    await cluster.kubectl(["taint", "node", nodeName, "node.kubernetes.io/out-of-service=nodeshutdown:NoExecute"]);
    expect((await cluster.untilReady("GPUUnit", "work")).status.nodeName).not.toBe(nodeName);
  });

  it("a unit keeps its slot when the kubelet rejects its pod twice, although another waits", async () => {
    await addNodes(cluster, { solo: {} });
    const rejected = new Set<string>();
    const isRejected = ({ metadata }) => {
      if (metadata.labels[LABEL.unit] === "work" && rejected.size < 2) rejected.add(metadata.uid);
      return rejected.has(metadata.uid);
    };
    cluster.kubelets.on(isRejected, { fail: "Admission" });
    const warmUp = cluster.kubelets.on({ name: "pool-" }, { hold: "start" });
    await cluster.apply(aPool("stock"), aUnit("work"));
    await untilCounts(cluster, "stock", { waiting: 1 });
    await cluster.apply(aUnit("work-later"));
    await untilCounts(cluster, "stock", { waiting: 2 });
    const pods = await recordPods(cluster, TENANT);
    warmUp();

    await cluster.untilReady("GPUUnit", "work");
    expect(rejected.size).toBe(2);
    expect(new Set(pods("unit-").map(({ metadata }) => metadata.annotations[ANNOTATION.grant])).size).toBe(1);
    expect(await grants(cluster)).toHaveLength(1);
    expect(await podsOf(cluster, "work-later")).toEqual([]);
  });

  it("a placeholder that its kubelet always rejects leaves few failed pods", async () => {
    await addNodes(cluster, { broken: {} });
    cluster.kubelets.on({ name: "pool-stock-" }, { fail: "Admission" });
    await cluster.apply(aPool("stock"));
    const pool = await cluster.untilReason("GPUStockPool", `${STOCK}/stock`, "PodStartupFailed");
    expect(messageOf(pool)).toContain("no healthy devices");
    await cluster.until("the failed pods to be few, and to stay so", async () => {
      await cluster.settle();
      return (await cluster.list("Pod", { fields: "status.phase=Failed" })).length <= 10;
    });
  });
}
