import { describe } from "vitest";
import { describeCluster } from "../harness/index.ts";
import { reservedNodesTests } from "./life/reserved-nodes.ts";

describeCluster("a cluster with policies", {}, (cluster) => {
  describe("that reserve nodes for stock", () => reservedNodesTests(cluster));
});
