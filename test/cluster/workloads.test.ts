import { describe } from "vitest";
import { describeCluster } from "../harness/index.ts";
import { admissionTests } from "./workloads/admission.ts";

// The tests run side by side, each in a namespace of its own, so there are GPUs for all of them.
describeCluster("real workloads on simulated nodes", { nodes: { a: { gpus: 64 } } }, (cluster) => {
  describe.concurrent("admission", () => admissionTests(cluster));
});
