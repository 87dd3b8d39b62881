import fc from "fast-check";
import { expect, it } from "vitest";
import { PiecewiseJson } from "../../hooks/server/piecewise-json.ts";

function inChunks(text: string, size: number): unknown {
  const [bytes, json] = [Buffer.from(text), new PiecewiseJson()];
  for (let at = 0; at < bytes.length; at += size) json.write(bytes.subarray(at, at + size));
  return json.end();
}

function outcome(read: () => unknown): string {
  try {
    return JSON.stringify(read());
  } catch (error) {
    return error.name;
  }
}

const awkward = fc.string({ unit: fc.constantFrom(...'"\\{}[]é😀a'), maxLength: 4 });
const around = (inner: fc.Arbitrary<unknown>) =>
  fc.oneof(
    fc.array(inner, { minLength: 1, maxLength: 2 }),
    fc.dictionary(fc.oneof(awkward, fc.constant("__proto__")), inner, { minKeys: 1, maxKeys: 2 }),
  );
const leaf = fc.oneof(awkward, fc.nat(3), fc.constant(null));
const deepJson = around(around(around(fc.oneof(leaf, around(fc.oneof(leaf, around(leaf))))))).map((value) =>
  JSON.stringify(value),
);

it("reads or refuses a text as JSON.parse does, however it is cut into chunks", () => {
  const property = fc.property(
    deepJson,
    fc.integer({ min: 1, max: 40 }),
    fc.nat(),
    fc.nat(2),
    (json, size, at, lost) => {
      const characters = [...json];
      const text = characters.toSpliced(at % characters.length, lost).join("");
      expect(outcome(() => inChunks(text, size))).toBe(outcome(() => JSON.parse(text)));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});

it("empties managedFields, also when their content spans chunks", () => {
  const request = (managedFields) => ({
    children: { "Pod.v1": { "a/b": { metadata: { managedFields, name: "b" } } } },
  });
  const long = [{ 'k:{"name":"]"}': [["x".repeat(300)]] }];
  expect(inChunks(JSON.stringify(request(long)), 100)).toEqual(request([]));
});
