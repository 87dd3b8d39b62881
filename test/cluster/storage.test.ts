import { describe, expect, it } from "vitest";
import { describeCluster } from "../harness/index.ts";
import { fillingTests } from "./storage/filling.ts";
import { guardTests, uninstallTests } from "./storage/guards.ts";
import { ownershipTests } from "./storage/ownership.ts";
import { sharingTests } from "./storage/sharing.ts";

const node = { gpus: 4, resources: { "example.com/for-a": 1, "example.com/for-b": 1 } };

describeCluster(
  "storage on simulated nodes",
  {
    nodes: { a: node, b: node },
    prepare: async ({ volumes }) => {
      await volumes.addClass("fixed", { expandable: false });
      await volumes.addClass("local", { waitForConsumer: true, nodeLocal: true });
    },
  },
  (cluster) => {
    describe.concurrent("filling", () => fillingTests(cluster));
    describe.concurrent("ownership", () => ownershipTests(cluster));
    describe.concurrent("sharing", () => sharingTests(cluster));
    describe.concurrent("guards", () => guardTests(cluster));

    it("writes nothing for any of these storages once they are at rest", async () => {
      // Its PVC is refused, and so asked for again and again.
      await cluster.delete("GPUStorage", "no-room/large");
      await cluster.settle();
      const audit = cluster.audit();
      await cluster.resync();
      expect(audit.writes()).toEqual([]);
    });

    uninstallTests(cluster);
  },
);
