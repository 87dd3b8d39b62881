import { expect, it } from "vitest";
import { aPool, aStorage, aUnit, TENANT } from "../fixtures.ts";
import { describeCluster } from "../harness/index.ts";
import { Admission } from "./life/admission.ts";
import { NO_TIMEOUT, recordPods } from "./life/scene.ts";

const image = "busybox:1.36";
const prepare = { fromImage: image, command: ["sh", "-c", "echo seeded | tee /workspace/README.txt"] };
const PROXY = { name: "mesh-proxy", image, command: ["sh", "-c", "trap exit TERM; sleep 9999 & wait"] };
const NOT_OPTED_OUT = "object.metadata.?labels['sidecar.istio.io/inject'].orValue('') != 'false'";

describeCluster("Jobs on a real node", { realNode: { gpus: 4 }, settings: NO_TIMEOUT }, (cluster) => {
  it("a prepare's logs can be read by the Job's name in status, until the storage is deleted", async () => {
    await cluster.apply(aStorage("logged", { prepare }));
    await cluster.untilReady("GPUStorage", "logged");
    await cluster.settle();
    const { jobName } = (await cluster.get("GPUStorage", "logged")).status.prepare;
    expect(await cluster.kubectl(["logs", `job/${jobName}`, `--namespace=${TENANT}`])).toBe("seeded\n");
    await cluster.delete("GPUStorage", "logged");
    await cluster.untilGone("PersistentVolumeClaim", "logged");
  });

  it.each([
    { mesh: "heeds opt-outs", namespace: "polite", condition: NOT_OPTED_OUT, helpersInjected: false },
    { mesh: "injects every pod", namespace: "blunt", condition: "true", helpersInjected: true },
  ])("a prepare and a run end under a mesh that $mesh", async ({ namespace, condition, helpersInjected }) => {
    await new Admission(cluster, await cluster.namespace(namespace)).inject(PROXY, condition);
    const pods = await recordPods(cluster, namespace);
    const run = (name: string, script: string) =>
      aUnit(name, {
        namespace,
        image,
        restartPolicy: "Never",
        mounts: ["data"],
        template: { command: ["sh", "-c", script] },
      });
    await cluster.apply(
      aPool("own", { namespace, memory: "256Mi" }),
      aStorage("data", { namespace, prepare }),
      run("good", "grep seeded /mnt/data/README.txt"),
      run("bad", "exit 3"),
    );

    await cluster.untilReason("GPUUnit", `${namespace}/good`, "Completed");
    expect((await cluster.untilReason("GPUUnit", `${namespace}/bad`, "RunFailed")).status.run.exitCode).toBe(3);
    await cluster.untilObject("GPUStockPool", `${namespace}/own`, ({ status }) => status.available === 1);
    const injected = (prefix: string) => [
      ...new Set(pods(prefix).map(({ spec }) => spec.containers.some(({ name }) => name === "mesh-proxy"))),
    ];
    expect(["guard-", "pool-", "storage-prepare-"].map(injected)).toEqual(Array(3).fill([helpersInjected]));
    expect(injected("unit-")).toEqual([true]);
    expect([pods("unit-good").length, pods("storage-prepare-").length]).toEqual([1, 1]);
  });
});
