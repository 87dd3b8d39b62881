import { statusSchemaOf } from "../../hooks/api/crd.ts";
import type { Definition } from "../../hooks/api/definitions.ts";
import { API_VERSION, PLURAL } from "../../hooks/api/group.ts";
import { extendedSchemaOf, type JsonSchema } from "../../hooks/api/json-schema.ts";
import { QUANTITY } from "../../hooks/kube/quantity.ts";

interface Field {
  path: string;
  schema: JsonSchema;
  required: boolean;
}

const code = (value: unknown): string => `\`${value}\``;

// Outside code spans, Markdown would take `<name>` for a tag.
const cell = (text: string): string =>
  text.replace(/`[^`]*`|</g, (match) => (match === "<" ? "&lt;" : match)).replaceAll("|", "\\|");

const table = (head: string[], rows: string[][]): string =>
  [head, head.map(() => "---"), ...rows].map((row) => `| ${row.map(cell).join(" | ")} |`).join("\n");

/** A shape that comes again, as a probe does, is listed once. `listed` has the path of each shape so far. */
function fieldsOf(schema: JsonSchema, path: string, listed = new Map<string, string>()): Field[] {
  if (schema.items) return fieldsOf(schema.items, `${path}[]`, listed);
  return Object.entries(schema.properties ?? {}).flatMap(([name, child]): Field[] => {
    const field = { path: `${path}.${name}`, schema: child, required: schema.required?.includes(name) ?? false };
    const { properties = {} } = child.items ?? child;
    const shape = JSON.stringify(properties);
    const earlier = Object.keys(properties).length > 1 && listed.get(shape);
    if (earlier)
      return [
        {
          ...field,
          schema: { ...child, description: `${child.description} Its fields are those of ${code(earlier)}.` },
        },
      ];
    listed.set(shape, field.path);
    return [field, ...fieldsOf(child, field.path, listed)];
  });
}

function typeOf(schema: JsonSchema): string {
  if (schema["x-kubernetes-int-or-string"])
    return schema.pattern === QUANTITY.source ? "quantity" : "integer or string";
  if (schema.enum) return schema.enum.filter(Boolean).map(code).join(", ");
  if (schema.items) return `list of ${schema.maxItems ? `up to ${schema.maxItems} ` : ""}${typeOf(schema.items)}s`;
  if (schema.additionalProperties) return "map of strings";
  if (schema.maximum !== undefined) return `integer, ${schema.minimum} to ${schema.maximum}`;
  return String(schema.type);
}

const defaultOf = ({ schema, required }: Field): string =>
  required ? "required" : schema.default === undefined ? "" : code(schema.default);

/** The refusals of a field, as rows of field and message. */
function rulesOf(path: string, schema: JsonSchema): string[][] {
  const shape = schema["x-kubernetes-int-or-string"] ? undefined : schema.patternErrorMessage;
  return [
    ...(shape ? [[code(path), shape]] : []),
    ...(schema["x-kubernetes-validations"] ?? []).map(({ fieldPath = "", message }) => [
      code(`${path}${fieldPath}`.replace(/^\./, "")),
      message,
    ]),
    ...(schema.items ? rulesOf(`${path}[]`, schema.items) : []),
    ...(schema.additionalProperties ? rulesOf(`${path}.*`, schema.additionalProperties) : []),
  ];
}

const byMessage = (rules: string[][]): string[][] =>
  [...new Set(rules.map(([, message = ""]) => message))].map((message) => [
    rules.flatMap(([field, said]) => (said === message ? [field] : [])).join(", "),
    message,
  ]);

export function referenceOf(definition: Definition): string {
  const { kind, description, shortNames, reasons } = definition;
  const root = extendedSchemaOf(definition.schema);
  const spec = root.properties?.spec ?? {};
  const fields = fieldsOf(spec, "spec");
  const rules = [
    ...rulesOf("", root),
    ...rulesOf("spec", spec),
    ...fields.flatMap(({ path, schema }) => rulesOf(path, schema)),
  ];
  const reasonLink = (reason: string): string => `[${reason}](../troubleshooting.md#${reason.toLowerCase()})`;

  return `${[
    "<!-- Made by `npm run generate` from hooks/api. -->",
    `# ${kind} fields`,
    `\`\`\`sh\nkubectl explain ${PLURAL[kind]}.spec\n\`\`\``,
    `${description} See [the guide](../${kind.toLowerCase()}.md) for examples.`,
    `API version ${code(API_VERSION)}; namespaced; category \`gpu\`; short names ${shortNames.map(code).join(", ")}.`,
    "## Spec",
    table(
      ["Field", "Type", "Default", "Meaning"],
      fields.map((field) => [code(field.path), typeOf(field.schema), defaultOf(field), field.schema.description ?? ""]),
    ),
    "## Status",
    table(
      ["Field", "Type", "Meaning"],
      fieldsOf(statusSchemaOf(definition), "status").map(({ path, schema }) => [
        code(path),
        typeOf(schema),
        schema.description ?? "",
      ]),
    ),
    "## Conditions",
    table(
      ["Condition", "Reasons"],
      Object.entries(reasons).map(([type, list]) => [code(type), list.map(reasonLink).join(", ")]),
    ),
    "## What is refused at apply",
    "Beside wrong types, values out of range and a name that is twice in one list:",
    table(["Field", "Message"], byMessage(rules)),
  ].join("\n\n")}\n`;
}
