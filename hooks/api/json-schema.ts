import { z } from "zod";
import type { CelRule } from "./rules.ts";

/** The part of JSON Schema, with Kubernetes' extensions, that our kinds use. */
export interface JsonSchema {
  type?: string | string[];
  description?: string;
  default?: unknown;
  enum?: string[];
  format?: string;
  pattern?: string;
  /** Editors show this in place of the pattern. */
  patternErrorMessage?: string;
  minimum?: number;
  maximum?: number;
  minLength?: number;
  maxLength?: number;
  maxItems?: number;
  required?: string[];
  properties?: Record<string, JsonSchema>;
  additionalProperties?: JsonSchema | false;
  items?: JsonSchema;
  anyOf?: JsonSchema[];
  "x-kubernetes-int-or-string"?: true;
  "x-kubernetes-list-map-keys"?: string[];
  "x-kubernetes-validations"?: CelRule[];
}

/** Rewrites every node of a schema, leaves first. */
export function mapSchema(schema: JsonSchema, rewrite: (node: JsonSchema) => JsonSchema): JsonSchema {
  const { properties, items, additionalProperties } = schema;
  const visit = (child: JsonSchema): JsonSchema => mapSchema(child, rewrite);
  return rewrite({
    ...schema,
    ...(properties && {
      properties: Object.fromEntries(Object.entries(properties).map(([name, child]) => [name, visit(child)])),
    }),
    ...(items && { items: visit(items) }),
    ...(additionalProperties && { additionalProperties: visit(additionalProperties) }),
  });
}

export const omitKeywords = (node: JsonSchema, unwanted: (keyword: string, value: unknown) => boolean): JsonSchema =>
  Object.fromEntries(Object.entries(node).filter(([keyword, value]) => !unwanted(keyword, value)));

// Empty lists and objects are defaults for the hooks' convenience. They would only clutter stored objects.
const isNoise = (keyword: string, value: unknown): boolean =>
  keyword === "$schema" ||
  keyword === "propertyNames" ||
  (keyword === "default" && typeof value === "object") ||
  (typeof value === "number" && Math.abs(value) === Number.MAX_SAFE_INTEGER);

/** What a user may write, with Kubernetes' extensions. */
export const extendedSchemaOf = (schema: z.ZodType): JsonSchema =>
  mapSchema(z.toJSONSchema(schema, { io: "input", target: "draft-7" }) as JsonSchema, (node) => ({
    ...(node.description && { description: node.description }),
    ...omitKeywords(node, isNoise),
    ...(node["x-kubernetes-int-or-string"] && { anyOf: [{ type: "integer" }, { type: "string" }] }),
  }));

/** What a user may write, as plain JSON Schema (draft 7) for editors and OpenAPI. It lacks the cross-field rules. */
export const jsonSchemaOf = (schema: z.ZodType): JsonSchema =>
  mapSchema(extendedSchemaOf(schema), (node) => omitKeywords(node, (keyword) => keyword.startsWith("x-kubernetes-")));
