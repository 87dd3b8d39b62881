import { type Fields, isFields } from "./fields.ts";

/** RFC 7386, as `kubectl patch --type merge`: objects merge field by field, null removes, and all else replaces. */
export function mergePatch(target: unknown, patch: object): Fields {
  // In a plain object, the key `__proto__` would not be a field.
  const merged = new Map(Object.entries(isFields(target) ? target : {}));
  for (const [key, value] of Object.entries(patch)) {
    if (value === null || value === undefined) merged.delete(key);
    else merged.set(key, isFields(value) ? mergePatch(merged.get(key), value) : value);
  }
  return Object.fromEntries(merged);
}
