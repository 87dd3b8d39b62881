import { describe, expect, it } from "vitest";
import { EVERY_POD_FIELD } from "../api/accepted-workloads.ts";
import { unit } from "../api/samples.ts";
import { parsed } from "../api/verdicts.ts";
import { converted, deployment, gpu } from "./inputs.ts";

function podWithEveryField() {
  const { template, initContainers, podMetadata, runAsGroup, fsGroup, supplementalGroups, ...pod } =
    structuredClone(EVERY_POD_FIELD);
  const container = ({ envs, ...rest }) => ({ ...rest, env: envs });
  const ports = template.ports.map(({ name, port }) => ({ name, containerPort: port }));
  const object = deployment(container({ ...template, ports }), {
    ...pod,
    initContainers: initContainers.map(container),
    securityContext: { runAsGroup, fsGroup, supplementalGroups },
  });
  object.spec.template.metadata = podMetadata;
  return JSON.parse(JSON.stringify(object));
}

const pathsIn = (value, path = []) =>
  typeof value === "object"
    ? [path, ...Object.entries(value).flatMap(([key, inner]) => pathsIn(inner, [...path, key]))]
    : [path];

const at = (object, path) => path.reduce((value, key) => value[key], object);

describe("a pod with every field that a unit has", () => {
  it("keeps them all, with no warning", () => {
    const { objects, warnings } = converted([podWithEveryField()]);
    const expected = unit({ ...EVERY_POD_FIELD, specName: "on-demand", image: "server:1", gpu: 1 });
    expect(warnings).toBe("");
    expect(parsed(objects[0]).value.spec).toEqual(parsed(expected).value.spec);
  });

  it("warns of a field that is added anywhere, or carries it over", () => {
    const maps = pathsIn(podWithEveryField()).filter((path) => {
      const value = at(podWithEveryField(), path);
      return typeof value === "object" && !Array.isArray(value) && path[1] !== "selector";
    });
    const lost = maps.filter((path) => {
      const object = podWithEveryField();
      at(object, path).novelty = "new";
      const { text, warnings } = converted([object]);
      return !text.includes("novelty: new") && !warnings.includes("novelty");
    });
    expect(maps.length).toBeGreaterThan(80);
    expect(lost).toEqual([]);
  }, 120_000);
});

describe("what Kubernetes would refuse too is an error:", () => {
  it.each([
    ["a placeholder", { image: "$IMAGE" }, "containers[0].image: $IMAGE is a placeholder"],
    ["no image", { image: undefined }, "containers[0].image: is missing"],
    [
      "a number as a value",
      { env: [{ name: "A", value: 80 }] },
      'env[0].value: 80 is read as a number, which this field does not take; write "80"',
    ],
    ["a map for a list", { env: { A: "1" } }, "containers[0].env: must be a list"],
    ["memory in GB", gpu({ memory: "16GB" }), "resources.limits.memory: must be a size"],
    [
      "a mount of no volume",
      { volumeMounts: [{ name: "a", mountPath: "/a" }] },
      "volumeMounts: a volume mount names no volume",
    ],
  ])("%s", (_, container, words) => {
    expect(converted([deployment(container)]).errors).toContainEqual(expect.stringContaining(words));
  });

  it("a value of the wrong type anywhere, which never crashes", () => {
    const paths = pathsIn(podWithEveryField()).filter((path) => path.length > 0);
    const outcomes = paths.map((path, index) => {
      const object = podWithEveryField();
      at(object, path.slice(0, -1))[path.at(-1)] = [null, 7.5, "x y", [null], { a: [] }][index % 5];
      return converted([object]).errors.length > 0;
    });
    expect(outcomes.filter(Boolean).length).toBeGreaterThan(100);
  }, 120_000);
});
