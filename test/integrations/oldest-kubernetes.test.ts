import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { afterAll, beforeAll, expect, it } from "vitest";
import { installYaml } from "../../cli/install/render.ts";
import { packagePath } from "../../cli/package-path.ts";
import { ACCEPTED, REFUSED } from "../api/cases.ts";
import { aStorage } from "../fixtures.ts";
import { BareCluster } from "../harness/bare-cluster.ts";
import { kubernetesBinaries } from "../harness/binaries.ts";
import { ControlPlane } from "../harness/control-plane.ts";
import { goTool } from "../harness/go-tools.ts";
import { renderChart } from "../harness/helm.ts";
import { Host } from "../harness/host.ts";
import { prepareForMetacontroller } from "../harness/metacontroller.ts";

const read = (path) => readFileSync(packagePath(path), "utf8");
const [, VERSION, MINOR] = /k8s\.io\/kubernetes (v1\.(\d+)\.\d+)/.exec(read("test/harness/oldest-api-server/go.mod"));

// Only the API server is old, and nothing acts on what it stores.
const cluster = new BareCluster();

beforeAll(async () => {
  const stamps = Object.entries({ gitVersion: VERSION, gitMajor: 1, gitMinor: MINOR });
  const linkerFlags = stamps.map(([key, value]) => `-X k8s.io/component-base/version.${key}=${value}`).join(" ");
  const host = new Host();
  cluster.host = host;
  mkdirSync(host.path("bin"));
  symlinkSync(await goTool("oldest-api-server", linkerFlags), host.path("bin/kube-apiserver"));
  for (const name of ["etcd", "kubectl"]) symlinkSync(`${await kubernetesBinaries()}/${name}`, host.path("bin", name));

  const ports = { api: await host.port(), etcd: await host.port(), etcdPeer: await host.port() };
  cluster.plane = new ControlPlane(host, host.path("bin"), ports);
  await cluster.plane.etcd.start();
  await cluster.plane.apiServer.start();
  cluster.connect(cluster.plane.credentials("admin"));
  cluster.kubeconfig = cluster.plane.kubeconfig("admin", cluster.credentials);
  await prepareForMetacontroller(cluster);
  await cluster.until("Metacontroller's kinds", () => cluster.list("CompositeController"));
}, 3_600_000);
afterAll(() => cluster.stop());

it("is the oldest version that the manual and the chart name", async () => {
  expect((await cluster.request("GET", "/version")).gitVersion).toBe(VERSION);
  expect(read("docs/install.md")).toMatch(new RegExp(`Kubernetes\\s1\\.${MINOR}\\sor\\slater`));
  expect(read("charts/gpu-runtime/Chart.yaml")).toContain(`>=1.${MINOR}.0`);
});

it("accepts the CRDs, the policies and the rest of the install, with no warning", async () => {
  const apply = (input) => cluster.tryKubectl(["apply", "-f", "-"], { input });
  expect(await apply(installYaml({}))).toMatchObject({ code: 0, stderr: "" });

  const enabled = true;
  const values = { gateway: { enabled, image: "a:1" }, frps: { enabled }, reservedNodes: { enabled } };
  const items = (await renderChart(values)).toSorted((a, b) => (b.kind === "Namespace") - (a.kind === "Namespace"));
  expect(await apply(JSON.stringify({ apiVersion: "v1", kind: "List", items }))).toMatchObject({ code: 0, stderr: "" });
});

it("accepts and refuses the same pools, units and storages as the newest", async () => {
  await cluster.until("our kinds", () => cluster.list("GPUUnit"));
  const isAccepted = (object) => {
    const plural = `${object.kind.toLowerCase()}s`;
    const path = `/apis/${object.apiVersion}/namespaces/default/${plural}?dryRun=All&fieldValidation=Strict`;
    const body = { ...object, metadata: { ...object.metadata, namespace: "default" } };
    return cluster.request("POST", path, body).then(Boolean, () => false);
  };
  const wrong = [];
  for (const [title, object] of Object.entries(ACCEPTED)) if (!(await isAccepted(object))) wrong.push(title);
  for (const [title, [object]] of Object.entries(REFUSED)) if (await isAccepted(object)) wrong.push(title);
  expect(wrong).toEqual([]);
});

it("enforces the policies that keep data", async () => {
  await cluster.apply(aStorage("data", { deletionProtection: true }));
  const refusal = (kind, ref) => cluster.delete(kind, ref, { dryRun: ["All"] }).catch(({ message }) => message);
  await expect.poll(() => refusal("GPUStorage", "data")).toContain("deletionProtection");
  await expect.poll(() => refusal("Namespace", "runtime-stock")).toContain("holds users' objects");
  const definition = "gpustorages.runtime.lokiwager.io";
  await expect.poll(() => refusal("CustomResourceDefinition", definition)).toContain("allow-deletion");
});
