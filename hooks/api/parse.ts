import { z } from "zod";
import type { Parent } from "../kube/protocol.ts";
import type { Parsed } from "./parent.ts";
import { type GPUStockPool, poolSchema } from "./pool.ts";
import { type GPUStorage, storageSchema } from "./storage.ts";
import { type GPUUnit, unitSchema } from "./unit.ts";

export type ParseResult<Value> = { ok: true; value: Value } | { ok: false; message: string };

const ISSUES_SHOWN = 5;

function parse<Spec>(schema: z.ZodType<{ spec: Spec }>, parent: Parent): ParseResult<Parsed<Spec>> {
  const result = schema.safeParse(parent);
  if (result.success) return { ok: true, value: { ...parent, spec: result.data.spec } };

  const { issues } = result.error;
  const unknown = issues.filter((issue) => issue.code === "unrecognized_keys");
  if (unknown.length > 0) return parse(schema, without(parent, unknown));

  const shown = issues.slice(0, ISSUES_SHOWN).map(({ path, message }) => `${z.core.toDotPath(path)}: ${message}`);
  if (issues.length > ISSUES_SHOWN) shown.push(`And ${issues.length - ISSUES_SHOWN} more`);
  return { ok: false, message: shown.join(". ") };
}

// During an upgrade the CRDs are newer than the hooks, and their new defaults must not make every spec invalid.
function without(parent: Parent, unknown: z.core.$ZodIssueUnrecognizedKeys[]): Parent {
  const copy = structuredClone(parent);
  for (const { path, keys } of unknown) {
    const holder = path.reduce<object>((value, step) => Reflect.get(value, step), copy);
    for (const key of keys) Reflect.deleteProperty(holder, key);
  }
  return copy;
}

export const parsePool = (parent: Parent): ParseResult<GPUStockPool> => parse(poolSchema, parent);
export const parseUnit = (parent: Parent): ParseResult<GPUUnit> => parse(unitSchema, parent);
export const parseStorage = (parent: Parent): ParseResult<GPUStorage> => parse(storageSchema, parent);
