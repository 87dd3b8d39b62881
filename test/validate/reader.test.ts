import { describe, expect, it } from "vitest";
import { problemsIn, read } from "../api/verdicts.ts";
import { holding, SPELLINGS, UNREADABLE } from "./spellings.ts";

const objectsIn = (content) => read(content).manifests.map(({ object }) => object);

describe("values", () => {
  it.each(SPELLINGS)("reads %j as kubectl does", (yaml, value) => {
    expect(JSON.stringify(objectsIn(holding(yaml))[0].value)).toBe(JSON.stringify(value));
  });

  it.each(UNREADABLE)("refuses %j, with its line", (yaml, words) => {
    expect(problemsIn(holding(yaml))).toEqual([expect.stringContaining(words)]);
    expect(problemsIn(holding(yaml))[0]).toMatch(/^a\.yaml:[45]:\d+: error: /);
  });
});

describe("files as people save them", () => {
  const text = "# é\n---\nkind: A\nnote: |\n  é\n  b\n--- # next\nkind: B\n---\n";
  const objects = [{ kind: "A", note: "é\nb\n" }, { kind: "B" }];

  it.each([
    ["UTF-8 with a mark", `\uFEFF${text}`],
    ["CRLF", text.replaceAll("\n", "\r\n")],
    ["CR", text.replaceAll("\n", "\r")],
    ["UTF-16 little-endian", Buffer.from(`\uFEFF${text}`, "utf16le")],
    ["UTF-16 big-endian", Buffer.from(`\uFEFF${text}`, "utf16le").swap16()],
    ["a mark after a separator, as cat leaves it", text.replace("kind: B", "\uFEFFkind: B")],
    ["a List", JSON.stringify({ kind: "List", items: objects }, null, "\t")],
    ["a list whose kind is misspelt", JSON.stringify({ kind: "LIST", items: objects })],
    ["a List in a List", JSON.stringify({ kind: "List", items: [{ kind: "List", items: objects }] })],
    ["a stream of JSON", objects.map((object) => JSON.stringify(object)).join("\n")],
    ["JSON between separators", objects.map((object) => JSON.stringify(object)).join("\n---\n")],
  ])("reads %s", (_, content) => {
    expect(objectsIn(content)).toEqual(objects);
  });

  it("does not cut a stream of JSON at braces in text", () => {
    expect(objectsIn('{"a": "\\"}{\\\\"}{"b": 1}')).toEqual([{ a: '"}{\\' }, { b: 1 }]);
  });

  it("gives a typed list's items their type", () => {
    expect(objectsIn("apiVersion: v1\nkind: PodList\nitems: [{}]")).toEqual([{ apiVersion: "v1", kind: "Pod" }]);
  });

  it("goes on after a broken document", () => {
    expect(objectsIn("a: [\n---\nkind: B")).toEqual([{ kind: "B" }]);
  });

  it.each([
    ["UTF-16 with no mark", Buffer.from(text, "utf16le"), "save it as UTF-8"],
    ["an object that kubectl would drop after three dots", "kind: A\n...\nkind: B", "3:1: error: kubectl ignores"],
    ["objects that kubectl would drop after a CR", "kind: A\r---\rkind: B", "warning: with only CR"],
    ["a no-break space", "kind:\u00A0A\nspec: {}", "1:1: error: this line has a no-break space"],
    ["a Markdown fence", "```yaml\nkind: A\n```", "1:1: error: this is a Markdown fence"],
    ["a comment in JSON", '// a\n{"kind": "A",\n"spec": {}}', "no // comments"],
    ["a bare list of objects", '[{"apiVersion": "v1", "metadata": {}}]', "use kind: List"],
  ])("speaks of %s", (_, content, words) => {
    expect(problemsIn(content)).toEqual([expect.stringContaining(words)]);
  });
});

describe("limits", () => {
  it("refuses aliases that spell a billion values", () => {
    const levels = Array.from({ length: 9 }, (_, i) => `l${i + 1}: &l${i + 1} [${Array(10).fill(`*l${i}`)}]`);
    expect(problemsIn(["l0: &l0 x", ...levels].join("\n"))).toEqual([
      expect.stringContaining("more than 100000 values"),
    ]);
  });

  it("takes one anchor used a thousand times", () => {
    expect(objectsIn(`a: &a {b: 1}\nlist: [${Array(1000).fill("*a")}]`)[0].list).toHaveLength(1000);
  });

  it.each([101, 5000])("refuses %i levels of nesting", (depth) => {
    expect(problemsIn(`a: ${"[".repeat(depth)}${"]".repeat(depth)}`)).toEqual([expect.stringContaining("nested")]);
  });
});
