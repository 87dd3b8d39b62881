import { createHash } from "node:crypto";

const DNS_LABEL_LENGTH = 63;

/** JSON whose bytes do not depend on the order of keys. */
export const canonicalJson = (value: unknown): string => JSON.stringify(value, sortKeys) ?? "";

/** A short, stable hash of JSON values. Stored on children, so it must never change. */
export const digest = (value: unknown, length = 10): string =>
  createHash("sha256").update(canonicalJson(value)).digest("hex").slice(0, length);

function sortKeys(_key: string, value: unknown): unknown {
  if (value === null || typeof value !== "object" || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/**
 * `<prefix>-<parent>[-<suffix>]` as a DNS label. Only cut names are 63 characters long,
 * so no parent can pick a name that spells out another's cut one.
 */
export function childName(prefix: string, parent: string, suffix?: string | number): string {
  const tail = suffix === undefined ? "" : `-${suffix}`;
  const whole = `${prefix}-${parent}${tail}`;
  if (whole.length < DNS_LABEL_LENGTH) return whole;
  const hash = `-${digest(whole)}`;
  return `${prefix}-${parent}`.slice(0, DNS_LABEL_LENGTH - hash.length - tail.length) + hash + tail;
}

export const unitWorkloadName = (unit: string): string => childName("unit", unit);
export const poolServiceName = (pool: string): string => childName("pool", pool);
export const slotName = (pool: string, index: number): string => childName("pool", pool, index);
export const accessorName = (storage: string): string => childName("storage-accessor", storage);

export const WORKER_CONTAINER = "runtime-worker";
export const STOCK_PRIORITY_CLASS = "gpu-runtime-stock";
export const UNIT_PRIORITY_CLASS = "gpu-runtime-unit";

export const serviceHost = (service: string, namespace: string): string => `${service}.${namespace}.svc.cluster.local`;
