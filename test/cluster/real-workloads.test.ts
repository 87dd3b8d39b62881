import { beforeAll, describe } from "vitest";
import { describeCluster } from "../harness/index.ts";
import { withPython } from "../harness/real-node/python.ts";
import { containerTests } from "./real-workloads/containers.ts";
import { modelServerTests } from "./real-workloads/model-server.ts";
import { notebookTests } from "./real-workloads/notebook.ts";
import { PYTHON_IMAGE } from "./real-workloads/scene.ts";
import { trainingTests } from "./real-workloads/training.ts";
import { withoutGpusTests } from "./real-workloads/without-gpus.ts";

describeCluster(
  "real workloads",
  { realNode: { gpus: 0 }, packages: ["curl", "openssl", "python3-pip"] },
  (cluster) => {
    withoutGpusTests(cluster);
    notebookTests(cluster);

    // These spend most of their time waiting, for probes, back-offs and grace periods.
    describe.concurrent("side by side", () => {
      beforeAll(async () => {
        await cluster.realNode.addImage(await withPython(PYTHON_IMAGE));
        await cluster.realNode.setGpus(4);
      });

      trainingTests(cluster);
      modelServerTests(cluster);
      containerTests(cluster);
    });
  },
);
