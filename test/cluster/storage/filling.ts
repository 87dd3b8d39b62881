import { expect, it } from "vitest";
import type { Cluster } from "../../harness/cluster.ts";
import { conditionOf, refOf } from "../../harness/index.ts";
import { messageOf, sceneIn, seed } from "./scene.ts";

export function fillingTests(cluster: Cluster) {
  it("fills a volume once, keeps its Job, and ignores later prepares and nonces", async () => {
    const scene = await sceneIn(cluster, "once");
    await scene.storage({ prepare: seed() });
    expect((await scene.ready()).status.prepare).toMatchObject({ phase: "Succeeded", recoveryPhase: "None" });
    const [job] = await scene.jobs();

    await scene.edit({ prepare: seed("rm -rf /workspace/*") });
    await scene.nonce("again");
    await cluster.patch("GPUStorage", scene.ref(), { status: null }, { subresource: "status" });
    await scene.edit({ accessor: { enabled: true } });
    await scene.shows(({ status }) => status?.accessor.phase === "Ready");
    expect((await scene.jobs()).map(({ metadata }) => metadata.uid)).toEqual([job.metadata.uid]);
    expect(scene.preparePods.size).toBe(1);
  });

  it("stays failed when the failed Job is deleted, keeps units out, and tries once per nonce", async () => {
    const scene = await sceneIn(cluster, "failing");
    const mend = cluster.kubelets.on(scene.helpers("prepare"), {
      fail: "Failed",
      container: "prepare",
      exitCode: 3,
      message: "no such model",
    });
    await scene.storage({ prepare: seed() });
    await scene.unit("reader");
    await scene.shows((storage) => messageOf(storage).includes("exited with code 3: no such model"));
    await cluster.untilObject("GPUUnit", scene.ref("reader"), (unit) => messageOf(unit).includes("no such model"));

    await cluster.delete("Job", refOf((await scene.jobs())[0]));
    await scene.untilNo("Pod");
    const failed = await scene.synced();
    expect(failed.status).toMatchObject({ phase: "Failed", prepare: { recoveryPhase: "Required" } });
    expect(messageOf(failed)).toContain("no such model");
    expect(await scene.jobs()).toEqual([]);

    mend();
    await scene.nonce("1");
    expect((await scene.ready()).status.prepare.recoveryPhase).toBe("Succeeded");
    await cluster.untilReady("GPUUnit", scene.ref("reader"));
    expect(scene.preparePods.size).toBe(2);
  });

  it("counts a running Job that is deleted as a failure", async () => {
    const scene = await sceneIn(cluster, "job-deleted");
    cluster.kubelets.on(scene.helpers("prepare"), { hold: "finish" });
    await scene.storage({ prepare: seed() });
    await scene.says("StoragePrepareRunning");
    await cluster.delete("Job", refOf((await scene.jobs())[0]));
    expect(messageOf(await scene.says("StoragePrepareFailed"))).toContain("deleted");
    await scene.synced();
    expect(await scene.jobs()).toEqual([]);
  });

  it("starts a corrected prepare only after the pod of the first has gone", async () => {
    const scene = await sceneIn(cluster, "corrected");
    const typo = { namespace: scene.namespace, image: "typo:1" };
    cluster.kubelets.on(typo, { fail: "ImagePull", container: "prepare" });
    const letGo = cluster.kubelets.on(typo, { hold: "stop" });
    await scene.storage({ prepare: { fromImage: "typo:1" } });
    await scene.shows((storage) => messageOf(storage).includes("ImagePullBackOff"));

    await scene.edit({ prepare: seed() });
    await scene.shows((storage) => /Stopping Job.*Waiting for pod/.test(messageOf(storage)));
    expect(messageOf(await scene.synced())).toContain("Stopping Job");
    expect(scene.preparePods.size).toBe(1);
    letGo();
    await scene.ready();
    expect(scene.preparePods.size).toBe(2);
  });

  it("names a missing source and a cycle, and copies once the source is Ready", async () => {
    const scene = await sceneIn(cluster, "copies");
    await scene.storage({ prepare: { fromStorageName: "b" } }, "a");
    await scene.shows((storage) => messageOf(storage).includes("GPUStorage b, does not exist"), "a");
    await scene.storage({ prepare: { fromStorageName: "a" } }, "b");
    await scene.shows((storage) => messageOf(storage).includes("a -> b -> a"), "a");

    const finish = cluster.kubelets.on(scene.helpers("prepare", "b"), { hold: "finish" });
    await scene.storage({ prepare: seed() }, "b");
    await scene.shows((storage) => messageOf(storage).includes("to be Ready (StoragePrepareRunning)"), "a");
    finish();
    await scene.ready("a");
    expect(scene.preparePods.size).toBe(2);
  });

  it("starts the prepare, the copy and the accessor under a quota on CPU and memory", async () => {
    const scene = await sceneIn(cluster, "quota");
    const hard = { "requests.cpu": "2", "requests.memory": "2Gi", "limits.cpu": "4", "limits.memory": "8Gi" };
    await cluster.apply({ kind: "ResourceQuota", metadata: { namespace: "quota", name: "all" }, spec: { hard } });
    await cluster.untilObject("ResourceQuota", scene.ref("all"), ({ status }) => status.used);
    await scene.storage({ prepare: seed(), accessor: { enabled: true } });
    await scene.storage({ prepare: { fromStorageName: "data" } }, "copy");
    await scene.ready("copy");
    await scene.shows((storage) => conditionOf(storage, "AccessorReady").status === "True");
  });

  it("says so when a quota refuses the prepare's pod, or the PVC", async () => {
    const scene = await sceneIn(cluster, "no-room");
    const hard = { pods: "0", "requests.storage": "1Gi" };
    await cluster.apply({ kind: "ResourceQuota", metadata: { namespace: "no-room", name: "all" }, spec: { hard } });
    await cluster.untilObject("ResourceQuota", scene.ref("all"), ({ status }) => status.used);
    await scene.storage({ prepare: seed() });
    await scene.storage({ size: "2Gi" }, "large");
    await scene.shows((storage) => messageOf(storage).includes("has no pod. A quota"));
    await scene.shows(
      (storage) => messageOf(storage).includes("Not created yet: PersistentVolumeClaim large"),
      "large",
    );
  });
}
