import { beforeAll, describe } from "vitest";
import { aPool } from "../fixtures.ts";
import { describeCluster } from "../harness/index.ts";
import { commandTests } from "./plugin/commands.ts";
import { doctorTests } from "./plugin/doctor.ts";
import { Laptop } from "./plugin/laptop.ts";
import { stockTests } from "./plugin/stock.ts";

const nodes = { a: { gpus: 16, labels: { "nvidia.com/gpu.product": "NVIDIA-A100-SXM4-80GB" } } };

describeCluster("kubectl gpu", { nodes, programs: ["script"] }, (cluster) => {
  const laptop = new Laptop(cluster);

  beforeAll(async () => {
    await cluster.apply(aPool("a100", { replicas: 3, gpuType: "A100-SXM4-80GB", cpu: 4, image: "private/base:1" }));
    await laptop.setUp();
    await cluster.untilReady("GPUStockPool", "runtime-stock/a100");
  });

  describe("the stock", () => stockTests(laptop));
  describe("units and storages", () => commandTests(laptop));
  describe("doctor", () => doctorTests(laptop));
});
