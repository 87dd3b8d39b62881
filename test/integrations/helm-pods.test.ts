import { expect, it } from "vitest";
import { expectUndisturbedBy } from "../cluster/helm/residents.ts";
import { aPool, aUnit } from "../fixtures.ts";
import { goTool } from "../harness/go-tools.ts";
import { CHART, documentedHelm } from "../harness/helm.ts";
import { describeCluster } from "../harness/index.ts";
import { run } from "../harness/process.ts";

const HOOKS = "gpu-runtime-system/gpu-runtime-hooks";

describeCluster("the Helm chart, with the hooks in pods on the real node", { install: "pod" }, (cluster) => {
  const hookPods = async () =>
    (await cluster.list("Pod", { namespace: "gpu-runtime-system" })).filter(
      ({ metadata }) => !metadata.deletionTimestamp,
    );
  const uids = async () => (await hookPods()).map(({ metadata }) => metadata.uid);

  it("takes over an install of the same version without replacing even a hook pod", async () => {
    const template = { command: ["sh", "-c", "trap exit TERM; sleep 9999 & wait"] };
    await cluster.apply(aPool("small", { memory: "512Mi" }), aUnit("hello", { template }));
    await cluster.untilReady("GPUUnit", "hello", 300);
    await cluster.settle(10);
    const before = await uids();
    await expectUndisturbedBy(cluster, () => documentedHelm(cluster, "move"));
    expect(await uids()).toEqual(before);
  });

  it("rolls the hooks onto new settings, and no unit", async () => {
    const values = { hooks: { replicas: 1 }, settings: { grantTimeoutSeconds: 90 } };
    await expectUndisturbedBy(cluster, () => documentedHelm(cluster, "install", values));
    const [{ metadata }, ...others] = await hookPods();
    const printenv = ["exec", "--namespace=gpu-runtime-system", metadata.name, "--", "sh", "-c", "env"];
    expect([await cluster.kubectl(printenv), others]).toEqual([expect.stringContaining("TIMEOUT_SECONDS=90"), []]);
  });

  it("can remove what kubectl once set", async () => {
    const env = { KUBECONFIG: cluster.kubeconfig, KUBECACHEDIR: cluster.host.path("kubectl") };
    const upgrade = ["upgrade", "gpu-runtime", CHART, "--namespace=gpu-runtime-system", "--set=hooks.image=own:1"];
    await run([await goTool("helm"), ...upgrade], { env });
    const pod = (await cluster.get("Deployment", HOOKS)).spec.template.spec;
    expect([pod.containers[0].args, pod.containers[0].command, pod.volumes]).toEqual([["serve"], undefined, undefined]);
  });
});
