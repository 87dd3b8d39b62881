import fc from "fast-check";
import { expect, it } from "vitest";
import { addQuantities, canonicalQuantity, compareQuantities, halveQuantity } from "../../hooks/kube/quantity.ts";
import { CANONICAL } from "./quantities.ts";

it.each(CANONICAL)("writes %s as %s", (typed, canonical) => {
  expect(canonicalQuantity(typed)).toBe(canonical);
});

it("compares, adds and halves across notations, beyond a double's precision", () => {
  expect([compareQuantities("1G", "1Gi"), compareQuantities("1000m", 1)]).toEqual([-1, 0]);
  expect(compareQuantities("9007199254740993", "8Pi")).toBe(1);
  expect([addQuantities("16Gi", "128Mi"), addQuantities(4, "50m"), addQuantities(0, "1Gi")]).toEqual([
    "16512Mi",
    "4050m",
    "1Gi",
  ]);
  expect([halveQuantity("1Gi"), halveQuantity("1G"), halveQuantity("1m")]).toEqual(["512Mi", "500M", "1m"]);
});

it("keeps a quantity's value, and never respells its own spelling", () => {
  const suffix = fc.constantFrom("", "m", "k", "G", "Ki", "Mi", "Ti", "e3", "e-2");
  fc.assert(
    fc.property(fc.nat(5000), fc.nat(999), suffix, (whole, fraction, unit) => {
      const typed = `${whole}.${fraction}${unit}`;
      const canonical = canonicalQuantity(typed);
      expect([canonicalQuantity(canonical), compareQuantities(typed, canonical)]).toEqual([canonical, 0]);
    }),
  );
});

it.each(["", "Gi", "16GB", "-1", "1e999"])("refuses %j", (text) => {
  expect(() => canonicalQuantity(text)).toThrow("is not a quantity");
});
