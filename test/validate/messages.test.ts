import { expect, it } from "vitest";
import { problemsIn } from "../api/verdicts.ts";

const TYPE = "apiVersion: runtime.lokiwager.io/v1alpha1\nkind: GPUUnit\n";
const unitWith = (lines) => `${TYPE}metadata: { name: a }\nspec:\n  specName: g1.1\n${lines}\n`;
const metadata = (fields) => `${TYPE}spec: { specName: a }\nmetadata: { name: a, ${fields} }`;

it.each([
  ["  imgae: a", "6:3: error: GPUUnit/a: spec.imgae: unknown field; did you mean image?"],
  ["  storage_mounts: []", "6:3: error: GPUUnit/a: spec.storage_mounts: unknown field; did you mean storageMounts?"],
  [
    "  args: []",
    "6:3: error: GPUUnit/a: spec.args: unknown field; did you mean spec.template.args? Check the indentation",
  ],
  [
    "  template:\n    ports:\n      - name: a\n        containerPort: 80",
    "9:9: error: GPUUnit/a: spec.template.ports[0].containerPort: unknown field; did you mean port?",
  ],
  [
    "  access: { constructor: 1 }",
    "6:13: error: GPUUnit/a: spec.access.constructor: unknown field; remove it, or use one of primaryPort, scheme, healthPath",
  ],
  [
    "  template:\n    args: [a, off]",
    '7:15: error: GPUUnit/a: spec.template.args[1]: off is read as a boolean, which this field does not take; write "off" in quotes',
  ],
  [
    "  cpu: 1.50",
    '6:3: error: GPUUnit/a: spec.cpu: 1.50 is read as a number, which this field does not take; write "1.50" in quotes',
  ],
  ['  gpu: "2"', "6:3: error: GPUUnit/a: spec.gpu: must be a whole number; write 2 without quotes"],
  ["  gpu: -1", "6:3: error: GPUUnit/a: spec.gpu: must be from 0 to 1024, not -1"],
  [
    "  template: { command: python app.py }",
    '6:15: error: GPUUnit/a: spec.template.command: must be a list; start each item with "- ", or write [a, b]',
  ],
  [
    "  storageMounts:\n    - name: a",
    "7:7: error: GPUUnit/a: spec.storageMounts[0].mountPath: is missing; add it. Where it appears in the container.",
  ],
  [
    "  gpu: 1\n  gpu: 2",
    "7:3: error: GPUUnit/a: spec.gpu: is set twice; kubectl keeps only this one and kustomize refuses the file, so remove one",
  ],
  [
    "  runAsUser: 0100",
    "6:3: warning: GPUUnit/a: spec.runAsUser: 0100 is read as octal, which is 64; drop the leading zero",
  ],
  [
    "  image:",
    "6:3: warning: GPUUnit/a: spec.image: has no value, and server-side apply may refuse that; fill it in or remove it",
  ],
  [
    "  gpu: 2\n  <<:\n    gpu: 1",
    "8:5: warning: GPUUnit/a: spec.gpu: is overridden by the << below it, as kubectl reads it; move the << line to the top",
  ],
])("gives the place, the field and the fix for %j", (lines, problem) => {
  expect(problemsIn(unitWith(lines))).toEqual([`a.yaml:${problem}`]);
});

it.each([
  [
    "a misspelt kind",
    unitWith("").replace("GPUUnit", "GpuUnits"),
    "kind: is not a kind of runtime.lokiwager.io; did you mean GPUUnit?",
  ],
  ["another version", unitWith("").replace("v1alpha1", "v1"), "apiVersion: must be runtime.lokiwager.io/v1alpha1"],
  ["a misspelt group", unitWith("").replace("lokiwager", "lokiwagner"), "apiVersion: must be"],
  ["no apiVersion", "kind: GPUStorage", "apiVersion: must be"],
  ["no spec", `${TYPE}metadata: { name: a }`, "spec: is missing"],
  ["no name", `${TYPE}metadata: {}\nspec: { specName: a }`, "metadata.name: is missing"],
  ["a number as a label", metadata("labels: { a/b: 1 }"), 'metadata.labels["a/b"]: 1 is read as a number'],
  ["a label with a space", metadata("labels: { a: b c }"), "metadata.labels.a: must be a label value"],
  ["a bad annotation key", metadata("annotations: { a b: c }"), "is not a valid key"],
  ["a bad namespace", metadata("namespace: Team_A"), "metadata.namespace: must be at most 63"],
  [
    "one object twice",
    `${unitWith("")}---\n${unitWith("")}`,
    "10:13: warning: GPUUnit/a: metadata.name: is also defined at a.yaml:1",
  ],
  [
    "text in a code page",
    Buffer.from(unitWith("  template: { args: [café] }"), "latin1"),
    "args[0]: holds bytes that are not UTF-8",
  ],
  [
    "a name that would drive the terminal",
    unitWith("").replace("name: a", 'name: "a\\e[2J"'),
    "GPUUnit/a\\x1b[2J: metadata.name",
  ],
])("finds %s", (_, content, words) => {
  expect(problemsIn(content)).toEqual([expect.stringContaining(words)]);
});

it("finds the line inside a List, after another document", () => {
  const list = `kind: Other\n---\nkind: List\nitems:\n  - ${unitWith("  gpus: 1").replaceAll("\n", "\n    ")}`;
  expect(problemsIn(list)).toEqual(["a.yaml:10:7: error: GPUUnit/a: spec.gpus: unknown field; did you mean gpu?"]);
});

it.each([
  ["another kind, whatever is wrong in it", "apiVersion: v1\nkind: Pod\nspec: { a: 1, a: 010 }"],
  ["another group's kind of the same name", "apiVersion: example.com/v1\nkind: GPUUnit"],
  ["YAML that is no object", "replicas: 3\n---\n- op: add\n---\ntext"],
  ["a comment in a code page", Buffer.from(unitWith("# café"), "latin1")],
  [
    "an object as kubectl prints it",
    `${metadata("uid: u, creationTimestamp: null, managedFields: [{}]")}\nstatus: { phase: Ready }`,
  ],
])("lets %s pass", (_, content) => {
  expect(problemsIn(content)).toEqual([]);
});
