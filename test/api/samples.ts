import { API_VERSION, type Kind } from "../../hooks/api/group.ts";

const BASE = { GPUStockPool: { specName: "g1.1" }, GPUUnit: { specName: "g1.1" }, GPUStorage: { size: "1Gi" } };

const builder =
  (kind: Kind) =>
  (spec: object, name = "sample") => ({
    apiVersion: API_VERSION,
    kind,
    metadata: { name, namespace: "default" },
    spec: { ...BASE[kind], ...spec },
  });

export const pool = builder("GPUStockPool");
export const unit = builder("GPUUnit");
export const storage = builder("GPUStorage");

export type Sample = ReturnType<typeof unit>;

/** The object, the field that is named, and words that the API server, the hooks and `validate` all say. */
export type Refusal = [Sample, string, string?];

export const many = <Item>(length: number, item: (index: number) => Item) => Array.from({ length }, (_, i) => item(i));
export const longKey = (i: number) => `${"d".repeat(60)}.${"e".repeat(60)}.example.com/${"k".repeat(60)}${i}`;
