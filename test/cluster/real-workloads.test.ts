import { describeCluster } from "../harness/index.ts";
import { notebookTests } from "./real-workloads/notebook.ts";
import { withoutGpusTests } from "./real-workloads/without-gpus.ts";

describeCluster("real workloads", { realNode: { gpus: 0 }, packages: ["openssl", "python3-pip"] }, (cluster) => {
  withoutGpusTests(cluster);
  notebookTests(cluster);
});
