import { expect, it } from "vitest";
import { anOnDemandUnit } from "../../fixtures.ts";
import type { Cluster } from "../../harness/cluster.ts";
import { run } from "../../harness/process.ts";
import { codeBlock } from "../../manual.ts";
import { podsOf } from "../stock/scene.ts";
import { shell } from "./scene.ts";

export function withoutGpusTests(cluster: Cluster) {
  it("the manual's patch lets a node with no GPU run a unit that asks for eight", async () => {
    await cluster.apply(anOnDemandUnit("eight", { gpu: 8, memory: "64Mi" }));
    await cluster.untilReason("GPUUnit", "eight", "Unschedulable");

    const patch = codeBlock("docs/try-without-gpus.md", "kubectl patch node");
    await run(shell(cluster, patch.replaceAll("kind-control-plane", cluster.realNode.name)));
    expect((await cluster.untilReady("GPUUnit", "eight")).status.nodeName).toBe(cluster.realNode.name);

    // Its `sleep` would sit out the grace period.
    const [pod] = await podsOf(cluster, "eight");
    await cluster.delete("GPUUnit", "eight");
    await cluster.untilObject("Pod", pod.metadata.name, ({ metadata }) => metadata.deletionTimestamp);
    await cluster.delete("Pod", pod.metadata.name, { gracePeriodSeconds: 1 });
    await cluster.untilGone("Pod", pod.metadata.name);
  });
}
