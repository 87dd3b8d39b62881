import { expect, it } from "vitest";
import { aPool, aStorage, aUnit } from "../fixtures.ts";
import { describeCluster } from "../harness/index.ts";

describeCluster("the default install, on the real node", { install: "pod" }, (cluster) => {
  const hookPods = () => cluster.list("Pod", { namespace: "gpu-runtime-system" });

  it("serves Metacontroller from its own pods, and a unit from stock answers at its address", async () => {
    const prepare = { fromImage: "busybox:1.36", command: ["sh", "-c", "echo Hello > /workspace/index.html"] };
    const template = {
      command: ["httpd", "-f", "-p", "8080", "-h", "/mnt/site"],
      ports: [{ name: "http", port: 8080 }],
    };
    await cluster.apply(
      aPool("small", { memory: "512Mi" }),
      aStorage("site", { prepare }),
      aUnit("hello", { template, mounts: ["site"] }),
    );
    const { status } = await cluster.untilReady("GPUUnit", "hello", 300);

    const page = await cluster.until("the page", () =>
      cluster.realNode.run(["busybox", "wget", "-qO-", status.accessURL]),
    );
    expect(page).toBe("Hello\n");
    expect(cluster.hooks.running).toBe(false);
    const restarts = (await hookPods()).map((pod) => pod.status.containerStatuses[0].restartCount);
    expect(restarts).toEqual([0, 0]);
  });

  it("goes on serving while one of its pods is replaced", async () => {
    const [{ metadata }] = await hookPods();
    await cluster.delete("Pod", `${metadata.namespace}/${metadata.name}`);
    await cluster.patch("GPUUnit", "hello", { spec: { suspend: true } });
    const { status } = await cluster.untilReason("GPUUnit", "hello", "Suspended");
    expect(status.phase).toBe("Suspended");
  });
});
