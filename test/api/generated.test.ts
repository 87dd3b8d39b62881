import { readFileSync } from "node:fs";
import { Ajv } from "ajv";
import { describe, expect, it } from "vitest";
import { packagePath } from "../../cli/package-path.ts";
import { crdSchemaOf } from "../../hooks/api/crd.ts";
import { DEFINITIONS } from "../../hooks/api/definitions.ts";
import { mapSchema } from "../../hooks/api/json-schema.ts";
import { generatedFiles } from "../../scripts/generate/files.ts";
import { ACCEPTED, REFUSED } from "./cases.ts";
import { unit } from "./samples.ts";
import { parsed } from "./verdicts.ts";

const stored = (path) => readFileSync(packagePath(path), "utf8");

it.each([...generatedFiles()])("%s is current (npm run generate)", (path, content) => {
  expect(stored(path)).toBe(content);
});

it.each(Object.values(DEFINITIONS))("every field of $kind is described", (definition) => {
  const { spec, status } = crdSchemaOf(definition).properties;
  const undescribed = [];
  mapSchema({ properties: { spec, status } }, (node) => {
    undescribed.push(...Object.keys(node.properties ?? {}).filter((name) => !node.properties[name].description));
    return node;
  });
  expect(undescribed).toEqual([]);
});

it("the table of refusals breaks every rule of the CRDs", () => {
  const messages = [];
  for (const definition of Object.values(DEFINITIONS)) {
    mapSchema(crdSchemaOf(definition), (node) => {
      const rules = (node["x-kubernetes-validations"] ?? []).filter(({ rule }) => !rule.includes("oldSelf"));
      messages.push(...rules.map(({ message }) => message));
      return node;
    });
  }
  const said = Object.values(REFUSED)
    .map(([object]) => parsed(object).message)
    .join();
  expect(messages.length).toBeGreaterThan(50);
  expect([...new Set(messages)].filter((message) => !said.includes(message))).toEqual([]);
});

describe("the editor schemas", () => {
  const ajv = new Ajv({ keywords: ["patternErrorMessage"], strictTypes: false });
  for (const kind of Object.keys(DEFINITIONS))
    ajv.addSchema(JSON.parse(stored(`schemas/${kind.toLowerCase()}.json`)), kind);

  it("accept what the API server accepts", () => {
    expect(Object.keys(ACCEPTED).filter((title) => !ajv.validate(ACCEPTED[title].kind, ACCEPTED[title]))).toEqual([]);
  });

  it.each([{ imagee: "a" }, { memory: "16GB" }, { image: "a b" }, { gpu: "1" }])("mark %j", (spec) => {
    expect(ajv.validate("GPUUnit", unit(spec))).toBe(false);
  });
});
