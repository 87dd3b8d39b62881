import { Ajv, type DefinedError } from "ajv";
import type { JsonSchema } from "../../hooks/api/json-schema.ts";
import type { Fields } from "../../hooks/kube/fields.ts";
import { errorAt, type Finding, type Path } from "../manifests/problem.ts";
import type { Manifest } from "../manifests/read.ts";
import { oneOf } from "./suggest.ts";
import { intendedField, unknownFieldFix } from "./unknown-field.ts";

// The schemas are our own, and the API server has judged them. ajv keeps what it compiles.
const ajv = new Ajv({
  allErrors: true,
  verbose: true,
  strict: false,
  ownProperties: true,
  validateFormats: false,
  validateSchema: false,
  code: { optimize: false },
});

const EXPECTED: Record<string, string> = {
  string: "text",
  integer: "a whole number",
  boolean: "true or false",
  array: "a list",
  object: "a map",
  "integer,string": "a whole number or text, such as 4, 500m or 16Gi",
};

function pathOf(pointer: string, object: Fields): Path {
  let value: unknown = object;
  return pointer
    .split("/")
    .slice(1)
    .map((escaped) => {
      const name = escaped.replaceAll("~1", "/").replaceAll("~0", "~");
      const step = Array.isArray(value) ? Number(name) : name;
      value = (value as Fields)[step];
      return step;
    });
}

function typeFix(schema: JsonSchema, value: unknown, spelling = String(value)): string {
  const type = String(schema.type);
  const expected = `must be ${EXPECTED[type]}`;
  if (value === null) return `is empty, but ${expected}; fill it in or remove it`;
  if (type === "array") return `${expected}; start each item with "- ", or write [a, b]`;
  if (type === "object") {
    const example = Object.keys(schema.properties ?? {}).slice(0, 3);
    return `${expected} of "key: value" lines${example.length > 0 ? `, with keys such as ${example.join(", ")}` : ""}`;
  }
  if (typeof value === "object") {
    const found = `${expected}, not ${Array.isArray(value) ? "a list" : "a map"}`;
    return type === "string" ? `${found}; put text that holds ": " or starts with a bracket in quotes` : found;
  }
  if (type.includes("string")) {
    return `${spelling} is read as a ${typeof value}, which this field does not take; write "${spelling}" in quotes`;
  }
  const quoted = typeof value === "string" && (type === "boolean" ? /^(true|false)$/i : /^\d+$/).test(value);
  return quoted ? `${expected}; write ${value} without quotes` : `${expected}, not ${JSON.stringify(value)}`;
}

const rangeOf = ({ minimum, maximum }: JsonSchema): string =>
  maximum === undefined ? `at least ${minimum}` : `from ${minimum} to ${maximum}`;

function explain(error: DefinedError, path: Path, root: JsonSchema, spelling: Manifest["spelling"]): Finding {
  const schema = error.parentSchema as JsonSchema;
  switch (error.keyword) {
    case "additionalProperties": {
      const field = [...path, error.params.additionalProperty];
      return errorAt(field, `unknown field; ${unknownFieldFix(error.params.additionalProperty, schema, root)}`);
    }
    case "required": {
      const name = error.params.missingProperty;
      return errorAt([...path, name], `is missing; add it. ${schema.properties?.[name]?.description ?? ""}`.trim());
    }
    case "type":
      return errorAt(path, typeFix(schema, error.data, spelling(path)));
    case "enum":
      return errorAt(path, `is not allowed; ${oneOf(String(error.data), schema.enum?.filter(Boolean) ?? [])}`);
    case "minimum":
    case "maximum":
      return errorAt(path, `must be ${rangeOf(schema)}, not ${error.data}`);
    case "minItems":
    case "minLength":
      return errorAt(path, "is empty; fill it in or remove it");
    case "maxLength":
      return errorAt(path, `is too long; use at most ${error.params.limit} characters`);
    case "maxItems":
    case "maxProperties":
      return errorAt(path, `has too many entries; use at most ${error.params.limit}`);
    default:
      return errorAt(path, error.message ?? "is not valid");
  }
}

/** A required field that is only misspelt is one mistake, which the unknown field reports. */
function isMisspelt(error: DefinedError): boolean {
  if (error.keyword !== "required") return false;
  const holder = error.parentSchema as JsonSchema;
  return Object.keys(error.data as Fields).some((name) => intendedField(name, holder) === error.params.missingProperty);
}

/** Unknown and missing fields, wrong types, and values out of range. */
export function structureFindings(object: Fields, schema: JsonSchema, spelling: Manifest["spelling"]): Finding[] {
  const validate = ajv.compile(schema);
  validate(object);
  const errors = (validate.errors ?? []) as DefinedError[];
  // The hooks' schema has the same patterns, and says the fix.
  return errors
    .filter((error) => error.keyword !== "pattern" && !isMisspelt(error))
    .map((error) => explain(error, pathOf(error.instancePath, object), schema, spelling));
}
