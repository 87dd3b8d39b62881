import { describe, expect, it } from "vitest";
import { DEFINITIONS } from "../../hooks/api/definitions.ts";
import { API_VERSION, PLURAL } from "../../hooks/api/group.ts";
import { asStored } from "../../simulator/api/as-stored.ts";
import { ACCEPTED, pool, REFUSED, storage, unit } from "../api/cases.ts";
import { CANONICAL } from "../api/quantities.ts";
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
