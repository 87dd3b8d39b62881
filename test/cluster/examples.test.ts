import { readdirSync } from "node:fs";
import { expect, it } from "vitest";
import { packagePath } from "../../cli/package-path.ts";
import { claimSpec, converted, core, podOf, workload } from "../convert/inputs.ts";
import type { Cluster } from "../harness/cluster.ts";
import { conditionOf, describeCluster, refOf } from "../harness/index.ts";
import { run } from "../harness/process.ts";
import { gpuRuntime, PARENT_KINDS } from "../harness/product.ts";
import { CHILD_KINDS, expectToEndAsPlanned, listAll } from "./examples/planned.ts";

const QUICKSTART = packagePath("examples/quickstart");

const examples = readdirSync(packagePath("examples"), { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) => name);

/** A checkout's config/samples, of LokiWager/gpu-operator-runtime at the tag chapter-07-access-proxy. */
const peerSamples = process.env.GPU_RUNTIME_PEER_SAMPLES;

const everyKindOfGpu = {
  gpus: 8,
  resources: { "nvidia.com/mig-1g.10gb": 7, "nvidia.com/gpu.shared": 8, "amd.com/gpu": 2 },
  labels: { "nvidia.com/gpu.product": "Tesla-T4-SHARED" },
};

const inventory = async (cluster: Cluster) =>
  (await listAll(cluster, [...PARENT_KINDS, ...CHILD_KINDS, "ReplicaSet"]))
    .map((object) => `${object.kind} ${refOf(object)}`)
    .filter((name) => !name.endsWith("/kube-root-ca.crt"));

async function expectNoWriteAtRest(cluster: Cluster) {
  await cluster.settle();
  const audit = cluster.audit();
  await cluster.resync();
  expect(audit.calls().length).toBeGreaterThan(0);
  expect(audit.writes()).toEqual([]);
}

/** Admission refuses to delete a storage until its unit's pod has gone, so the first try may not take all. */
async function expectDeletionToLeaveNothing(cluster: Cluster, source: string[]) {
  const remove = () => cluster.tryKubectl(["delete", ...source, "--ignore-not-found", "--wait=false"]);
  await cluster.until("every deletion to be admitted", async () => (await remove()).code === 0);
  await expect.poll(() => inventory(cluster), { timeout: 120_000, interval: 500 }).toEqual([]);
}

describeCluster("the examples", { nodes: { "gpu-node": everyKindOfGpu } }, (cluster) => {
  it("the quickstart becomes Ready for kubectl wait, costs no write at rest, and leaves nothing behind", async () => {
    await cluster.apply({ kind: "Secret", metadata: { name: "jupyter" }, stringData: { token: "secret" } });
    await cluster.kubectl(["apply", "-f", QUICKSTART]);
    const waited = await cluster.kubectl(["wait", "--for=condition=Ready", "--timeout=120s", "-f", QUICKSTART]);
    expect(waited.match(/condition met/g)).toHaveLength(3);

    await expectToEndAsPlanned(cluster, QUICKSTART);
    await expectNoWriteAtRest(cluster);
    await cluster.delete("Secret", "jupyter");
    await expectDeletionToLeaveNothing(cluster, ["-f", QUICKSTART]);
    await expect.poll(() => cluster.list("PersistentVolume"), { timeout: 120_000 }).toEqual([]);
  });

  // gitops.test.ts compares its example, which is applied in waves.
  it.each(examples.filter((name) => name !== "quickstart" && name !== "gitops"))(
    "%s ends as its plan says, and then rests",
    async (name) => {
      const folder = packagePath(`examples/${name}`);
      await cluster.kubectl(["apply", "--recursive", "-f", folder]);
      await expectToEndAsPlanned(cluster, folder);
      await expectNoWriteAtRest(cluster);
      await expectDeletionToLeaveNothing(cluster, ["--recursive", "-f", folder]);
    },
  );

  it("a converted StatefulSet takes over as the manual says, with its volume and its Service", async () => {
    const namespace = await cluster.namespace("converted");
    const container = {
      ports: [{ name: "http", containerPort: 8000 }],
      volumeMounts: [{ name: "data", mountPath: "/data" }],
    };
    const before = [
      workload("StatefulSet", podOf(container), {
        volumeClaimTemplates: [{ metadata: { name: "data" }, spec: claimSpec }],
      }),
      core("Service", "llm", { selector: { app: "llm" }, ports: [{ port: 80, targetPort: "http" }] }),
    ];
    const apply = (input) => cluster.kubectl(["apply", "-n", namespace, "-f", "-"], { input });
    const ref = `${namespace}/data-llm-0`;
    await apply(JSON.stringify({ apiVersion: "v1", kind: "List", items: before }));
    const claim = await cluster.untilObject("PersistentVolumeClaim", ref, ({ status }) => status.phase === "Bound");
    const live = await cluster.kubectl(["get", "-n", namespace, "statefulset", "llm", "-o", "yaml"]);

    await cluster.kubectl(["delete", "-n", namespace, "statefulset", "llm", "--cascade=foreground"]);
    const { text, warned } = converted(live);
    expect(warned).toEqual(["spec.volumeClaimTemplates[0]"]);
    await apply(text);
    const { metadata } = await cluster.untilReason("GPUStorage", ref, "ClaimNotOwned");
    await cluster.kubectl(["label", "-n", namespace, "pvc", "data-llm-0", `controller-uid=${metadata.uid}`]);
    await cluster.untilReady("GPUUnit", `${namespace}/llm`);

    expect((await cluster.get("PersistentVolumeClaim", ref)).metadata.uid).toBe(claim.metadata.uid);
    await cluster.until("the Service to find the unit's pod", async () => {
      const slices = await cluster.list("EndpointSlice", { namespace, labels: "kubernetes.io/service-name=llm" });
      return slices.some(
        ({ ports, endpoints }) => ports?.[0]?.port === 8000 && endpoints?.[0]?.targetRef.name.startsWith("unit-llm-"),
      );
    });
  });

  it("the samples of the Go operator validate and become Ready, unchanged", async ({ skip }) => {
    if (!peerSamples)
      return skip("set GPU_RUNTIME_PEER_SAMPLES to the config/samples of LokiWager/gpu-operator-runtime");
    expect(await run(gpuRuntime("validate", peerSamples))).toMatch(/Checked 2 objects .*no errors/);

    await cluster.volumes.addClass("rook-ceph-block");
    await cluster.kubectl(["apply", "-k", peerSamples]);
    await expectToEndAsPlanned(cluster, peerSamples);
    const parents = await listAll(cluster, PARENT_KINDS);
    expect(parents.map((parent) => conditionOf(parent).status)).toEqual(["True", "True"]);
    await expectNoWriteAtRest(cluster);
    await expectDeletionToLeaveNothing(cluster, ["-k", peerSamples]);
  });
});
