import { describe, expect, it } from "vitest";
import { aNode, anOnDemandUnit, aStorage, SEED } from "../fixtures.ts";
import { deleteJob, JOB_PODS, nonce, PVC, watchedCluster } from "./story.ts";

const FAILS = { exitCode: 1, message: "no such model" };
const OTHER = { fromImage: "seed:2" };

function seeding(outcome, fields = {}) {
  const story = watchedCluster();
  story.cluster.setPods(JOB_PODS, outcome).apply(aStorage("data", { prepare: SEED, ...fields }));
  return story;
}

describe("a prepare that succeeds", () => {
  it("keeps units out until then, and never runs again", () => {
    const { cluster, started } = seeding("hangs");
    cluster.apply(anOnDemandUnit("reader", { mounts: ["data"] }));
    expect(cluster.storage("data")).toMatchObject({ reason: "StoragePrepareRunning", prepare: { phase: "Running" } });
    expect(cluster.pods({ unit: "reader" })).toEqual([]);

    cluster.setPods(JOB_PODS, "runs");
    expect(cluster.unit("reader").ready).toBe(true);
    expect(cluster.list("Job").map(({ metadata }) => metadata.name)).toEqual([cluster.storage("data").prepare.jobName]);

    nonce(cluster, "1").edit("GPUStorage", "data", { prepare: null }).edit("GPUStorage", "data", { prepare: OTHER });
    expect(cluster.wipeStatuses().storage("data").prepare.phase).toBe("Succeeded");
    expect(started).toEqual(["seed:1"]);
    expect(cluster.resync()).toEqual([]);
  });

  it("keeps its Job until the success is on the PVC", () => {
    const { cluster, started } = seeding("hangs");
    cluster.metacontroller.loses = ({ object }) => object.kind === PVC;
    cluster.setPods(JOB_PODS, "runs");
    nonce(cluster, "1").advance(30);
    expect(cluster.list("Job")).toHaveLength(1);
    expect(cluster.storage("data").ready).toBe(false);

    cluster.metacontroller.loses = () => false;
    expect(cluster.advance(120).storage("data").ready).toBe(true);
    expect(started).toEqual(["seed:1"]);
  });

  it.each(["Job,Pod", PVC, `Job,Pod,${PVC}`])("is not followed by a changed one while %s lags", (kinds) => {
    const { cluster, started } = seeding("hangs");
    cluster.lag(...kinds.split(",")).setPods(JOB_PODS, "runs");
    cluster.edit("GPUStorage", "data", { prepare: OTHER }).advance(30).catchUp();
    expect(cluster.storage("data").ready).toBe(true);
    expect(started).toEqual(["seed:1"]);
  });

  it("is recorded even while a quota refuses the volume's new size", () => {
    const { cluster } = seeding("hangs");
    cluster.metacontroller.loses = ({ object }) =>
      object.kind === PVC && object.spec.resources.requests.storage === "2Gi";
    cluster.edit("GPUStorage", "data", { size: "2Gi" }).setPods(JOB_PODS, "runs");
    expect(cluster.storage("data")).toMatchObject({ ready: true, capacity: "1Gi" });
  });
});

it("reports a prepare as Pending until its container runs", () => {
  expect(seeding("pulls").cluster.storage("data")).toMatchObject({
    message: expect.stringContaining("waiting for its volumes and image"),
    prepare: { phase: "Pending" },
  });
});

describe("a prepare that fails", () => {
  it("shows the cause after its Job and the status have gone, and is not tried again", () => {
    const { cluster, started } = seeding(FAILS);
    deleteJob(cluster).wipeStatuses().advance(3600);
    expect(cluster.storage("data")).toMatchObject({
      phase: "Failed",
      message: expect.stringMatching(/exited with code 1: no such model.*storage-recovery-nonce/),
      prepare: { phase: "Failed", recoveryPhase: "Required" },
    });
    expect(started).toHaveLength(1);
  });

  it("is not tried again if its Job is deleted before we see the failure", () => {
    const { cluster, started } = seeding("hangs");
    deleteJob(cluster.pause("GPUStorage").setPods(JOB_PODS, FAILS)).resume();
    expect(cluster.storage("data").reason).toBe("StoragePrepareFailed");
    expect(started).toHaveLength(1);
  });

  it("takes the pod's message when that comes after the Job's failure", () => {
    const { cluster } = seeding("hangs");
    cluster.lag("Pod").setPods(JOB_PODS, FAILS).catchUp();
    expect(cluster.storage("data").message).toContain("no such model");
  });

  it("keeps the last words and the remedy of a long message", () => {
    const { cluster } = seeding({ exitCode: 1, message: `${"progress ".repeat(450)}disk full` });
    expect(cluster.storage("data").message).toMatch(/exited with code 1.*disk full.*recovery-nonce/);
  });

  it("gets one attempt for each nonce or change, a return to an earlier one included", () => {
    const { cluster, started } = seeding(FAILS);
    nonce(cluster, "1");
    nonce(cluster, "2");
    nonce(cluster, "1");
    expect(started).toHaveLength(4);

    cluster.setPods({ image: "seed:2" }, "hangs").edit("GPUStorage", "data", { prepare: OTHER });
    expect(cluster.storage("data").prepare).toMatchObject({ phase: "Running", recoveryPhase: "Running" });
    cluster.setPods(JOB_PODS, "runs");
    expect(cluster.storage("data").prepare).toMatchObject({ phase: "Succeeded", recoveryPhase: "Succeeded" });
    expect(started).toHaveLength(5);
  });

  it("waits for the pod of a deleted Job before the next attempt", () => {
    const { cluster, started } = seeding("hangs");
    nonce(deleteJob(cluster.lingerPods(JOB_PODS, 20)), "1");
    expect(cluster.storage("data").message).toContain("of an earlier attempt to end");
    cluster.setPods(JOB_PODS, "runs").advance(25);
    expect(started).toHaveLength(2);
  });

  it.each([[FAILS], ["hangs"]])("does not open the half-filled volume when the prepare is removed (%j)", (outcome) => {
    const { cluster } = seeding(outcome);
    cluster.edit("GPUStorage", "data", { prepare: null }).advance(5);
    expect(cluster.storage("data")).toMatchObject({ phase: "Failed", message: expect.stringContaining("half filled") });
    cluster.setPods(JOB_PODS, "runs").edit("GPUStorage", "data", { prepare: { ...OTHER, command: ["true"] } });
    expect(cluster.storage("data").ready).toBe(true);
  });
});

describe("a prepare that is edited", () => {
  it("is stopped before its successor starts", () => {
    const { cluster, started } = seeding("hangs");
    cluster.lingerPods(JOB_PODS, 20).setPods({ image: "seed:2" }, "runs");
    cluster.edit("GPUStorage", "data", { prepare: OTHER }).advance(10);
    expect(cluster.storage("data").message).toContain("Stopping Job");
    expect(cluster.advance(20).storage("data").prepare).toMatchObject({ phase: "Succeeded", recoveryPhase: "None" });
    expect(started).toEqual(["seed:1", "seed:2"]);
  });

  it("takes a corrected nodeSelector while it has no node", () => {
    const { cluster } = watchedCluster(aNode("only"));
    cluster.apply(aStorage("data", { prepare: SEED, nodeSelector: { disk: "typo" } }));
    expect(cluster.storage("data").message).toContain("The scheduler cannot place the pod");
    expect(cluster.edit("GPUStorage", "data", { nodeSelector: null }).advance(5).storage("data").ready).toBe(true);
  });

  it("is skipped, and says so, when added to a volume that has been open", () => {
    const { cluster, started } = watchedCluster(aStorage("data"));
    cluster.edit("GPUStorage", "data", { prepare: SEED });
    expect(cluster.storage("data")).toMatchObject({ ready: true, message: expect.stringContaining("is not run") });
    expect(started).toEqual([]);
  });

  it("opens the volume when removed before it ever ran", () => {
    const { cluster } = watchedCluster(aStorage("data", { prepare: { fromStorageName: "absent" } }));
    expect(cluster.edit("GPUStorage", "data", { prepare: null }).storage("data").ready).toBe(true);
  });
});

describe("a copy", () => {
  const copyOf = (source: string, name: string) => aStorage(name, { prepare: { fromStorageName: source } });

  it("names a cycle that it is part of, or that it waits for", () => {
    const { cluster } = watchedCluster(copyOf("b", "a"), copyOf("c", "b"), copyOf("a", "c"), copyOf("b", "outside"));
    expect(cluster.storage("a").message).toContain("a -> b -> c -> a");
    expect(cluster.storage("outside").message).toContain("b -> c -> a -> b");
  });

  it("does not believe a Ready status that is older than the source's PVC", () => {
    const { cluster, started } = watchedCluster(aStorage("data"));
    cluster.apply(copyOf("absent", "copy")).pause("GPUStorage");
    cluster.patch(PVC, "data", { metadata: { annotations: { "runtime.lokiwager.io/prepare": '{"state":"Failed"}' } } });
    cluster
      .edit("GPUStorage", "copy", { prepare: { fromStorageName: "data" } })
      .lag("GPUStorage")
      .resume();
    expect(started).toEqual([]);
  });

  it("gives way to a unit that takes the source on another node", () => {
    const { cluster } = watchedCluster(aStorage("data", { accessor: { enabled: true } }));
    cluster.setPods(JOB_PODS, "hangs").apply(copyOf("data", "copy"));
    const node = cluster.pod(JOB_PODS).spec.nodeName === "node-1" ? "node-2" : "node-1";
    cluster.apply(anOnDemandUnit("holder", { mounts: ["data"], nodeSelector: { "kubernetes.io/hostname": node } }));
    expect(cluster.advance(5).unit("holder").ready).toBe(true);
    expect(cluster.pod(JOB_PODS).spec.nodeName).toBe(node);
    expect(cluster.setPods(JOB_PODS, "runs").storage("copy").ready).toBe(true);
  });
});
