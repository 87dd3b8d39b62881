import { beforeAll, describe, expect, it } from "vitest";
import { aPool } from "../fixtures.ts";
import { describeCluster } from "../harness/index.ts";
import { containerTests } from "./plugin/containers.ts";
import { addImages } from "./plugin/images.ts";
import { Laptop } from "./plugin/laptop.ts";
import { sshTests } from "./plugin/ssh.ts";
import { tutorialTests } from "./plugin/tutorial.ts";

describeCluster(
  "kubectl gpu on a real node",
  { install: "pod", packages: ["openssh-client", "openssh-server", "rsync", "curl"], programs: ["script"] },
  (cluster) => {
    const laptop = new Laptop(cluster);

    beforeAll(async () => {
      await cluster.patch("Node", cluster.realNode.name, {
        metadata: { labels: { "nvidia.com/gpu.product": "NVIDIA-A100-SXM4-80GB" } },
      });
      await cluster.apply(aPool("a100", { replicas: 4, gpuType: "A100-SXM4-80GB", memory: "1Gi" }));
      await Promise.all([laptop.setUp(), addImages(cluster)]);
      await cluster.untilReady("GPUStockPool", "runtime-stock/a100");
    });

    describe("the tutorial", () => tutorialTests(laptop));
    describe("run, logs and open", () => containerTests(laptop));
    describe("ssh", () => sshTests(laptop));

    it("has a doctor that asks the hooks' own pods, and says when none is ready", async () => {
      const doctor = async () => (await laptop.tryGpu("doctor --kubeconfig", cluster.kubeconfig)).stdout;
      await expect.poll(doctor).toMatch(/^ok +Hooks +2 of 2 pods are ready, and gpu-runtime-hooks-\S+ answers/m);
      await cluster.patch("Deployment", "gpu-runtime-system/gpu-runtime-hooks", { spec: { replicas: 0 } });
      await expect.poll(doctor).toMatch(/^failed +Hooks +None of their pods is ready.*\n +Fix: /m);
    });
  },
);
