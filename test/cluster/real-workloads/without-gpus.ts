import { expect, it } from "vitest";
import { anOnDemandUnit } from "../../fixtures.ts";
import type { Cluster } from "../../harness/cluster.ts";
import { run } from "../../harness/process.ts";
import { codeBlock } from "../../manual.ts";
import { podOf } from "../stock/scene.ts";
import { shell, thenWait } from "./scene.ts";

export function withoutGpusTests(cluster: Cluster) {
  it("the manual's patch lets a node with no GPU run a unit that asks for eight", async () => {
    await cluster.apply(anOnDemandUnit("eight", { gpu: 8, memory: "64Mi", template: { command: thenWait("") } }));
    await cluster.untilReason("GPUUnit", "eight", "Unschedulable");

    const patch = codeBlock("docs/try-without-gpus.md", "kubectl patch node");
    await run(shell(cluster, patch.replaceAll("kind-control-plane", cluster.realNode.name)));
    expect((await cluster.untilReady("GPUUnit", "eight")).status.nodeName).toBe(cluster.realNode.name);

    const pod = await podOf(cluster, "eight");
    await cluster.delete("GPUUnit", "eight");
    await cluster.untilGone("Pod", pod.metadata.name);
  });
}
