import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { aPool, aStorage, aUnit, TENANT } from "../../fixtures.ts";
import type { Cluster } from "../../harness/cluster.ts";
import { podOf, untilCounts } from "../stock/scene.ts";
import { beside, logsOf, PYTHON_IMAGE, thenWait } from "./scene.ts";

const specName = "g1.training";

const trainer = (steps: number, fields = {}) =>
  aUnit("trainer", {
    specName,
    image: PYTHON_IMAGE.name,
    restartPolicy: "OnFailure",
    // A stop that we ask for must not count as a failure.
    backoffLimit: 0,
    terminationGracePeriodSeconds: 300,
    template: {
      command: ["python3", "/code/train.py"],
      envs: [{ name: "STEPS", value: String(steps) }],
      volumeMounts: [{ name: "code", mountPath: "/code" }],
    },
    volumes: [{ name: "code", configMap: { name: "trainer" } }],
    mounts: ["checkpoints"],
    ...fields,
  });

export function trainingTests(cluster: Cluster) {
  const checkpoint = async () =>
    JSON.parse(readFileSync(join(await cluster.realNode.volumePath("checkpoints"), "state.json"), "utf8"));
  const untilTrainingFrom = (step: number) =>
    cluster.until(
      `training from step ${step}`,
      async () => (await logsOf(cluster, "trainer")) === `training from step ${step}\n`,
      240,
    );

  it("a training run keeps its checkpoint through a suspend and an edit, completes, and frees its GPU", async () => {
    await cluster.apply(
      aPool("training", { specName, memory: "256Mi" }),
      aStorage("checkpoints"),
      {
        kind: "ConfigMap",
        metadata: { name: "trainer" },
        data: { "train.py": readFileSync(beside("train.py"), "utf8") },
      },
      trainer(1_000_000),
    );
    await untilTrainingFrom(0);

    // It exits with 0, though it has not finished.
    await cluster.apply(trainer(1_000_000, { suspend: true }));
    await untilCounts(cluster, "training", { available: 1, allocated: 0 });
    const suspended = await checkpoint();
    expect((await cluster.get("GPUUnit", "trainer")).status.phase).toBe("Suspended");

    await cluster.apply(trainer(1_000_000));
    await untilTrainingFrom(suspended.step);
    await cluster.apply(aUnit("next", { specName, template: { command: thenWait("") } }));
    await cluster.untilReason("GPUUnit", "next", "StockNotReady");

    await cluster.apply(trainer(200));
    await cluster.kubectl(["wait", "-n", TENANT, "--for=condition=Complete", "--timeout=300s", "gpuunit/trainer"]);
    const { starts, step, slope, offset } = await checkpoint();
    expect(starts).toEqual([0, suspended.step, step - 200]);
    expect(step - 200).toBeGreaterThan(suspended.step);
    expect([slope, offset]).toEqual([expect.closeTo(3), expect.closeTo(1)]);

    expect((await cluster.untilReady("GPUUnit", "next")).status).toMatchObject({ pool: "training", slot: 0 });
    const { status } = await cluster.get("GPUUnit", "trainer");
    expect(status).toMatchObject({ phase: "Succeeded", run: { exitCode: 0 } });
    const { startedAt } = (await podOf(cluster, "next")).status.containerStatuses[0].state.running;
    expect(Date.parse(startedAt), "the next unit waits out the edit").toBeGreaterThan(Date.parse(status.run.startedAt));
    const logs = await cluster.kubectl(["logs", "-n", TENANT, "--selector=runtime.lokiwager.io/unit=trainer"]);
    expect(logs).toContain(`training from step ${step - 200}\nsaved step ${step}\n`);
  }, 900_000);
}
