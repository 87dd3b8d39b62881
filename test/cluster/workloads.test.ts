import { describe, expect, it } from "vitest";
import { describeCluster } from "../harness/index.ts";
import { admissionTests } from "./workloads/admission.ts";
import { fieldTests } from "./workloads/fields.ts";
import { isolationTests } from "./workloads/isolation.ts";
import { runOnceTests } from "./workloads/run-once.ts";
import { runTests } from "./workloads/runs.ts";
import { GRANT_TIMEOUT_SECONDS } from "./workloads/scene.ts";
import { troubleTests } from "./workloads/troubles.ts";

const options = {
  nodes: { shared: { gpus: 8, labels: { gpu: "yes" } } },
  settings: { grantTimeoutSeconds: GRANT_TIMEOUT_SECONDS },
};

// Each test has a namespace and a node of its own, so they run side by side.
describeCluster("real workloads", options, (cluster) => {
  describe.concurrent("side by side", () => {
    describe("a run", () => runTests(cluster));
    describe("a run that has ended", () => runOnceTests(cluster));
    describe("a pod's fields", () => fieldTests(cluster));
    describe("status", () => troubleTests(cluster));
    describe("a tenant", () => isolationTests(cluster));
    describe("admission", () => admissionTests(cluster));
  });

  it("cause no write once they are at rest, with every field of a pod among them", async () => {
    await cluster.settle();
    const audit = cluster.audit();
    await cluster.resync();
    expect(audit.writes()).toEqual([]);
  });
});
