import { type Fields, isFields } from "../../hooks/kube/fields.ts";

/** Whether two values would be the same JSON: unlike `isDeepStrictEqual`, it takes undefined for absent. */
export function sameJson(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (Array.isArray(a)) return Array.isArray(b) && a.length === b.length && a.every((item, i) => sameJson(item, b[i]));
  if (!isFields(a) || !isFields(b)) return false;
  for (const key in a) if (!sameJson(a[key], b[key])) return false;
  for (const key in b) if (a[key] === undefined && b[key] !== undefined) return false;
  return true;
}

/** A copy as Go would read and write it again: keys sorted, nothing undefined. */
export function sortedCopy<Value>(value: Value): Value {
  if (Array.isArray(value)) return value.map(sortedCopy) as Value;
  if (!isFields(value)) return value;
  const copy: Fields = {};
  for (const key of Object.keys(value).sort()) if (value[key] !== undefined) copy[key] = sortedCopy(value[key]);
  return copy as Value;
}
