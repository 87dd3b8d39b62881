import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { installYaml } from "../../../cli/install/render.ts";
import { packagePath } from "../../../cli/package-path.ts";
import { aPool, aUnit } from "../../fixtures.ts";
import type { Json } from "../../harness/connection.ts";
import { refOf } from "../../harness/index.ts";
import { run } from "../../harness/process.ts";
import { SSH, type Tenants } from "./tenants.ts";

/** Runs one of the two blocks of commands that the docs give. */
async function uninstall({ cluster }: Tenants, step: "stop" | "remove") {
  const [, section = ""] = readFileSync(packagePath("docs/install.md"), "utf8").split("## Uninstall");
  const [stop, remove] = [...section.matchAll(/```sh\n(.*?)```/gs)].map((match) => match[1]);
  const env = {
    PATH: `${cluster.plane.binaries}:${process.env.PATH}`,
    KUBECONFIG: cluster.kubeconfig,
    KUBECACHEDIR: cluster.host.path("kubectl"),
  };
  await run(["sh", "-ec", String({ stop, remove }[step])], { cwd: packagePath(), env });
}

export function lifecycleTests(tenants: Tenants) {
  const { cluster } = tenants;
  const livePods = async () => {
    const pods = (
      await Promise.all(["alice", "runtime-stock"].map((namespace) => cluster.list("Pod", { namespace })))
    ).flat();
    return pods.filter((pod) => !pod.metadata.deletionTimestamp).map((pod) => `${refOf(pod)} ${pod.metadata.uid}`);
  };

  it("an upgrade with new default images restarts no running pod", async () => {
    await cluster.apply(aPool("idle", { specName: "idle" }));
    await cluster.untilReady("GPUStockPool", "runtime-stock/idle");
    await cluster.settle();
    const before = await livePods();
    for (const prefix of ["alice/unit-work", "alice/storage-accessor-data", "runtime-stock/pool-idle"]) {
      expect(before).toContainEqual(expect.stringContaining(prefix));
    }

    const images = { sshImage: "ssh:2", frpcImage: "frpc:2", accessorImage: "dufs:2", busyboxImage: "busybox:2" };
    await cluster.restartHooks(images);
    await cluster.resync();
    await cluster.settle();
    expect(await livePods()).toEqual(before);

    // The new hooks did take over: a new unit gets their images.
    await tenants.alice.create(aUnit("late", { namespace: "alice", specName: "idle", ssh: SSH }));
    const { spec } = await cluster.until("the new unit's pod", () => tenants.partOf("Pod", "late"));
    expect(spec.initContainers.map(({ image }: Json) => image)).toEqual([images.sshImage, images.frpcImage]);
    await tenants.alice.delete("GPUUnit", "alice/late");
  });

  it("lets a backup tool with cluster-admin restore what tenants may not write", async () => {
    const restorer = await cluster.serviceAccount("default", "restorer");
    await cluster.kubectl([
      ...["create", "clusterrolebinding", "restorer"],
      ...["--clusterrole=cluster-admin", "--serviceaccount=default:restorer"],
    ]);
    await cluster.until("the restorer's rights", () => restorer.list("Node"));
    const claim = await cluster.get("ConfigMap", "alice/gpu-claim-work");
    const workloads = await Promise.all(["Deployment", "ReplicaSet", "Pod"].map((kind) => tenants.partOf(kind)));
    for (const { metadata, status, ...rest } of [claim, ...workloads]) {
      const { name, labels, annotations } = metadata;
      const input = JSON.stringify({ ...rest, metadata: { namespace: "bob", name, labels, annotations } });
      const restore = ["create", "--dry-run=server", "-f", "-"];
      expect(await cluster.kubectl(restore, { input, as: restorer })).toContain("created");
      await expect(cluster.kubectl(restore, { input, as: tenants.bob })).rejects.toThrow(/ValidatingAdmissionPolicy/);
    }
  });

  it("keeps workloads running and healing once the controllers are removed, and resumes on reinstall", async () => {
    const { slot, nodeName } = (await cluster.get("GPUUnit", "alice/work")).status;
    await uninstall(tenants, "stop");
    await cluster.settle();
    await cluster.kubectl(["delete", "pod", (await tenants.partOf("Pod")).metadata.name, "--namespace=alice"]);
    await cluster.until("a new pod to run", async () => (await tenants.partOf("Pod")).status.phase === "Running");
    const healed = await tenants.partOf("Pod");

    await cluster.kubectl(["apply", "-f", "-"], { input: installYaml({ hooksUrl: cluster.hooksUrl }) });
    await cluster.resync();
    await cluster.settle();
    expect((await cluster.untilReady("GPUUnit", "alice/work")).status).toMatchObject({ slot, nodeName });
    expect((await tenants.partOf("Pod")).metadata.uid).toBe(healed.metadata.uid);
  });
}

export function removalTest(tenants: Tenants) {
  const { cluster } = tenants;

  it("is left with its volumes and no workload of ours by the documented uninstall", async () => {
    await tenants.alice.create(aUnit("last", { namespace: "alice", specName: "idle", mounts: ["data"] }));
    await cluster.untilReady("GPUUnit", "alice/last");
    const { uid } = (await cluster.get("PersistentVolumeClaim", "alice/data")).metadata;
    await uninstall(tenants, "stop");
    await uninstall(tenants, "remove");

    await cluster.until("our pods to go", async () => {
      const pods = await cluster.list("Pod");
      return !pods.some(({ metadata }) => JSON.stringify(metadata.labels ?? {}).includes("runtime.lokiwager.io"));
    });
    const definitions = await cluster.list("CustomResourceDefinition");
    expect(definitions.filter(({ spec }) => spec.group === "runtime.lokiwager.io")).toEqual([]);
    expect(await cluster.list("ValidatingAdmissionPolicy")).toEqual([]);
    const { metadata } = await cluster.get("PersistentVolumeClaim", "alice/data");
    expect([metadata.uid, metadata.deletionTimestamp, metadata.ownerReferences]).toEqual([uid, undefined, undefined]);
  });
}
