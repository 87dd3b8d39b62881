import { expect, it, onTestFinished } from "vitest";
import { ANNOTATION, LABEL } from "../../hooks/kube/labels.ts";
import { aPool, aUnit, STOCK, TENANT } from "../fixtures.ts";
import { conditionOf, describeCluster } from "../harness/index.ts";
import { grants, guards, keepWatch, nodesNamed, podOf, podsOf, untilCounts } from "./stock/scene.ts";

const tainted = (key) => [{ key, effect: "NoSchedule" }];
const nodes = {
  ...nodesNamed("gpu", 4),
  mig: { gpus: 0, resources: { "nvidia.com/mig-1g.10gb": 7 }, taints: tainted("nvidia.com/gpu") },
  amd: { gpus: 0, resources: { "amd.com/gpu": 1 }, taints: tainted("amd.com/gpu") },
  sliced: { gpus: 4, labels: { "nvidia.com/gpu.product": "Tesla-T4-SHARED" }, taints: tainted("sliced") },
};
const POOL = `${STOCK}/stock`;

describeCluster("stock: a pool's and a unit's life", { nodes, settings: { grantTimeoutSeconds: 12 } }, (cluster) => {
  keepWatch(cluster);

  async function runOn(pool) {
    await cluster.apply(aPool("stock", pool), aUnit("worker"));
    await cluster.untilReady("GPUUnit", "worker");
    return podOf(cluster, "worker");
  }
  const expectUndisturbed = async (pod) => {
    await cluster.settle();
    expect((await podOf(cluster, "worker")).metadata.uid).toBe(pod.metadata.uid);
    await cluster.untilReady("GPUUnit", "worker");
  };
  const edit = (spec) => cluster.patch("GPUUnit", "worker", { spec });

  it("scales with kubectl both ways, and sheds a taken slot only when its unit has gone", async () => {
    const pod = await runOn({});
    const scale = (replicas) => cluster.kubectl(["scale", "gpustockpool/stock", "-n", STOCK, `--replicas=${replicas}`]);
    await scale(4);
    await untilCounts(cluster, "stock", { replicas: 4, available: 3, allocated: 1 });
    await scale(2);
    await untilCounts(cluster, "stock", { replicas: 2, available: 1, allocated: 1 });
    await scale(0);
    await untilCounts(cluster, "stock", { replicas: 1, available: 0, allocated: 1 });
    await expectUndisturbed(pod);

    await cluster.delete("GPUUnit", "worker");
    expect((await untilCounts(cluster, "stock", { replicas: 0 })).status.phase).toBe("Empty");
    await cluster.until("the last slot to go", async () => (await cluster.list("Deployment")).length === 0);
  });

  it("leaves a unit alone when its pool is edited, deleted, and created again", async () => {
    const pod = await runOn({ replicas: 2 });
    await cluster.apply(aPool("stock", { replicas: 2, memory: "4Gi", image: "other:1" }));
    await cluster.untilReady("GPUStockPool", POOL);
    const [free] = await cluster.list("Pod", { labels: LABEL.pool, fields: "status.phase=Running" });
    expect(free.spec.containers[0].image).toBe("other:1");
    await expectUndisturbed(pod);

    await cluster.delete("GPUStockPool", POOL);
    await cluster.until("the grant to go", async () => (await grants(cluster)).length === 0);
    await expectUndisturbed(pod);

    await cluster.apply(aPool("stock", { replicas: 2 }));
    await untilCounts(cluster, "stock", { replicas: 2, available: 1, allocated: 1 });
    await expectUndisturbed(pod);
  });

  it("gives a specName to one pool, and to the other once that one has gone", async () => {
    await cluster.apply(aPool("stock"));
    await cluster.untilReady("GPUStockPool", POOL);
    await cluster.apply(aPool("second"));
    const second = await cluster.untilReason("GPUStockPool", `${STOCK}/second`, "SpecNameTaken");
    expect(conditionOf(second).message).toContain('GPUStockPool stock already offers "g1.1"');
    expect(await cluster.list("Deployment", { labels: `${LABEL.pool}=second` })).toEqual([]);

    await cluster.delete("GPUStockPool", POOL);
    await cluster.untilReady("GPUStockPool", `${STOCK}/second`);
  });

  it("gives the GPU back on suspend and on expiry, and never writes the spec", async () => {
    await runOn({});
    await edit({ suspend: true });
    expect((await cluster.untilReason("GPUUnit", "worker", "Suspended")).status.phase).toBe("Suspended");
    await untilCounts(cluster, "stock", { available: 1, allocated: 0 });
    expect(await podsOf(cluster, "worker")).toEqual([]);
    await edit({ suspend: false });
    await cluster.untilReady("GPUUnit", "worker");

    const { metadata } = await edit({ expiresAt: new Date(Date.now() + 3000).toISOString() });
    const expired = await cluster.untilReason("GPUUnit", "worker", "Expired");
    expect(expired.metadata.generation).toBe(metadata.generation);
    await untilCounts(cluster, "stock", { available: 1, allocated: 0 });
    await edit({ expiresAt: null });
    await cluster.untilReady("GPUUnit", "worker");
  });

  it("restarts a unit on its slot when restarted-at changes", async () => {
    const old = await runOn({ replicas: 2 });
    await cluster.patch("GPUUnit", "worker", { metadata: { annotations: { [ANNOTATION.restartedAt]: "now" } } });
    await cluster.untilGone("Pod", old.metadata.name);
    await cluster.until("a new pod", async () => (await podsOf(cluster, "worker"))[0]?.status.phase === "Running");
    const { metadata, spec } = await podOf(cluster, "worker");
    expect(spec.nodeName).toBe(old.spec.nodeName);
    expect(metadata.annotations[ANNOTATION.grant]).toBe(old.metadata.annotations[ANNOTATION.grant]);
  });

  it("hands over and rolls without the guard when policy refuses it", async () => {
    const name = "no-guards";
    const resourceRules = [{ apiGroups: [""], apiVersions: ["v1"], operations: ["CREATE"], resources: ["pods"] }];
    const objectSelector = { matchExpressions: [{ key: LABEL.guard, operator: "Exists" }] };
    await cluster.apply(
      {
        kind: "ValidatingAdmissionPolicy",
        metadata: { name },
        spec: { matchConstraints: { resourceRules, objectSelector }, validations: [{ expression: "false" }] },
      },
      {
        kind: "ValidatingAdmissionPolicyBinding",
        metadata: { name },
        spec: { policyName: name, validationActions: ["Deny"] },
      },
    );
    onTestFinished(() => cluster.delete("ValidatingAdmissionPolicyBinding", name));
    const probe = ["run", "probe", "-n", TENANT, "--image=busybox", `--labels=${LABEL.guard}=x`, "--dry-run=server"];
    await cluster.until("the policy to apply", async () => (await cluster.tryKubectl(probe)).stderr.includes(name));

    const audit = cluster.audit();
    await runOn({});
    await edit({ image: "next:1" });
    await cluster.untilReady("GPUUnit", "worker");
    expect((await podOf(cluster, "worker")).spec.containers[0].image).toBe("next:1");
    const guardWrites = audit.writes().filter(({ resource }) => resource === "pods");
    expect(new Set(guardWrites.map(({ code }) => code))).toEqual(new Set([422]));
  });

  it("takes a slot back from a unit whose Deployment's name is somebody else's", async () => {
    const labels = { app: "theirs" };
    const template = { metadata: { labels }, spec: { containers: [{ name: "theirs", image: "theirs:1" }] } };
    const spec = { replicas: 0, selector: { matchLabels: labels }, template };
    await cluster.apply({ kind: "Deployment", metadata: { name: "unit-blocked" }, spec });
    onTestFinished(() => cluster.delete("Deployment", "unit-blocked"));
    await cluster.apply(aPool("stock"), aUnit("blocked"));
    await untilCounts(cluster, "stock", { allocated: 1 });
    await cluster.apply(aUnit("worker"));

    await cluster.untilReady("GPUUnit", "worker");
    await cluster.until("the guards to go", async () => (await guards(cluster)).length === 0);
    expect((await cluster.get("Deployment", "unit-blocked")).spec.template.spec.containers[0].image).toBe("theirs:1");
  });

  it.each([
    { node: "mig", gpuResource: "nvidia.com/mig-1g.10gb" },
    { node: "amd", gpuResource: "amd.com/gpu" },
    {
      node: "sliced",
      gpuResource: "nvidia.com/gpu",
      gpuType: "Tesla-T4",
      tolerations: [{ key: "sliced", operator: "Exists" }],
    },
  ])("serves $gpuResource from the $node node, through its taint", async ({ node, ...pool }) => {
    const { spec } = await runOn(pool);
    expect(spec.nodeName).toBe(node);
    expect(spec.containers[0].resources.limits).toEqual({ [pool.gpuResource]: "1", memory: "16Gi" });
  });
});
