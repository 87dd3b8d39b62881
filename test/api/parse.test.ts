import { describe, expect, it } from "vitest";
import { secondsOf } from "../../hooks/api/lifetime.ts";
import { EMPTY_FIELDS } from "./accepted-workloads.ts";
import { ACCEPTED, REFUSED } from "./cases.ts";
import { pool, storage, unit } from "./samples.ts";
import { complaints, parsed } from "./verdicts.ts";

describe("the hooks and validate", () => {
  it.each(Object.entries(ACCEPTED))("accept %s", (_, object) => {
    expect(complaints(object)).toEqual({ hooks: "", validate: "" });
  });

  it.each(Object.entries(REFUSED))("refuse %s", (_, [object, field, words = ""]) => {
    for (const complaint of Object.values(complaints(object))) {
      expect(complaint).toContain(field);
      expect(complaint).toContain(words);
    }
  });
});

it("reads a duration as Go does", () => {
  expect(["8h", "1h30m", "45s", "1.5m", "90m1s"].map(secondsOf)).toEqual([28800, 5400, 45, 90, 5401]);
});

describe("a parsed spec", () => {
  it("has its defaults, and no resources that were left out", () => {
    expect(parsed(unit({})).value.spec).toEqual({
      specName: "g1.1",
      template: { command: [], args: [], envs: [], ports: [] },
      access: { scheme: "http" },
      storageMounts: [],
      suspend: false,
      imagePullSecrets: [],
      gpuResource: "nvidia.com/gpu",
      tolerations: [],
    });
  });

  it("holds only values that a pod stores unchanged", () => {
    const { spec } = parsed(
      unit({
        memory: "0.5Gi",
        cpu: 4,
        template: { envs: [{ name: "A", value: "" }] },
        tolerations: [{ key: "", operator: "Exists", value: "", effect: "" }],
        storageMounts: [{ name: "a", mountPath: "/data/" }],
      }),
    ).value;
    expect([spec.memory, spec.cpu, spec.template.envs, spec.tolerations, spec.storageMounts]).toStrictEqual([
      "512Mi",
      "4",
      [{ name: "A" }],
      [{ operator: "Exists" }],
      [{ name: "a", mountPath: "/data", readOnly: false }],
    ]);
  });

  it("has none of a pod's fields that are empty, so that they stay out of its revision", () => {
    expect(parsed(unit(EMPTY_FIELDS)).value.spec).toStrictEqual(parsed(unit({})).value.spec);
  });

  it("keeps the zeros and the empty emptyDir that mean something", () => {
    const meant = {
      restartPolicy: "Never",
      backoffLimit: 0,
      terminationGracePeriodSeconds: 0,
      runAsGroup: 0,
      fsGroup: 0,
      volumes: [
        { name: "a", emptyDir: {} },
        { name: "b", secret: { secretName: "s", defaultMode: 0 } },
      ],
    };
    expect(parsed(unit(meant)).value.spec).toMatchObject(meant);
  });

  it("is refused if two sources of a projected volume have a file of the same path", () => {
    const keys = { name: "a", items: [{ key: "k", path: "p" }] };
    const object = unit({ volumes: [{ name: "v", projected: { sources: [{ secret: keys }, { configMap: keys }] } }] });
    for (const complaint of Object.values(complaints(object))) expect(complaint).toContain("a file of the same path");
  });

  it("takes an empty prepare for none", () => {
    expect(parsed(storage({ prepare: {} })).value.spec.prepare).toBeUndefined();
  });

  it("keeps a prepare that only names a snapshot", () => {
    const { prepare } = parsed(storage({ prepare: { fromSnapshot: "a", resources: {} } })).value.spec;
    expect(prepare).toEqual({ fromSnapshot: "a", command: [], args: [], envs: [], imagePullSecrets: [] });
  });

  it("passes over the fields of a newer CRD", () => {
    const newer = pool({ later: 1, template: { ports: [{ name: "a", port: 1, later: true }] } });
    expect(parsed(newer).value.spec).toEqual(
      parsed(pool({ template: { ports: [{ name: "a", port: 1 }] } })).value.spec,
    );
  });

  it("gives a short message however much is wrong", () => {
    const { message } = parsed(unit({ template: { args: Array(500).fill(1) } }));
    expect(message).toMatch(/^spec\.template\.args\[0\]: .*And 495 more$/);
    expect(message.length).toBeLessThan(500);
  });
});
