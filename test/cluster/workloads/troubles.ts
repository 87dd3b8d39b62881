import { setTimeout as sleep } from "node:timers/promises";
import { expect, it } from "vitest";
import type { Cluster } from "../../harness/cluster.ts";
import { conditionOf } from "../../harness/index.ts";
import { GRANT_TIMEOUT_SECONDS, Scene } from "./scene.ts";

const httpGet = { path: "/health", port: 8000 };

export function troubleTests(cluster: Cluster) {
  it("names each missing ConfigMap, Secret, key, PVC and service account, and holds no GPU meanwhile", async () => {
    const scene = await Scene.open(cluster, "missing");
    const claim = { accessModes: ["ReadWriteOnce"], resources: { requests: { storage: "1Gi" } } };
    const settings = { name: "v", configMap: { name: "settings" } };
    const keyed = { name: "v", configMap: { name: "settings", items: [{ key: "run.yaml", path: "run.yaml" }] } };
    const cases = {
      "ConfigMap settings": { volumes: [settings] },
      "Secret token": { template: { envFrom: [{ secretRef: { name: "token" } }] } },
      "PersistentVolumeClaim old": { volumes: [{ name: "v", persistentVolumeClaim: { claimName: "old" } }] },
      "ServiceAccount reader": { serviceAccountName: "reader" },
    };
    const expectWaitFor = async (text: string) => {
      expect(conditionOf(await scene.untilSays(text)).reason).toBe("ReferenceNotReady");
      await scene.untilPool({ available: 1 });
    };
    for (const [text, fields] of Object.entries(cases)) {
      await scene.apply(fields);
      await expectWaitFor(text);
    }
    await scene.apply({ ...Object.assign({}, ...Object.values(cases)), volumes: [keyed] });
    await scene.create("ConfigMap", "settings");
    await scene.create("Secret", "token");
    await scene.create("PersistentVolumeClaim", "old", { spec: claim });
    await scene.create("ServiceAccount", "reader");
    await expectWaitFor("run.yaml");
    expect(scene.podsEver()).toEqual([]);

    await scene.tenant.patch("ConfigMap", scene.ref("settings"), { data: { "run.yaml": "" } });
    await scene.until("UnitReady");
  });

  it("names what an edit lacks, while the old pod runs on", async () => {
    const scene = await Scene.open(cluster, "missing-later");
    const first = await scene.start();
    await scene.edit({ template: { envFrom: [{ secretRef: { name: "token" } }] } });
    await scene.until("ReferenceNotReady");
    expect((await scene.pod()).metadata.uid).toBe(first.metadata.uid);
    await scene.create("Secret", "token");
    await scene.pod("work", first);
    await scene.until("UnitReady");

    // A pod has read its variables, and does not need their Secret until it restarts.
    await scene.kubectl("delete", "secret/token");
    await scene.resync();
    await scene.pod("work", first);
    expect(scene.podsEver()).toHaveLength(2);
  });

  it.each([
    [
      "init container",
      { initContainers: [{ name: "fetch", image: "fetch:1" }] },
      { fail: "CrashLoop", container: "fetch", exitCode: 7 },
      /fetch.*code 7/,
    ],
    ["startup probe", { template: { startupProbe: { httpGet } } }, { fail: "NotReady" }, /startup ?probe/i],
    ["readiness probe", { template: { readinessProbe: { httpGet } } }, { fail: "NotReady" }, /readiness ?probe/i],
    [
      "liveness probe",
      { template: { livenessProbe: { httpGet } } },
      { fail: "CrashLoop", exitCode: 137 },
      /liveness ?probe/i,
    ],
    ["entrypoint", { image: "python:3.12" }, { fail: "CrashLoop", exitCode: 0 }, /template\.command.*restartPolicy/],
  ])("names a failing %s", async (what, fields, behaviour, message) => {
    const scene = await Scene.open(cluster, what.replace(" ", "-"));
    scene.pods(behaviour);
    await scene.apply(fields);
    const unit = await cluster.untilObject("GPUUnit", scene.ref(), (unit) => message.test(conditionOf(unit)?.message));
    expect(conditionOf(unit).status).toBe("False");
  });

  it("names an eviction while the unit waits, and keeps a trace after the evicted pod is gone", async () => {
    const scene = await Scene.open(cluster, "evicted");
    const first = await scene.start();
    const proceed = scene.pods({ hold: "start" });
    scene.pods({ fail: "Evicted" }, first);
    await scene.untilSays("ephemeral-storage");
    proceed();
    await scene.until("UnitReady");
    await scene.kubectl("delete", "pod", first.metadata.name, "--ignore-not-found");
    await scene.resync();
    expect((await scene.unit()).status).toMatchObject({ restarts: 1, lastTermination: { reason: "Evicted" } });
  });

  it("keeps a trace of running out of memory after the unit has recovered", async () => {
    const scene = await Scene.open(cluster, "memory");
    await scene.start();
    const recover = scene.pods({ fail: "OutOfMemory" });
    await scene.untilSays("ran out of memory");
    recover();
    const { status } = await scene.until("UnitReady");
    expect(status).toMatchObject({ restarts: 3, lastTermination: { reason: "OOMKilled", exitCode: 137 } });
  });

  it.each(["Always", "Never"])("shows a slow stop, and the unit keeps its slot (restartPolicy %s)", async (policy) => {
    const scene = await Scene.open(cluster, `grace-${policy.toLowerCase()}`);
    scene.pods({ hold: "finish" });
    const first = await scene.start({ restartPolicy: policy, terminationGracePeriodSeconds: 600 });
    await scene.apply({}, "next");
    await scene.untilPool({ waiting: 1 });
    const stop = scene.holdStop(first);
    await scene.edit({ image: "trainer:2" });
    await cluster.until("the pod to be told to stop", () => scene.podsEver()[0].metadata.deletionTimestamp);
    expect(scene.podsEver()[0].metadata.deletionGracePeriodSeconds).toBe(600);

    await sleep(GRANT_TIMEOUT_SECONDS * 2000);
    await scene.resync();
    expect(conditionOf(await scene.until("UnitProgressing")).message).toContain("stop");
    stop();
    await scene.pod("work", first);
    expect(scene.podsEver("next")).toEqual([]);
  });
}
