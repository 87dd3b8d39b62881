import { expect, it } from "vitest";
import type { Cluster } from "../../harness/cluster.ts";
import { conditionOf, refOf } from "../../harness/index.ts";
import { refusedBy, Scene } from "./scene.ts";

const ONCE = { restartPolicy: "Never" };

export function runTests(cluster: Cluster) {
  /** A run with no retries that is under way, and the way to let it succeed. */
  async function underWay(namespace: string, fields = {}) {
    const scene = await Scene.open(cluster, namespace);
    const finish = scene.pods({ hold: "finish" });
    return { scene, finish, first: await scene.start({ ...ONCE, ...fields }) };
  }

  it("is retried on its slot, while the next unit waits", async () => {
    const { scene, finish, first } = await underWay("retry", { restartPolicy: "OnFailure" });
    await scene.apply({}, "next");
    await scene.untilPool({ waiting: 1 });
    scene.pods({ fail: "Failed", exitCode: 3 }, first);
    const second = await scene.pod("work", first);
    expect(second.spec.nodeName).toBe(first.spec.nodeName);
    expect(scene.podsEver("next")).toEqual([]);

    finish();
    const { status } = await scene.until("Completed");
    expect(status).toMatchObject({ run: { attempts: 2, exitCode: 0 }, restarts: 1, lastTermination: { exitCode: 3 } });
  });

  it("fails once backoffLimit is used up, and gives its GPU to the next unit", async () => {
    const scene = await Scene.open(cluster, "backoff");
    scene.pods({ fail: "Failed", exitCode: 3, message: "loss is NaN" });
    await scene.apply({ restartPolicy: "OnFailure", backoffLimit: 1 });
    const unit = await scene.until("RunFailed");
    expect(unit.status).toMatchObject({ phase: "Failed", run: { attempts: 2, exitCode: 3 } });
    expect(conditionOf(unit, "Failed").status).toBe("True");
    expect(conditionOf(unit, "Complete")).toBeUndefined();
    expect(conditionOf(unit).message).toContain("code 3");
    await scene.start({}, "next");
    expect(scene.podsEver()).toHaveLength(2);
  });

  it("uses no retry for a drain", async () => {
    const { scene, finish, first } = await underWay("drain");
    await cluster.kubectl([
      "drain",
      "drain",
      "--delete-emptydir-data",
      "--pod-selector=runtime.lokiwager.io/unit=work",
    ]);
    await cluster.kubectl(["uncordon", "drain"]);
    await scene.pod("work", first);
    finish();
    await scene.until("Completed");
  });

  it("uses no retry for an eviction, and keeps a trace of it", async () => {
    const { scene, finish, first } = await underWay("run-evicted");
    scene.pods({ fail: "Evicted" }, first);
    await scene.pod("work", first);
    finish();
    expect((await scene.until("Completed")).status.lastTermination.reason).toBe("Evicted");
  });

  it("has not finished when a drained pod saves its work and exits with 0", async () => {
    const { scene, first } = await underWay("drain-clean");
    const stop = scene.holdStop(first);
    scene.pods({ stopsCleanly: true });
    const { namespace, name } = first.metadata;
    const eviction = { apiVersion: "policy/v1", kind: "Eviction", metadata: { name } };
    await cluster.request("POST", `/api/v1/namespaces/${namespace}/pods/${name}/eviction`, eviction);
    await scene.until("UnitProgressing");
    await scene.resync();
    stop();
    await scene.pod("work", first);
    await scene.until("UnitReady");
  });

  it("goes on after a suspend, though its pod exited with 0", async () => {
    const { scene, finish, first } = await underWay("suspend");
    scene.pods({ stopsCleanly: true });
    await scene.edit({ suspend: true });
    expect(conditionOf(await scene.until("Suspended"), "Complete")).toBeUndefined();
    await scene.untilPool({ available: 1 });

    await scene.edit({ suspend: false });
    await scene.pod("work", first);
    finish();
    await scene.until("Completed");
    expect(scene.podsEver()).toHaveLength(2);
  });

  it("starts over when it is edited, or restarted", async () => {
    const { scene, finish, first } = await underWay("edit", { image: "trainer:1" });
    scene.pods({ stopsCleanly: true });
    await scene.edit({ image: "trainer:2" });
    const second = await scene.pod("work", first);
    expect(second.spec.containers[0].image).toBe("trainer:2");
    await scene.restart();
    await scene.pod("work", first, second);
    finish();
    expect((await scene.until("Completed")).status.run.attempts).toBe(1);
    expect(scene.podsEver()).toHaveLength(3);
  });

  it("can become a unit that is kept running, and a run again", async () => {
    const { scene, finish, first } = await underWay("switch");
    await scene.edit({ restartPolicy: "Always" });
    const kept = await scene.pod("work", first);
    expect(kept.metadata.ownerReferences[0].kind).toBe("ReplicaSet");
    expect((await scene.until("UnitReady")).status.run).toBeUndefined();

    finish();
    await scene.edit(ONCE);
    await scene.until("Completed");
    await scene.untilPool({ available: 1 });
    await scene.edit({ restartPolicy: null });
    expect(conditionOf(await scene.until("UnitReady"), "Complete")).toBeUndefined();
    expect(scene.podsEver()).toHaveLength(4);
  });

  it("has a Job that no tenant can delete, orphan or edit, and fails if an admin deletes it", async () => {
    const { scene } = await underWay("job", { restartPolicy: "OnFailure" });
    const [job] = await scene.list("Job");
    for (const cascade of ["background", "orphan"]) {
      const deletion = scene.kubectl("delete", "job", job.metadata.name, `--cascade=${cascade}`);
      await expect(deletion).rejects.toThrow(refusedBy("workloads"));
    }
    const edit = scene.tenant.patch("Job", refOf(job), { spec: { parallelism: 2 } });
    await expect(edit).rejects.toThrow(refusedBy("workloads"));

    await cluster.delete("Job", refOf(job));
    await scene.until("RunFailed");
    await scene.untilPool({ available: 1 });
    expect(scene.podsEver()).toHaveLength(1);
  });

  it("uses a retry for a pod that is deleted by hand", async () => {
    const { scene, first } = await underWay("deleted-pod");
    await scene.tenant.delete("Pod", refOf(first));
    await scene.until("RunFailed");
    expect(scene.podsEver()).toHaveLength(1);
  });

  it("takes its Job along when it is deleted", async () => {
    const { scene } = await underWay("deleted");
    await scene.kubectl("delete", "gpuunit/work");
    await scene.start({}, "next");
    expect(await scene.list("Job")).toEqual([]);
  });
}
