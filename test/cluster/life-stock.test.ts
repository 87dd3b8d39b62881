import { describe } from "vitest";
import { describeCluster } from "../harness/index.ts";
import { nodeTests } from "./life/nodes.ts";
import { poolCheckTests } from "./life/pool-checks.ts";
import { reachTests } from "./life/reach.ts";
import { NO_TIMEOUT, watchAndTidy } from "./life/scene.ts";

describeCluster("stock on a cluster where things happen", { settings: NO_TIMEOUT }, (cluster) => {
  watchAndTidy(cluster);
  describe("to nodes", () => nodeTests(cluster));
  describe("that put slots out of a unit's reach", () => reachTests(cluster));
  describe("that a pool must not misjudge", () => poolCheckTests(cluster));
});
