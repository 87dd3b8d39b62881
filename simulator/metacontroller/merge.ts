import { type Fields, isFields } from "../../hooks/kube/fields.ts";
import { mergeKeyOf } from "../../hooks/kube/other-writers.ts";

/** Metacontroller's three-way merge: what is desired wins, what is no longer desired goes, and the rest stays. */
export function threeWayMerge(observed: unknown, lastApplied: unknown, desired: unknown): unknown {
  if (isFields(observed)) return mergeFields(observed, asFields(lastApplied), asFields(desired));
  if (Array.isArray(observed)) return mergeLists(observed, asList(lastApplied), asList(desired));
  return desired;
}

const asFields = (value: unknown): Fields => (isFields(value) ? value : {});

const asList = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

function mergeFields(observed: Fields, lastApplied: Fields, desired: Fields): Fields {
  const merged: Fields = {};
  for (const key in observed) if (key in desired || !(key in lastApplied)) merged[key] = observed[key];
  for (const key in desired) merged[key] = threeWayMerge(observed[key], lastApplied[key], desired[key]);
  return merged;
}

/** A list whose items all have one of the known keys merges as a map: it keeps its old order, and grows at the end. */
function mergeLists(observed: unknown[], lastApplied: unknown[], desired: unknown[]): unknown[] {
  const items = [...observed, ...lastApplied, ...desired];
  const listKey = mergeKeyOf(items);
  if (!listKey) return desired;
  const keyOf = (item: unknown): string => `#${(item as Fields)[listKey]}`;
  const byKey = (list: unknown[]): Fields => Object.fromEntries(list.map((item) => [keyOf(item), item]));
  const merged = mergeFields(byKey(observed), byKey(lastApplied), byKey(desired));
  const kept = observed.map(keyOf).filter((key) => key in merged);
  const added = new Set(desired.map(keyOf).filter((key) => !kept.includes(key)));
  return [...kept, ...added].map((key) => merged[key]);
}
