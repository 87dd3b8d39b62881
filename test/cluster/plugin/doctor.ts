import { expect, it } from "vitest";
import { aPool } from "../../fixtures.ts";
import type { Laptop } from "./laptop.ts";

export function doctorTests(laptop: Laptop) {
  const { cluster } = laptop;

  /** Each check's result, detail and fix, by its name. */
  async function findings() {
    const { code, stdout } = await laptop.tryGpu("doctor -o json --kubeconfig", cluster.kubeconfig);
    const all = JSON.parse(stdout).map(({ check, result, detail, fix = "" }) => [check, `${result}: ${detail} ${fix}`]);
    return { code, ...Object.fromEntries(all) };
  }
  const matching = (patterns: Record<string, RegExp>) =>
    Object.fromEntries(Object.entries(patterns).map(([check, pattern]) => [check, expect.stringMatching(pattern)]));

  it("passes a sound install", async () => {
    const labels = { "app.kubernetes.io/name": "metacontroller" };
    const containers = [{ name: "main", image: "metacontroller:v4.17.2", args: ["--client-go-qps=500"] }];
    await cluster.apply({
      kind: "Pod",
      metadata: { namespace: "metacontroller", name: "stand-in", labels },
      spec: { containers },
    });
    await cluster.untilReady("Pod", "metacontroller/stand-in");
    await expect
      .poll(() => laptop.gpu("doctor --kubeconfig", cluster.kubeconfig).catch(String))
      .toMatch(/^(ok .*\n){13}$/);
  });

  it("tells a tenant which right each check needs", async () => {
    const { code, stdout } = await laptop.tryGpu("doctor");
    expect(stdout).toMatch(
      /^failed +GPU nodes +Not checked: .* lacks the right to list (nodes|gpustockpools) across the cluster/m,
    );
    expect(code).toBe(1);
  });

  it("names each fault and its fix", async () => {
    await cluster.hooks.kill();
    await cluster.apply(
      aPool("amd", { specName: "amd", gpuResource: "amd.com/gpu" }),
      aPool("h100", { specName: "h100", gpuType: "H100", runtimeClassName: "nvidia" }),
    );
    await cluster.delete("ValidatingAdmissionPolicyBinding", "gpu-runtime-pods");
    await cluster.delete("PriorityClass", "gpu-runtime-unit");
    await cluster.delete("ClusterRoleBinding", "gpu-runtime-stock-view");
    await cluster.delete("Pod", "metacontroller/stand-in", { gracePeriodSeconds: 0 });
    await cluster.volumes.addClass("standard", { isDefault: false });
    const path = "/spec/versions/0/schema/openAPIV3Schema/properties/spec/properties/shmSize";
    await cluster.kubectl([
      "patch",
      "crd",
      "gpuunits.runtime.lokiwager.io",
      "--type=json",
      "-p",
      JSON.stringify([{ op: "remove", path }]),
    ]);

    // The API server refuses to list a kind for a moment after its CRD has changed.
    await cluster.until("units to be served again", () => cluster.list("GPUUnit"));

    expect(await findings()).toMatchObject({
      code: 1,
      ...matching({
        CRDs: /^warning: gpuunits.* lacks spec.shmSize.*gpu-runtime install/,
        Metacontroller: /^warning: No pod has the label.*manifests\/metacontroller/,
        Hooks: /^failed: .*ECONNREFUSED.*gpu-runtime serve/,
        Syncs: /^failed: No current status on.*GPUStockPool runtime-stock\/amd.*NetworkPolicy/,
        Policies: /^failed: Missing: ValidatingAdmissionPolicyBinding gpu-runtime-pods.*gpu-runtime install/,
        "Priority classes": /^failed: Missing: PriorityClass gpu-runtime-unit/,
        Roles: /^failed: Missing: ClusterRoleBinding gpu-runtime-stock-view/,
        "GPU nodes": /^failed: Pool runtime-stock\/amd needs a node with 1 amd.com\/gpu.*16 nvidia.com\/gpu/,
        "Node labels": /^failed: Pool runtime-stock\/h100 .*NVIDIA-A100-SXM4-80GB.*Correct the pool/,
        "Runtime class": /^failed: Pool runtime-stock\/h100 names nvidia.*Create that RuntimeClass/,
        "Storage class": /^failed: There is no default class.*kubectl annotate storageclass/,
      }),
    });
  });

  it("says what to install where Metacontroller, a CRD and the GPUs are missing", async () => {
    await cluster.delete("GPUStockPool", "runtime-stock/amd");
    await cluster.delete("GPUStockPool", "runtime-stock/h100");
    await cluster.kubectl([
      "delete",
      "crd",
      "compositecontrollers.metacontroller.k8s.io",
      "gpustocksummaries.runtime.lokiwager.io",
    ]);
    await cluster.nodes.remove("a");
    expect(await findings()).toMatchObject(
      matching({
        CRDs: /^failed: Missing: CustomResourceDefinition gpustocksummaries/,
        Controllers: /^failed: Missing: CompositeController gpu-runtime-pool/,
        Metacontroller: /^failed: It is not installed/,
        "GPU nodes": /^failed: No node advertises a GPU.*device plugin/,
      }),
    );
    await cluster.apply({
      kind: "DeviceClass",
      metadata: { name: "gpus" },
      spec: { extendedResourceName: "nvidia.com/gpu" },
    });
    expect(await findings()).toMatchObject(matching({ "GPU nodes": /^warning: A DeviceClass serves nvidia.com\/gpu/ }));
    expect(await laptop.gpu("ls")).toContain("No units in namespace research.");
  });
}
