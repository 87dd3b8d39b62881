import type { JsonSchema } from "../../hooks/api/json-schema.ts";
import { type Fields, isFields } from "../../hooks/kube/fields.ts";
import { definitionOf, strictSchemaOf } from "./crd-schema.ts";

type Path = (string | number)[];
type OnNull = (path: Path) => void;

function childSchema({ properties, additionalProperties }: JsonSchema, name: string): JsonSchema | undefined {
  if (properties) return Object.hasOwn(properties, name) ? properties[name] : undefined;
  return additionalProperties || undefined;
}

function store(value: unknown, schema: JsonSchema | undefined, path: Path, onNull: OnNull): unknown {
  if (Array.isArray(value)) return value.map((item, index) => store(item, schema?.items, [...path, index], onNull));
  if (!isFields(value)) return value;
  const fields = new Map<string, unknown>();
  for (const [name, field] of Object.entries(value)) {
    const child = schema && childSchema(schema, name);
    if (field !== null || !child) fields.set(name, store(field, child, [...path, name], onNull));
    else onNull([...path, name]);
  }
  for (const [name, child] of Object.entries(schema?.properties ?? {})) {
    if (child.default !== undefined && !fields.has(name)) fields.set(name, child.default);
  }
  return Object.fromEntries(fields);
}

/** A copy of an object as the API server would keep it: for our kinds, without nulls and with the CRD's defaults. */
export function asStored(object: Fields, onNull: OnNull = () => {}): Fields {
  const definition = definitionOf(object);
  return store(object, definition && strictSchemaOf(definition), [], onNull) as Fields;
}
