import { describe, expect, it } from "vitest";
import { crdOf } from "../../hooks/api/crd.ts";
import { DEFINITIONS } from "../../hooks/api/definitions.ts";
import { API_VERSION, PLURAL } from "../../hooks/api/group.ts";
import { mapSchema } from "../../hooks/api/json-schema.ts";
import { asStored } from "../../simulator/api/as-stored.ts";
import { threeWayMerge } from "../../simulator/metacontroller/merge.ts";
import { EVERY_POD_FIELD } from "../api/accepted-workloads.ts";
import { ACCEPTED, REFUSED } from "../api/cases.ts";
import { CANONICAL } from "../api/quantities.ts";
import { pool, storage, unit } from "../api/samples.ts";
import { complaints, parsed } from "../api/verdicts.ts";
import { describeCluster } from "../harness/index.ts";
import { holding, SPELLINGS, UNREADABLE } from "../validate/spellings.ts";

describeCluster("the API", { install: "api" }, (cluster) => {
  const dryRun = (path, object) => cluster.request("POST", `${path}?dryRun=All&fieldValidation=Strict`, object);
  const submit = (object) => dryRun(`/apis/${API_VERSION}/namespaces/default/${PLURAL[object.kind]}`, object);
  const change = ({ kind, metadata }, spec) => cluster.patch(kind, `default/${metadata.name}`, { spec });
  const report = ({ kind, metadata }, status) =>
    cluster.patch(kind, `default/${metadata.name}`, { status }, { subresource: "status" });

  describe("the API server, the hooks and validate", () => {
    it.each(Object.entries(ACCEPTED))("all accept %s", async (_, object) => {
      const stored = await submit(object);
      expect(complaints(object)).toEqual({ hooks: "", validate: "" });
      expect(asStored(object).spec).toEqual(stored.spec);
      expect(parsed(stored).value.spec).toEqual(parsed(object).value.spec);
    });

    it.each(Object.entries(REFUSED))("all refuse %s", async (_, [object, field, words = ""]) => {
      const server = await submit(object).then(
        () => "",
        (error) => error.message,
      );
      for (const complaint of [server, ...Object.values(complaints(object))]) {
        expect(complaint).toContain(field);
        expect(complaint).toContain(words);
      }
    });
  });

  describe("a change", () => {
    it.each([
      ["a pool's specName", pool({}, "a"), { specName: "other" }],
      ["a unit's specName", unit({}, "b"), { specName: "other" }],
      ["another class", storage({ storageClassName: "x" }, "c"), { storageClassName: "y" }],
      ["a class that is added", storage({}, "d"), { storageClassName: "x" }],
      ["a class that is removed", storage({ storageClassName: "x" }, "e"), { storageClassName: null }],
      ["another access mode", storage({}, "f"), { accessMode: "ReadWriteMany" }],
      ["an access mode that is removed", storage({ accessMode: "ReadWriteMany" }, "g"), { accessMode: null }],
    ])("is refused for %s", async (_, object, spec) => {
      await cluster.create(object);
      await expect(change(object, spec)).rejects.toThrow(/spec\.\w+: .*cannot be changed.*; create another/);
      await expect(change(object, null)).rejects.toThrow("spec: Required");
      await change(object, { nodeSelector: { other: "fields" } });
    });

    it("may take a size back to the volume's capacity, and no further", async () => {
      const volume = await cluster.create(storage({ size: "20Ti" }, "sized"));
      await change(volume, { size: "1Gi" });
      await report(volume, { capacity: "1Gi" });
      await change(volume, { size: "2Gi" });
      await change(volume, { size: 2 ** 30 });
      await expect(change(volume, { size: "1G" })).rejects.toThrow("keep at least its capacity of 1Gi");

      // A provisioner may give more than was asked for.
      await report(volume, { capacity: "10Gi" });
      await change(volume, { accessor: { enabled: true } });
      await change(volume, { size: "2Gi" });
      await expect(change(volume, { size: "1Gi" })).rejects.toThrow("a volume cannot shrink");
    });
  });

  it("stores our spelling of a quantity unchanged", async () => {
    const ours = CANONICAL.map(([, canonical]) => canonical);
    const containers = ours.map((memory, i) => ({ name: `c${i}`, image: "a", resources: { requests: { memory } } }));
    const { spec } = await dryRun("/api/v1/namespaces/default/pods", { metadata: { name: "a" }, spec: { containers } });
    expect(spec.containers.map(({ resources }) => resources.requests.memory)).toEqual(ours);
  });

  it("stores a pod of a unit's parsed fields so that Metacontroller finds nothing to write", async () => {
    const { template, initContainers, podMetadata, runAsGroup, fsGroup, supplementalGroups, ...spec } = parsed(
      unit(EVERY_POD_FIELD),
    ).value.spec;
    const container = ({ envs, ...rest }) => ({ ...rest, env: envs });
    const { command: _, args: __, ports: ___, ...worker } = template;
    const { volumes, affinity, serviceAccountName, terminationGracePeriodSeconds } = spec;
    const wanted = JSON.parse(
      JSON.stringify({
        metadata: { name: "a", ...podMetadata },
        spec: {
          ...{ volumes, affinity, serviceAccountName, terminationGracePeriodSeconds },
          securityContext: { runAsGroup, fsGroup, supplementalGroups },
          initContainers: initContainers.map(container),
          containers: [container({ name: "runtime-worker", image: "a", ...worker })],
        },
      }),
    );
    const stored = await dryRun("/api/v1/namespaces/default/pods", wanted);
    expect(threeWayMerge(stored, wanted, wanted)).toEqual(stored);
  });

  describe("the CRD of units", () => {
    const CRDS = "/apis/apiextensions.k8s.io/v1/customresourcedefinitions";

    /** The same CRD in another group, with each node of its schema rewritten. */
    function copyIn(group, rewrite = (node) => node) {
      const crd = crdOf(DEFINITIONS.GPUUnit);
      const [{ schema }] = crd.spec.versions;
      schema.openAPIV3Schema = mapSchema(schema.openAPIV3Schema, rewrite);
      const names = { kind: "Copy", plural: "copies" };
      return { ...crd, metadata: { name: `copies.${group}` }, spec: { ...crd.spec, group, names } };
    }

    it("is within the rules' budget on a server that takes any quantity to fill a request, as 1.30 does", async () => {
      const unbounded = (node) => (node["x-kubernetes-int-or-string"] ? { ...node, maxLength: undefined } : node);
      expect((await dryRun(CRDS, copyIn("budget.test", unbounded))).spec.group).toBe("budget.test");
    });

    it("lets a client go on applying the storageMounts that it applied while they were keyed by name", async () => {
      const keyed = (node) =>
        node["x-kubernetes-list-type"] === "atomic"
          ? { ...node, "x-kubernetes-list-type": "map", "x-kubernetes-list-map-keys": ["name"] }
          : node;
      const apply = (object, ...flags) =>
        cluster.tryKubectl(["apply", "-o", "json", "-f", "-", ...flags], { input: JSON.stringify(object) });
      const mounting = (...names) => ({
        ...unit({ storageMounts: names.map((name, i) => ({ name, mountPath: `/${i}` })) }),
        apiVersion: "upgrade.test/v1alpha1",
        kind: "Copy",
      });
      const mountsAfter = async (...names) => {
        const { stdout, stderr } = await apply(mounting(...names), "--server-side");
        return stdout ? JSON.parse(stdout).spec.storageMounts.map(({ name }) => name) : stderr;
      };
      const soon = { timeout: 60_000, interval: 500 };

      expect((await apply(copyIn("upgrade.test", keyed))).stderr).toBe("");
      await expect.poll(() => mountsAfter("a", "b", "c"), soon).toEqual(["a", "b", "c"]);
      expect(await mountsAfter("a", "a")).toContain("duplicate");

      expect((await apply(copyIn("upgrade.test"))).stderr).toBe("");
      await expect.poll(() => mountsAfter("b", "b"), soon).toEqual(["b", "b"]);
      expect(await mountsAfter("c")).toEqual(["c"]);
    });
  });

  describe("kubectl", () => {
    const READ = ["create", "--dry-run=client", "--validate=false", "-o", "json", "-f", "-"];

    it("reads every value as our reader does", async () => {
      const input = SPELLINGS.map(([yaml]) => holding(yaml)).join("---\n");
      const printed = await cluster.kubectl(READ, { input });
      const objects = JSON.parse(`[${printed.replaceAll("\n}\n{", "},{")}]`);
      expect(objects.map(({ value }) => value)).toEqual(SPELLINGS.map(([, value]) => value));
    });

    it.each(UNREADABLE)("refuses %j, as our reader does", async (yaml) => {
      expect((await cluster.tryKubectl(READ, { input: holding(yaml) })).stderr).toContain("error parsing");
    });

    it("scales a pool, and lists it by category and by each short name", async () => {
      const scaled = await cluster.create(pool({}, "scaled"));
      await cluster.kubectl(["scale", "-n", "default", "gpupool/scaled", "--replicas=3"]);
      const ready = { type: "Ready", status: "True", reason: "DeploymentReady" };
      await report(scaled, {
        phase: "Ready",
        replicas: 3,
        available: 2,
        allocated: 1,
        waiting: 0,
        selector: "a=b",
        conditions: [ready],
      });

      const scale = await cluster.request("GET", `/apis/${API_VERSION}/namespaces/default/gpustockpools/scaled/scale`);
      expect([scale.spec, scale.status]).toEqual([{ replicas: 3 }, { replicas: 3, selector: "a=b" }]);
      expect(await cluster.kubectl(["get", "-n", "default", "gpu"])).toMatch(
        /scaled +Ready +DeploymentReady +g1\.1 +3 +2 +1 +0 /,
      );
      const shortNames = Object.values(DEFINITIONS).flatMap((definition) => definition.shortNames);
      await cluster.kubectl(["get", shortNames.join()]);
    });
  });
});
