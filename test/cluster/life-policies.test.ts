import { describe } from "vitest";
import { describeCluster } from "../harness/index.ts";
import { editTests } from "./life/edits.ts";
import { otherWriterTests } from "./life/other-writers.ts";
import { refusalTests } from "./life/refusals.ts";
import { reservedNodesTests } from "./life/reserved-nodes.ts";
import { NO_TIMEOUT, watchAndTidy } from "./life/scene.ts";

describeCluster("a cluster with policies", { nodes: { a: { gpus: 8 } }, settings: NO_TIMEOUT }, (cluster) => {
  describe("on workloads", () => {
    watchAndTidy(cluster);
    describe("refused writes", () => refusalTests(cluster));
    describe("other writers", () => otherWriterTests(cluster));
    describe("edits", () => editTests(cluster));
  });
  describe("that reserve nodes for stock", () => reservedNodesTests(cluster));
});
