import { randomBytes } from "node:crypto";
import { describe, expect, it } from "vitest";
import { ANNOTATION, LABEL } from "../../hooks/kube/labels.ts";
import { defaultSettings } from "../../hooks/kube/settings.ts";
import { conditionOf } from "../../hooks/kube/status.ts";
import { unitHooks } from "../../hooks/unit/sync.ts";
import { anOnDemandUnit, aPool, aQuota, aRival, aStorage, aUnit, clusterWith } from "../fixtures.ts";

const RUN = { unit: "run" };
const restart = (cluster, at = "1") => cluster.annotate("GPUUnit", "run", { [ANNOTATION.restartedAt]: at });

/** A run on the only slot, or on demand. `started` gathers every pod of it that has come to a node. */
function clusterRunning(outcome, fields = {}, unitOf = aUnit) {
  const cluster = clusterWith(aPool("p"), aStorage("data")).setPods(RUN, outcome);
  const started = new Set();
  cluster.api.watch(({ object: { kind, metadata, spec } }) => {
    if (kind === "Pod" && spec.nodeName && metadata.labels?.[LABEL.unit] === "run") started.add(metadata.uid);
  });
  cluster.apply(unitOf("run", { restartPolicy: "Never", mounts: ["data"], ...fields })).advance(30);
  return { cluster, started };
}

describe.each([
  ["from stock", aUnit],
  ["on demand", anOnDemandUnit],
])("a run %s", (_source, unitOf) => {
  it("that succeeds holds nothing, and causes no write", () => {
    const { cluster, started } = clusterRunning("runs", {}, unitOf);
    expect(cluster.unit("run")).toMatchObject({ phase: "Succeeded", ready: false, run: { exitCode: 0, attempts: 1 } });
    expect(cluster.condition("GPUUnit", "run", "Complete").status).toBe("True");
    expect([cluster.pool("p").available, cluster.storage("data").mountedBy, started.size]).toEqual([1, undefined, 1]);
    expect(cluster.advance(3600).resync()).toEqual([]);
  });

  it.each([
    [{ restartPolicy: "Never" }, 1],
    [{ restartPolicy: "OnFailure" }, 7],
    [{ restartPolicy: "OnFailure", backoffLimit: 0 }, 1],
    [{ restartPolicy: "Never", backoffLimit: 2 }, 3],
  ])("with %j fails after %i attempts", (fields, attempts) => {
    const { cluster, started } = clusterRunning({ exitCode: 3, message: "loss is NaN" }, fields, unitOf);
    expect(cluster.advance(3600).unit("run")).toMatchObject({
      reason: "RunFailed",
      message: expect.stringContaining("loss is NaN"),
      run: { exitCode: 3, attempts },
    });
    expect([cluster.unit("run").restarts ?? 0, started.size]).toEqual([attempts - 1, attempts]);
    expect([cluster.pool("p").available, cluster.storage("data").mountedBy]).toEqual([1, undefined]);
  });

  describe.each([
    ["Completed", "runs"],
    ["RunFailed", { exitCode: 1 }],
  ])("that says %s", (reason, outcome) => {
    const jobOf = (cluster) => cluster.list("Job")[0].metadata.name;

    it.each([
      ["its pod is deleted", (cluster) => cluster.deletePods(RUN)],
      ["its Job is deleted", (cluster) => cluster.delete("Job", jobOf(cluster))],
      ["its Deployment is deleted", (cluster) => cluster.delete("Deployment", "unit-run")],
      ["its claim is deleted", (cluster) => cluster.delete("ConfigMap", "gpu-claim-run")],
      ["its status is wiped", (cluster) => cluster.wipeStatuses()],
      ["its storage is deleted", (cluster) => cluster.delete("GPUStorage", "data")],
      ["its pool is made anew", (cluster) => cluster.delete("GPUStockPool", "p").apply(aPool("p", { memory: "32Gi" }))],
      ["it gets more retries", (cluster) => cluster.edit("GPUUnit", "run", { backoffLimit: 9 })],
      ["a default is spelt out", (cluster) => cluster.edit("GPUUnit", "run", { terminationGracePeriodSeconds: 30 })],
      [
        "it is suspended and resumed",
        (cluster) => cluster.edit("GPUUnit", "run", { suspend: true }).edit("GPUUnit", "run", { suspend: false }),
      ],
    ])("does not run again after %s", (_event, cause) => {
      const { cluster, started } = clusterRunning(outcome, {}, unitOf);
      const { finishedAt } = cluster.unit("run").run;
      cause(cluster).advance(600);
      expect(cluster.unit("run")).toMatchObject({ reason, run: { finishedAt } });
      expect(started.size).toBe(1);
    });

    it("runs again, once, for a restart and for an edit", () => {
      const { cluster, started } = clusterRunning(outcome, {}, unitOf);
      restart(cluster).advance(30).edit("GPUUnit", "run", { image: "trainer:2" }).advance(30);
      expect(cluster.unit("run")).toMatchObject({ reason, run: { attempts: 1 } });
      expect([started.size, cluster.list("Job").length]).toEqual([3, 1]);
    });
  });

  it.each(["Job", "Pod", "Deployment", "ConfigMap"])("runs once while the view of %ss lags", (kind) => {
    const { cluster, started } = clusterRunning("hangs", {}, unitOf);
    cluster.lag(kind).setPods(RUN, "runs").advance(300).catchUp().advance(300);
    expect([cluster.unit("run").reason, started.size]).toEqual(["Completed", 1]);
  });

  it("goes on undisturbed when its Deployment is deleted", () => {
    const { cluster, started } = clusterRunning("hangs", {}, unitOf);
    cluster.delete("Deployment", "unit-run").advance(300).setPods(RUN, "runs");
    expect([cluster.unit("run").reason, started.size]).toEqual(["Completed", 1]);
  });

  it("keeps its outcome if it ends just as it is suspended", () => {
    const { cluster, started } = clusterRunning("hangs", {}, unitOf);
    cluster.lag("Job", "Pod").setPods(RUN, "runs").edit("GPUUnit", "run", { suspend: true }).catchUp();
    cluster.edit("GPUUnit", "run", { suspend: false }).advance(300);
    expect([cluster.unit("run").reason, started.size]).toEqual(["Completed", 1]);
  });

  it("starts its next pod only when the last has had its grace period", () => {
    const { cluster, started } = clusterRunning("hangs", { terminationGracePeriodSeconds: 900 }, unitOf);
    restart(cluster.lingerPods(RUN, 800)).apply(aUnit("next", { mounts: ["data"] }), aRival("rival"));
    expect([cluster.advance(790).unit("next").reason, started.size]).toEqual(["StorageInUse", 1]);
    expect([cluster.advance(20).unit("next").reason, started.size]).toEqual(["StorageInUse", 2]);
  });

  it("waits out a quota without failing", () => {
    const { cluster } = clusterRunning("runs", { suspend: true }, unitOf);
    cluster.apply(aQuota("gpus", { "requests.nvidia.com/gpu": "0" })).edit("GPUUnit", "run", { suspend: false });
    expect(cluster.advance(600).unit("run").message).toMatch(/quota/i);
    expect(cluster.delete("ResourceQuota", "gpus").advance(600).unit("run").reason).toBe("Completed");
  });
});

describe("a run", () => {
  const failOnce = (cluster) => cluster.setPods({ name: cluster.pod(RUN).metadata.name }, { exitCode: 1 }).advance(60);

  it("has no more retries after a suspend than before", () => {
    const { cluster } = clusterRunning("hangs", { backoffLimit: 1 });
    failOnce(cluster).edit("GPUUnit", "run", { suspend: true });
    expect([cluster.unit("run").reason, cluster.pool("p").available]).toEqual(["Suspended", 1]);
    failOnce(cluster.edit("GPUUnit", "run", { suspend: false }).advance(30));
    expect(cluster.unit("run")).toMatchObject({ reason: "RunFailed", run: { attempts: 2 } });
  });

  it("can be given more retries while it runs, with no restart", () => {
    const { cluster, started } = clusterRunning("hangs");
    cluster.edit("GPUUnit", "run", { backoffLimit: 1 });
    expect(started.size).toBe(1);
    expect(failOnce(cluster).setPods(RUN, "runs").unit("run")).toMatchObject({ run: { exitCode: 0, attempts: 2 } });
  });

  it("has not failed while its retry starts", () => {
    const { cluster } = clusterRunning("pulls", { backoffLimit: 1 });
    expect(failOnce(cluster).unit("run")).toMatchObject({
      phase: "Progressing",
      message: expect.stringContaining("is pulling its images"),
      run: { attempts: 2 },
    });
  });

  it.each(["runtime-worker", "fetch"])(
    "has not failed when %s has, and the pod's phase is yet to say so",
    (container) => {
      const initContainers = [{ name: "fetch", image: "fetch:1" }];
      const { cluster } = clusterRunning("hangs", { backoffLimit: 1, initContainers });
      const request = structuredClone(cluster.request("GPUUnit", "run"));
      const [{ status }] = Object.values(request.related["Pod.v1"]);
      const ended = [...status.initContainerStatuses, ...status.containerStatuses].find(
        ({ name }) => name === container,
      );
      Object.assign(ended, { ready: false, state: { terminated: { exitCode: 1 } } });
      const answer = unitHooks.sync(request, { now: cluster.now, settings: defaultSettings, randomBytes });
      expect(answer.status.phase).toBe("Progressing");
      expect(conditionOf(answer, "Ready").message).toMatch(/^An attempt of the run has failed.*code 1/);
    },
  );

  it("uses no retry on a node that rejects it", () => {
    const cluster = clusterWith(aPool("p", { replicas: 2 }));
    const node = cluster.pods({ pool: "p" }).find(({ metadata }) => metadata.labels[LABEL.slot] === "0").spec.nodeName;
    cluster.setPods({ ...RUN, node }, { rejected: "UnexpectedAdmissionError" });
    cluster.apply(aUnit("run", { restartPolicy: "Never" })).advance(600);
    expect(cluster.unit("run")).toMatchObject({ reason: "Completed", run: { attempts: 1 } });
  });

  it("gives its slot to the next unit while its pod is refused, and says why", () => {
    const cluster = clusterWith(aPool("p"));
    cluster.refuse(({ kind, metadata }) =>
      kind === "Pod" && metadata.labels?.[LABEL.unit] === "run" ? "no" : undefined,
    );
    cluster.apply(aUnit("run", { restartPolicy: "Never" })).apply(aUnit("next"));
    expect(cluster.advance(20).unit("run").message).toContain("A quota or a policy may refuse it");
    expect(cluster.advance(600).unit("next").ready).toBe(true);
  });

  it("does not blame a policy for the moment in which a drain leaves it without a pod", () => {
    const { cluster } = clusterRunning("serves");
    cluster.advance(600).refuse(({ kind, metadata }) => kind === "Pod" && metadata.labels?.[LABEL.unit] && "not yet");
    const node = cluster.unit("run").nodeName;
    expect(cluster.drainNode(node).unit("run").message).not.toContain("policy");
    expect(cluster.unit("run").nodeName).toMatch(new RegExp(`^(?!${node})node-`));
  });

  it("leaves a slot whose GPU another pod has taken", () => {
    const { cluster } = clusterRunning("hangs", { backoffLimit: 1 });
    const rival = aRival("rival");
    rival.spec.nodeName = cluster.unit("run").nodeName;
    failOnce(cluster.pause("jobs")).apply(rival).resume().setPods(RUN, "runs");
    expect(cluster.advance(600).unit("run")).toMatchObject({ reason: "Completed", run: { attempts: 2 } });
  });

  it("fails with the exit code of an init container", () => {
    const initContainers = [{ name: "fetch", image: "fetch:1" }];
    const { cluster } = clusterRunning({ exitCode: 7, container: "fetch" }, { initContainers });
    expect(cluster.unit("run")).toMatchObject({
      reason: "RunFailed",
      message: expect.stringContaining("Init container fetch exited with code 7"),
      run: { exitCode: 7 },
    });
  });

  it("has not ended while its image is missing", () => {
    const { cluster } = clusterRunning({ waiting: "ImagePullBackOff" });
    expect([cluster.advance(600).unit("run").reason, cluster.pool("p").allocated]).toEqual(["PodStartupFailed", 1]);
    expect(cluster.condition("GPUUnit", "run", "Failed")).toBeUndefined();
  });

  it("keeps its slot when it is edited, and when it becomes a unit that is kept running", () => {
    const { cluster, started } = clusterRunning("hangs");
    cluster.apply(aUnit("next"), ...[1, 2, 3, 4].map((n) => aRival(`rival-${n}`)));
    const { nodeName } = cluster.unit("run");
    for (const edit of [{ image: "trainer:2" }, { restartPolicy: "Always" }, { restartPolicy: "Never" }]) {
      expect(cluster.edit("GPUUnit", "run", edit).advance(30).pod(RUN).spec.nodeName).toBe(nodeName);
    }
    expect([cluster.unit("next").reason, started.size]).toEqual(["StockNotReady", 4]);
  });
});
