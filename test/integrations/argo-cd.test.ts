import { readFileSync, writeFileSync } from "node:fs";
import { afterAll, beforeAll, expect, it } from "vitest";
import { parse, stringify } from "yaml";
import { packagePath } from "../../cli/package-path.ts";
import { LABEL } from "../../hooks/kube/labels.ts";
import { actionsOn } from "../argocd/argo.ts";
import { addResidents } from "../cluster/helm/residents.ts";
import { dcgmLine, startPrometheus } from "../cluster/idle/prometheus.ts";
import { nodesNamed, podOf, podsOf } from "../cluster/stock/scene.ts";
import { anOnDemandUnit, aQuota } from "../fixtures.ts";
import { objectsIn } from "../harness/client.ts";
import { conditionOf, describeCluster } from "../harness/index.ts";
import { ARGO_CD_NEEDS, ArgoCd, addArgoKinds } from "./argo-cd.ts";

// Simulated nodes run no containers, so the hooks and Metacontroller are processes.
const OPTIONS = { ...ARGO_CD_NEEDS, install: "none", nodes: nodesNamed("node", 4), prepare: addArgoKinds };
const NAMESPACE = "team-research";
const FOLDER = "examples/gitops/tenants/research";

/** Synced and Healthy, and after more syncs of ours and another look by Argo CD still so, with no sync in between. */
async function expectToStay(cluster, argo, ...names) {
  const lastSyncs = async () => {
    const times = [];
    for (const name of names) times.push((await argo.untilIs(name, "Synced", "Healthy")).status.operationState);
    return times;
  };
  const before = await lastSyncs();
  await cluster.resync();
  await cluster.settle();
  expect(await lastSyncs()).toEqual(before);
}

/** A quota that comes sooner refuses them until the controller's next full pass, which is minutes away. */
async function untilQuotasCountOurKinds(cluster) {
  const counts = ["gpuunits", "gpustorages"].map((kind) => `count/${kind}.runtime.lokiwager.io`);
  let limit = 0;
  await cluster.until("quotas to count our kinds", async () => {
    const hard = Object.fromEntries(counts.map((name) => [name, String(++limit)]));
    const { status } = await cluster.apply(aQuota("probe", hard, "default"));
    return counts.every((name) => status?.used?.[name]);
  });
}

describeCluster("the GitOps example under Argo CD", { ...OPTIONS, packages: ["prometheus"] }, (cluster) => {
  const argo = new ArgoCd(cluster);
  const unit = (name) => cluster.get("GPUUnit", `${NAMESPACE}/${name}`);
  const healthOf = ({ status }, name) => status.resources.find((resource) => resource.name === name).health;
  let prometheus: Awaited<ReturnType<typeof startPrometheus>>;

  /** Commits a tenant's folder that has these objects in place of its own unit. */
  async function commitUnits(...units) {
    writeFileSync(argo.path(`${FOLDER}/unit.yaml`), units.map((each) => stringify(each)).join("---\n"));
    await argo.commit();
  }
  const workbench = (fields) => {
    const { spec, ...rest } = parse(readFileSync(packagePath(FOLDER, "unit.yaml"), "utf8"));
    return { ...rest, spec: { ...spec, ...fields } };
  };
  const onDemand = (name, fields) => anOnDemandUnit(name, { namespace: NAMESPACE, memory: "1Gi", ...fields });

  beforeAll(async () => {
    const pods = await cluster.watch("Pod", { labels: LABEL.unit });
    const allIdle = () => pods.items.map(({ metadata }) => dcgmLine(metadata.namespace, metadata.name, 0));
    prometheus = await startPrometheus(cluster.host, allIdle);
    await cluster.restartHooks({ prometheusUrl: prometheus.url, usageIntervalSeconds: 2 });
    await argo.start();
    for (const kind of ["pool", "unit", "storage"]) {
      argo.edit(`compositecontrollers/${kind}.yaml`, (text) => text.replaceAll(/http:\S+:8080/g, cluster.hooksUrl));
    }
    argo.edit("examples/gitops/argocd/project.yaml", (text) => text.replace(/https:\S+\.git/, argo.url));
    await argo.commit();
  }, 1_800_000);
  afterAll(() => prometheus?.closeExporter());

  it("becomes Synced and Healthy, and stays so", async () => {
    const objects = objectsIn(await cluster.kubectl(["kustomize", argo.path("examples/gitops/argocd")]));
    // The Application that is left out would fetch Metacontroller from GitHub.
    await cluster.apply(
      objects.filter(({ kind, metadata }) => kind === "AppProject" || metadata.name === "gpu-runtime"),
    );
    await cluster.untilObject("CompositeController", "gpu-runtime-unit", Boolean, 300);
    await cluster.metacontroller.start();
    await untilQuotasCountOurKinds(cluster);
    await cluster.apply(objects.filter(({ kind }) => kind === "ApplicationSet"));

    await expectToStay(cluster, argo, "gpu-runtime", "team-research", "team-serving");
    expect((await cluster.list("GPUUnit")).map(({ status }) => status.phase)).toEqual(["Ready", "Ready"]);
  });

  it("edits a unit with a commit, on its slot", async () => {
    const { slot } = (await unit("workbench")).status;
    await commitUnits(workbench({ image: "python:3.13" }));
    await argo.untilIs(NAMESPACE, "Synced", "Healthy");
    expect((await podOf(cluster, "workbench")).spec.containers[0].image).toBe("python:3.13");
    expect((await unit("workbench")).status.slot).toBe(slot);
  });

  it("suspends a unit with a commit, and finishes the sync", async () => {
    await commitUnits(workbench({ suspend: true }));
    const application = await argo.untilIs(NAMESPACE, "Synced", "Healthy");
    expect(healthOf(application, "workbench").message).toMatch(/^Suspended/);
    await expect.poll(() => podsOf(cluster, "workbench")).toEqual([]);
  });

  it("prunes a unit, and leaves a protected storage", async () => {
    const claim = await cluster.get("PersistentVolumeClaim", `${NAMESPACE}/notebooks`);
    argo.edit(`${FOLDER}/kustomization.yaml`, (text) => text.replace("  - storage.yaml\n", ""));
    await commitUnits();
    await argo.refresh(NAMESPACE);
    await cluster.untilGone("GPUUnit", `${NAMESPACE}/workbench`);

    const { status } = await argo.untilIs(NAMESPACE, "OutOfSync", "Healthy");
    expect(status.operationState.syncResult.resources).toContainEqual(
      expect.objectContaining({ name: "notebooks", status: "PruneSkipped" }),
    );
    expect(await cluster.get("PersistentVolumeClaim", `${NAMESPACE}/notebooks`)).toEqual(claim);
  });

  it("cannot prune a protected storage even without the annotation that tells it not to", async () => {
    const annotations = { "argocd.argoproj.io/sync-options": null };
    await cluster.patch("GPUStorage", `${NAMESPACE}/notebooks`, { metadata: { annotations } });
    const key = "argocd/team-research";
    await cluster.patch("Application", key, { operation: { sync: { prune: true } } });
    await cluster.untilObject("Application", key, ({ status }) =>
      status.operationState.message.includes("deletionProtection"),
    );
    expect((await cluster.get("GPUStorage", `${NAMESPACE}/notebooks`)).metadata.deletionTimestamp).toBeUndefined();

    argo.edit(`${FOLDER}/kustomization.yaml`, (text) => text.replace("  - unit.yaml\n", "$&  - storage.yaml\n"));
    await argo.commit();
    await argo.untilIs(NAMESPACE, "Synced", "Healthy");
  });

  it.each([
    ["Expired", { maxLifetime: "20s" }],
    ["Idle", { idle: { after: "20s" } }],
  ])("leaves a unit stopped as %s, and does not undo the action that wakes it", async (reason, limit) => {
    const name = reason.toLowerCase();
    await commitUnits(onDemand(name, limit));
    await argo.refresh(NAMESPACE);
    const stopped = await cluster.untilReason("GPUUnit", `${NAMESPACE}/${name}`, reason, 300);

    await expectToStay(cluster, argo, NAMESPACE);
    expect(conditionOf(await unit(name)).reason).toBe(reason);
    expect([(await unit(name)).metadata.generation, await podsOf(cluster, name)]).toEqual([1, []]);

    const started = new Set();
    const watch = await cluster.watch("Pod", { labels: `${LABEL.unit}=${name}` }, (pod) =>
      started.add(pod.metadata.uid),
    );
    const { annotations } = actionsOn(stopped).resume.metadata;
    await cluster.patch("GPUUnit", `${NAMESPACE}/${name}`, { metadata: { annotations } });
    await cluster.until("it to start again", () => started.size);
    watch.stop();
    await argo.untilIs(NAMESPACE, "Synced", "Healthy");
    expect((await unit(name)).metadata.annotations).toMatchObject(annotations);
  });

  it("calls a finished run Healthy, and does not run it again, even in a forced sync", async () => {
    await commitUnits(onDemand("training", { restartPolicy: "Never", image: "training:1" }));
    await argo.refresh(NAMESPACE);
    const { status } = await cluster.untilReason("GPUUnit", `${NAMESPACE}/training`, "Completed");
    const started = new Set();
    await cluster.watch("Pod", { labels: `${LABEL.unit}=training` }, (pod) => started.add(pod.metadata.uid));
    await argo.untilIs(NAMESPACE, "Synced", "Healthy");

    await cluster.patch("Application", `argocd/${NAMESPACE}`, { operation: { sync: { prune: true } } });
    await expectToStay(cluster, argo, NAMESPACE);
    expect([(await unit("training")).status.run, started.size]).toEqual([status.run, 1]);
  });

  it("calls a failed run Degraded, with its message", async () => {
    cluster.kubelets.on({ image: "broken:1" }, { fail: "Failed", exitCode: 3, message: "no such dataset" });
    await commitUnits(onDemand("broken", { restartPolicy: "Never", image: "broken:1" }));
    const application = await argo.untilIs(NAMESPACE, "Synced", "Degraded");
    expect(healthOf(application, "broken").message).toMatch(/^RunFailed: .*no such dataset/s);
  });
});

describeCluster("the Helm chart under Argo CD", OPTIONS, (cluster) => {
  const argo = new ArgoCd(cluster);

  /** The manual's Application, for the copy of this repository. */
  function application(values) {
    const section = readFileSync(packagePath("docs/argocd.md"), "utf8").split("## With the Helm chart")[1];
    const documented = parse(/```yaml\n(.*?)```/s.exec(section)[1]);
    documented.spec.source.repoURL = argo.url;
    Object.assign(documented.spec.source.helm.valuesObject, values);
    return documented;
  }

  beforeAll(async () => {
    await cluster.kubectl([
      "delete",
      "crd",
      ...["composite", "decorator"].map((kind) => `${kind}controllers.metacontroller.k8s.io`),
    ]);
    await argo.start();
    await argo.commit();
  }, 1_800_000);

  it("becomes Synced and Healthy with its components, and stays so", async () => {
    const gateway = { enabled: true, image: "gpu-runtime:1" };
    const frps = { enabled: true, service: { type: "ClusterIP" } };
    await cluster.apply(application({ gateway, frps, reservedNodes: { enabled: true } }));
    await expectToStay(cluster, argo, "gpu-runtime");
    expect((await cluster.get("Deployment", "gpu-runtime-system/gpu-runtime-hooks")).status.readyReplicas).toBe(2);
  });

  it("follows a change of values, and runs units", async () => {
    await cluster.apply(application({ hooks: { url: cluster.hooksUrl } }));
    await cluster.untilGone("Deployment", "gpu-runtime-system/gpu-runtime-hooks", 300);
    await cluster.hooks.start();
    await cluster.metacontroller.start();
    await addResidents(cluster);
    await expectToStay(cluster, argo, "gpu-runtime");
  });
});
