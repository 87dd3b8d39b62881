import { expect, it } from "vitest";
import { aStorage } from "../../fixtures.ts";
import type { Cluster } from "../../harness/cluster.ts";
import { conditionOf, refOf } from "../../harness/index.ts";
import { Scene } from "./scene.ts";

export function runOnceTests(cluster: Cluster) {
  async function completed(namespace: string, fields = {}) {
    const scene = await Scene.open(cluster, namespace);
    await scene.tenant.apply(aStorage("data", { namespace }));
    await scene.apply({ restartPolicy: "OnFailure", mounts: ["data"], ...fields });
    await scene.until("Completed");
    await scene.untilPool({ available: 1 });
    return { scene, run: (await scene.unit()).status.run };
  }

  it("has run once, and its eight GPUs and its storage go to the next unit", async () => {
    const scene = await Scene.open(cluster, "eight", { gpu: 8 });
    await scene.tenant.apply(aStorage("data", { namespace: "eight" }));
    const finish = scene.pods({ hold: "finish" });
    await scene.start({ restartPolicy: "OnFailure", gpu: 8, mounts: ["data"] });
    await scene.apply({ gpu: 8, mounts: ["data"] }, "next");
    await scene.until("StorageInUse", "next");

    finish();
    await scene.kubectl("wait", "--for=condition=Complete", "gpuunit/work", "--timeout=120s");
    expect((await scene.pod("next")).spec.containers[0].resources.limits["nvidia.com/gpu"]).toBe("8");
    const unit = await scene.until("Completed");
    const [job] = await scene.list("Job");
    const [startedAt, finishedAt] = [expect.any(String), expect.any(String)];
    expect(unit.status.run).toEqual({ jobName: job.metadata.name, startedAt, finishedAt, exitCode: 0, attempts: 1 });
    expect([unit.status.phase, conditionOf(unit).status]).toEqual(["Succeeded", "False"]);
    // The pod stays for its logs.
    expect((await scene.list("Pod")).map(({ status }) => status.phase)).toEqual(["Succeeded"]);
    expect(scene.podsEver()).toHaveLength(1);
  });

  it.each([
    ["from stock", "lost", {}],
    ["on demand, with no storage", "lost-on-demand", { specName: "on-demand", memory: "1Gi", mounts: undefined }],
  ])("does not run again %s when its pod, Job, Deployment or status is deleted", async (_how, namespace, fields) => {
    const { scene, run } = await completed(namespace, fields);
    const expectStillComplete = async () => {
      await scene.resync();
      expect((await scene.until("Completed")).status.run).toMatchObject({ finishedAt: run.finishedAt, exitCode: 0 });
    };
    for (const kind of ["Pod", "Job", "Deployment"]) {
      const [child] = await scene.list(kind);
      await cluster.delete(kind, refOf(child));
      await expectStillComplete();
    }
    await cluster.patch("GPUUnit", scene.ref(), { status: null }, { subresource: "status" });
    await expectStillComplete();
    expect(scene.podsEver()).toHaveLength(1);
    expect(await scene.list("Job")).toEqual([]);
  });

  it("does not run again after a suspend and resume, or an edit that leaves its pod the same", async () => {
    const { scene, run } = await completed("resumed");
    for (const edit of [{ suspend: true }, { suspend: false }, { expiresAt: "2999-01-01T00:00:00Z" }]) {
      await scene.edit(edit);
      await scene.resync();
    }
    expect((await scene.until("Completed")).status.run).toEqual(run);
    expect(scene.podsEver()).toHaveLength(1);
  });

  it("runs again when it is restarted, and when it is edited", async () => {
    const { scene, run } = await completed("again");
    const jobs = [run.jobName];
    for (const change of [scene.restart, () => scene.edit({ image: "trainer:2" })]) {
      await change();
      const { status } = await cluster.untilObject(
        "GPUUnit",
        scene.ref(),
        ({ status }) => status.phase === "Succeeded" && !jobs.includes(status.run.jobName),
      );
      jobs.push(status.run.jobName);
    }
    expect(scene.podsEver()).toHaveLength(3);
    await cluster.until("the earlier Jobs to go", async () => (await scene.list("Job")).length === 1);
  });

  it("does not keep its storage from being deleted", async () => {
    const { scene } = await completed("storage");
    await cluster.untilObject("GPUStorage", scene.ref("data"), ({ status }) => !status.mountedBy);
    await scene.kubectl("delete", "gpustorage/data", "--wait=false");
    await cluster.untilGone("PersistentVolumeClaim", scene.ref("data"));
    await scene.resync();
    await scene.until("Completed");
    expect(scene.podsEver()).toHaveLength(1);
  });
}
