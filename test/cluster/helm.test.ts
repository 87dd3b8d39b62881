import { mkdirSync, writeFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { packagePath } from "../../cli/package-path.ts";
import { anOnDemandUnit, aUnit } from "../fixtures.ts";
import { goTool } from "../harness/go-tools.ts";
import { documentedHelm } from "../harness/helm.ts";
import { describeCluster } from "../harness/index.ts";
import { metacontrollerDaemon } from "../harness/metacontroller.ts";
import { run } from "../harness/process.ts";
import { LAST_RELEASE } from "../harness/release.ts";
import { releaseTests } from "./helm/release.ts";
import { addResidents, expectUndisturbedBy, residents } from "./helm/residents.ts";
import { valuesTests } from "./helm/values.ts";
import { nodesNamed, podOf } from "./stock/scene.ts";

const nodes = nodesNamed("node", 3);

beforeAll(() => goTool("helm").then(() => {}), 1_800_000);

// Simulated nodes run no containers, so the hooks and Metacontroller are processes, under the chart's own account.
describeCluster("the Helm chart", { install: "none", nodes, programs: ["metacontroller"] }, (cluster) => {
  describe("as a template", () => valuesTests(cluster));
  describe("in the release workflow", () => releaseTests(cluster));

  const values = (metacontroller = {}, others = {}) => ({
    hooks: { url: cluster.hooksUrl },
    metacontroller: { enabled: true, ...metacontroller },
    ...others,
  });

  it("installs on a cluster that has nothing, with its own Metacontroller", async () => {
    await cluster.kubectl(["delete", "crd", "--all"]);
    await cluster.kubectl(["delete", "clusterrole,clusterrolebinding", "metacontroller"]);
    await cluster.kubectl(["delete", "namespace", "metacontroller", "runtime-instance"]);

    await documentedHelm(cluster, "install", values());
    expect((await cluster.get("StatefulSet", "metacontroller/metacontroller")).status.readyReplicas).toBe(1);
    await cluster.hooks.start();
    await cluster.metacontroller.start();
    await addResidents(cluster);
  });

  it("upgrades with changed values, and restarts no unit", async () => {
    const resources = { requests: { memory: "4Gi" } };
    const components = { frps: { enabled: true, service: { type: "ClusterIP" } }, reservedNodes: { enabled: true } };
    await expectUndisturbedBy(cluster, () => documentedHelm(cluster, "install", values({ resources }, components)));

    expect((await cluster.get("Pod", "metacontroller/metacontroller-0")).spec.containers[0].resources).toEqual(
      resources,
    );
    expect((await cluster.get("Deployment", "gpu-runtime-frps/frps")).status.readyReplicas).toBe(1);
  });

  it("leaves units running and their volumes guarded when it is uninstalled", async () => {
    const before = await residents(cluster);
    await documentedHelm(cluster, "uninstall");
    await cluster.metacontroller.stop();

    expect(await cluster.list("CompositeController")).toEqual([]);
    expect(await cluster.get("Deployment", "gpu-runtime-frps/frps")).toBeUndefined();
    expect(await residents(cluster)).toEqual(before);
    await expect(cluster.delete("GPUStorage", "data", { dryRun: ["All"] })).rejects.toThrow(/notebook/);
    await expect(cluster.delete("Namespace", "runtime-stock", { dryRun: ["All"] })).rejects.toThrow(/users' objects/);
  });

  it("takes them over again when it is installed again", async () => {
    await expectUndisturbedBy(cluster, async () => {
      await documentedHelm(cluster, "install", values());
      await cluster.metacontroller.start();
    });
  });

  // Helm waits with kstatus, as Flux does.
  it("makes a wait for a new unit last until the unit runs", async () => {
    const chart = cluster.host.path("unit-chart");
    mkdirSync(`${chart}/templates`, { recursive: true });
    writeFileSync(`${chart}/Chart.yaml`, JSON.stringify({ apiVersion: "v2", name: "unit", version: "1.0.0" }));
    writeFileSync(`${chart}/templates/unit.yaml`, JSON.stringify(anOnDemandUnit("awaited", { gpu: 0 })));
    const command = [await goTool("helm"), "upgrade", "--install", "unit", chart, "--wait"];
    const env = { KUBECONFIG: cluster.kubeconfig, KUBECACHEDIR: cluster.host.path("kubectl") };

    await cluster.metacontroller.stop();
    await expect(run([...command, "--timeout=8s"], { env })).rejects.toThrow(/awaited.*InProgress/s);
    await cluster.metacontroller.start();
    await run(command, { env });
    expect((await cluster.get("GPUUnit", "awaited")).status.phase).toBe("Ready");
  });

  it("admits the writes of a Metacontroller in a namespace of another name", async () => {
    await cluster.metacontroller.stop();
    await documentedHelm(cluster, "install", values({ namespace: "operators" }));
    const { credentials } = await cluster.serviceAccount("operators", "metacontroller");
    await metacontrollerDaemon(cluster, cluster.host, cluster.plane.kubeconfig("operators", credentials), []).start();

    await cluster.apply(aUnit("late"));
    expect((await cluster.untilReady("GPUUnit", "late")).status.source).toBe("Stock");
  });
});

describeCluster("the last release, installed with kubectl", { release: LAST_RELEASE, nodes }, (cluster) => {
  it("moves under Helm by the documented step, with no restart, and then has the new fields", async () => {
    await addResidents(cluster);
    const values = { hooks: { url: cluster.hooksUrl } };
    await expect(documentedHelm(cluster, "install", values)).rejects.toThrow(/cannot be imported/);

    await expectUndisturbedBy(cluster, async () => {
      // The manual's upgrade starts with Metacontroller's role, which this release does not own.
      await cluster.kubectl(["apply", "-f", packagePath("manifests/components/narrow-role/role.yaml")]);
      await documentedHelm(cluster, "move", values);
      await cluster.upgradeHooks();
      await documentedHelm(cluster, "install", values);
    });

    await cluster.patch("GPUUnit", "server", { spec: { image: "server:2", terminationGracePeriodSeconds: 7 } });
    expect((await cluster.untilReady("GPUUnit", "server")).spec.terminationGracePeriodSeconds).toBe(7);
    expect((await podOf(cluster, "server")).spec.containers[0].image).toBe("server:2");
  });
});
