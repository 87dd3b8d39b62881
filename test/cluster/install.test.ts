import { beforeAll, expect, it } from "vitest";
import { installYaml } from "../../cli/install/render.ts";
import { objectsIn } from "../harness/client.ts";
import type { Json } from "../harness/connection.ts";
import { describeCluster, refOf } from "../harness/index.ts";
import { run } from "../harness/process.ts";
import { gpuRuntime } from "../harness/product.ts";
import { asStream, Workspace } from "./install/kustomizations.ts";

const install = (...flags: string[]) => run(gpuRuntime("install", ...flags));
const byName = (objects: Json[]) => Object.fromEntries(objects.map((each) => [`${each.kind} ${refOf(each)}`, each]));

// kustomize breaks long base64 values into lines.
const unwrapped = (objects: Json[]) =>
  JSON.parse(JSON.stringify(objects), (key, value) => (key.endsWith(".br") ? value.replaceAll("\n", "") : value));

describeCluster("the install", { install: "none", nodes: { a: {}, b: {} } }, (cluster) => {
  const workspace = new Workspace(cluster);
  const apply = (input: string, ...flags: string[]) => cluster.kubectl(["apply", ...flags, "-f", "-"], { input });
  const hookPods = async () => {
    await cluster.kubectl(["rollout", "status", "deployment/gpu-runtime-hooks", "--namespace=gpu-runtime-system"]);
    const pods = await cluster.list("Pod", { namespace: "gpu-runtime-system" });
    return pods.filter((pod) => !pod.metadata.deletionTimestamp);
  };
  const names = (pods: Json[]) => pods.map(refOf);

  beforeAll(async () => {
    await cluster.delete("Namespace", "runtime-instance");
    await cluster.untilGone("Namespace", "runtime-instance");
    await workspace.create();
  });

  it("is applied once to a fresh cluster, with no warning, and runs two hook pods on two nodes", async () => {
    const outcome = await cluster.tryKubectl(["apply", "-f", "-"], { input: await install() });
    expect(outcome).toMatchObject({ code: 0, stderr: "" });
    expect((await hookPods()).map((pod) => pod.spec.nodeName).sort()).toEqual(["a", "b"]);
    const budget = "gpu-runtime-system/gpu-runtime-hooks";
    await cluster.untilObject("PodDisruptionBudget", budget, ({ status }) => status.disruptionsAllowed === 1);
  });

  it("has admission policies that pass the API server's type check", async () => {
    for (const { metadata } of await cluster.list("ValidatingAdmissionPolicy")) {
      const checked = (policy: Json) => policy.status?.typeChecking;
      const policy = await cluster.untilObject("ValidatingAdmissionPolicy", metadata.name, checked);
      expect(policy.status.typeChecking, metadata.name).toEqual({});
    }
  });

  it("rolls no pod when applied again, by the command or by kustomize, on either side", async () => {
    const before = names(await hookPods());
    await apply(installYaml({}));
    await apply(asStream(await workspace.build("manifests")));
    await apply(installYaml({}), "--server-side", "--force-conflicts");
    expect(names(await hookPods())).toEqual(before);
  });

  it("prints what kustomize builds, for the bundle and for an image with a setting", async () => {
    expect(byName(objectsIn(await install()))).toEqual(byName(unwrapped(await workspace.build("manifests"))));

    const built = await workspace.overlay({
      resources: ["manifests"],
      components: ["manifests/components/own-image"],
      images: [{ name: "gpu-runtime", newName: "example.com/hooks", newTag: "2" }],
      configMapGenerator: [
        {
          name: "gpu-runtime-settings",
          namespace: "gpu-runtime-system",
          behavior: "merge",
          literals: ["GPU_RUNTIME_GRANT_TIMEOUT_SECONDS=90"],
        },
      ],
    });
    const printed = await install("--image=example.com/hooks:2", "--grant-timeout-seconds=90");
    expect(byName(objectsIn(printed))).toEqual(byName(built));
  });

  it("rolls the hook pods when a setting changes", async () => {
    const before = names(await hookPods());
    await apply(await install("--ssh-server-addr=frps.example.com"));
    const after = await hookPods();
    expect(names(after).filter((name) => !before.includes(name))).toHaveLength(2);
    const settings = after[0].spec.containers[0].envFrom[0].configMapRef.name;
    expect((await cluster.get("ConfigMap", `gpu-runtime-system/${settings}`)).data).toMatchObject({
      GPU_RUNTIME_SSH_SERVER_ADDR: "frps.example.com",
    });
  });

  it("has only kustomizations that build and that the API server accepts", async () => {
    expect(workspace.folders).toEqual(expect.arrayContaining(["manifests", "manifests/components/narrow-role"]));
    const accepted = new Set<string>();
    for (const folder of workspace.folders) {
      const built = await workspace.build(folder);
      expect(built, folder).not.toEqual([]);
      const fresh = built.filter((object) => !accepted.has(JSON.stringify(object)));
      if (fresh.length === 0) continue;
      for (const object of fresh) await makeRoomFor(object);
      const outcome = await cluster.tryKubectl(["apply", "--dry-run=server", "-f", "-"], { input: asStream(fresh) });
      expect(outcome.code, `${folder}: ${outcome.stderr}`).toBe(0);
      for (const object of fresh) accepted.add(JSON.stringify(object));
    }
  });

  /** A dry run creates no namespace. Argo CD's and Prometheus's kinds get a CRD that checks no field. */
  async function makeRoomFor({ apiVersion, kind, metadata }: Json) {
    if (metadata.namespace && !(await cluster.get("Namespace", metadata.namespace))) {
      await cluster.namespace(metadata.namespace);
    }
    const [group, version] = apiVersion.split("/");
    if (!["argoproj.io", "monitoring.coreos.com"].includes(group)) return;
    const plural = `${kind.toLowerCase()}s`;
    const schema = { openAPIV3Schema: { type: "object", "x-kubernetes-preserve-unknown-fields": true } };
    const versions = [{ name: version, served: true, storage: true, schema }];
    await cluster.apply({
      kind: "CustomResourceDefinition",
      metadata: { name: `${plural}.${group}` },
      spec: { group, scope: "Namespaced", names: { kind, plural }, versions },
    });
    await cluster.until(`${kind} to be served`, () => cluster.kubectl(["get", `${plural}.${group}`, "-o=json"]));
  }

  it("leaves users' namespaces, kinds and objects when its own output is deleted", async () => {
    const storage = await cluster.apply({ kind: "GPUStorage", metadata: { name: "data" }, spec: { size: "1Gi" } });
    const outcome = await cluster.tryKubectl(["delete", "--wait=false", "-f", "-"], { input: installYaml({}) });
    expect(outcome.stderr).toContain("kubectl label namespace runtime-instance runtime.lokiwager.io/keep-");
    await cluster.untilGone("Namespace", "gpu-runtime-system");
    for (const name of ["runtime-instance", "runtime-stock"]) {
      expect((await cluster.get("Namespace", name)).status.phase).toBe("Active");
    }
    expect((await cluster.get("GPUStorage", "data")).metadata).toEqual(storage.metadata);
  });
});
