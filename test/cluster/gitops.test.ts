import { existsSync } from "node:fs";
import { expect, it } from "vitest";
import { packagePath } from "../../cli/package-path.ts";
import { actionsOn, healthOf } from "../argocd/argo.ts";
import { objectsIn } from "../harness/client.ts";
import { conditionOf, describeCluster, refOf } from "../harness/index.ts";
import { expectToEndAsPlanned } from "./examples/planned.ts";

const TRACKING_LABEL = "app.kubernetes.io/instance";
const CHILD_KINDS = ["ConfigMap", "Deployment", "Job", "PersistentVolumeClaim", "Pod", "Secret", "Service"];
const NAMESPACES = ["runtime-stock", "team-research", "team-serving"];

const waveOf = ({ metadata }) => Number(metadata.annotations?.["argocd.argoproj.io/sync-wave"] ?? 0);
const isOurs = ({ kind }) => kind.startsWith("GPU");
const asStream = (objects) => objects.map((object) => JSON.stringify(object)).join("\n");

/** With the marks of both of Argo CD's tracking methods. */
const tracked = ({ metadata, ...object }) => ({
  ...object,
  metadata: {
    ...metadata,
    labels: { ...metadata.labels, [TRACKING_LABEL]: "app" },
    annotations: {
      ...metadata.annotations,
      "argocd.argoproj.io/tracking-id": `app:${object.kind}:${refOf({ metadata })}`,
    },
  },
});

// Argo CD itself does not run here: `sync` applies waves as it does, and asks our Lua when to go on.
describeCluster("the GitOps example", { nodes: { gpus: { gpus: 2 } } }, (cluster) => {
  const inGit = [];
  const build = async (folder) =>
    objectsIn(await cluster.kubectl(["kustomize", packagePath("examples/gitops", folder)]));

  async function settledHealth(object) {
    return cluster.until(`${object.kind} ${refOf(object)} to stop progressing`, async () => {
      const health = healthOf(await cluster.get(object.kind, refOf(object)));
      return health.status !== "Progressing" && health;
    });
  }

  /** Returns the last reason of each of our objects before the next wave began. */
  async function sync(objects) {
    const reasons = {};
    inGit.push(...objects.map(tracked));
    for (const wave of [...new Set(objects.map(waveOf))].sort()) {
      const batch = objects.filter((object) => waveOf(object) === wave).map(tracked);
      await cluster.kubectl(["apply", "-f", "-"], { input: asStream(batch) });
      for (const object of batch.filter(isOurs)) {
        const { status, message } = await settledHealth(object);
        reasons[object.metadata.name] = `${status} ${message.split(":")[0]}`;
      }
    }
    return reasons;
  }

  it("syncs wave by wave, though an empty storage waits for its first consumer", async () => {
    await cluster.delete("StorageClass", "standard");
    await cluster.volumes.addClass("late", { waitForConsumer: true, isDefault: true });

    // The harness has applied the install, with its own hooks.
    expect(await sync((await build("platform")).filter(isOurs))).toEqual({ shared: "Healthy DeploymentReady" });
    expect(await sync(await build("tenants/research"))).toEqual({
      notebooks: "Healthy WaitingForFirstConsumer",
      workbench: "Healthy UnitReady",
    });
    expect(await sync(await build("tenants/serving"))).toEqual({
      model: "Healthy StorageReady",
      server: "Healthy UnitReady",
    });
    await expectToEndAsPlanned(cluster, packagePath("examples/gitops"), NAMESPACES);
  });

  it("a failed prepare is Degraded, until the action recover", async () => {
    const lift = cluster.kubelets.on({ image: "broken:1" }, { fail: "Failed", message: "no such dataset" });
    const model = inGit.find(({ metadata }) => metadata.name === "model");
    const storage = {
      ...model,
      metadata: { name: "broken", namespace: model.metadata.namespace },
      spec: { size: "1Gi", prepare: { fromImage: "broken:1" }, accessor: { enabled: true } },
    };
    expect(await sync([storage])).toEqual({ broken: "Degraded StoragePrepareFailed" });
    expect((await settledHealth(storage)).message).toContain("no such dataset");
    await expectNoTrackingOnChildren("Job");

    lift();
    const { metadata } = actionsOn(await cluster.get("GPUStorage", refOf(storage))).recover;
    await cluster.patch("GPUStorage", refOf(storage), { metadata: { annotations: metadata.annotations } });
    await cluster.untilReady("GPUStorage", refOf(storage));
  });

  it("no tracking label or annotation reaches a child, and nothing drifts from Git", async () => {
    await expectNoTrackingOnChildren("ConfigMap", "Deployment", "PersistentVolumeClaim", "Pod", "Service");

    const ref = "team-research/workbench";
    await cluster.patch("GPUUnit", ref, { spec: actionsOn(await cluster.get("GPUUnit", ref)).suspend.spec });
    expect(healthOf(await cluster.untilReason("GPUUnit", ref, "Suspended")).status).toBe("Healthy");

    await cluster.settle();
    const diff = await cluster.tryKubectl(["diff", "-f", "-"], { input: asStream(inGit.filter(isOurs)) });
    expect(diff).toMatchObject({ code: 0, stdout: "" });
  });

  it("gives a unit that is resumed after a long rest a new deadline", async () => {
    const ref = "team-research/workbench";
    await cluster.patch("GPUStockPool", "runtime-stock/shared", { spec: { replicas: 1 } });
    await cluster.untilObject("GPUStockPool", "runtime-stock/shared", ({ status }) => status.replicas === 1);
    await cluster.patch("GPUUnit", ref, { spec: { suspend: false } });
    const queued = await cluster.untilReason("GPUUnit", ref, "StockNotReady");
    conditionOf(queued).lastTransitionTime = "2020-01-01T00:00:00Z";
    const inMinutes = (minutes) => healthOf(queued, new Date(Date.now() + minutes * 60_000)).status;
    expect([inMinutes(0), inMinutes(31)]).toEqual(["Progressing", "Degraded"]);
  });

  it("names folders that exist, in one repository", async () => {
    const [{ spec: project }, ...applications] = await build("argocd");
    const sources = applications.flatMap(
      ({ spec }) => spec.source ?? [spec.generators[0].git, spec.template.spec.source],
    );
    expect(sources.map(({ repoURL }) => repoURL)).toEqual(Array(4).fill(project.sourceRepos[0]));
    const paths = sources.map(({ path, directories }) => directories?.[0].path.replace("/*", "") ?? path);
    expect(paths.filter((path) => !existsSync(packagePath(path)))).toEqual(["{{ .path.path }}"]);
  });

  async function expectNoTrackingOnChildren(...kindsPresent) {
    const all = (await Promise.all(CHILD_KINDS.map((kind) => cluster.list(kind)))).flat();
    const children = all.filter(({ metadata }) => NAMESPACES.includes(metadata.namespace) && metadata.ownerReferences);
    expect(children.map(({ kind }) => kind)).toEqual(expect.arrayContaining(kindsPresent));
    const marked = children.filter((child) => /argoproj\.io|app\.kubernetes\.io\/instance/.test(JSON.stringify(child)));
    expect(marked.map(refOf)).toEqual([]);
  }
});
