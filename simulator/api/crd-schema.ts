import { crdSchemaOf } from "../../hooks/api/crd.ts";
import { DEFINITIONS, type Definition } from "../../hooks/api/definitions.ts";
import { API_VERSION } from "../../hooks/api/group.ts";
import { type JsonSchema, mapSchema } from "../../hooks/api/json-schema.ts";
import type { Fields } from "../../hooks/kube/fields.ts";

const STRING = { type: "string" };
const STRINGS = { type: "object", additionalProperties: STRING };

const SET_BY_THE_SERVER = [
  "uid",
  "resourceVersion",
  "generation",
  "creationTimestamp",
  "deletionTimestamp",
  "deletionGracePeriodSeconds",
  "managedFields",
  "selfLink",
];

// A CRD leaves metadata to the API server.
const METADATA: JsonSchema = {
  type: "object",
  required: ["name"],
  properties: {
    name: { ...STRING, description: "The object's name, such as my-model." },
    namespace: STRING,
    labels: STRINGS,
    annotations: STRINGS,
    generateName: STRING,
    finalizers: { type: "array", items: STRING },
    ownerReferences: { type: "array", items: { type: "object" } },
    ...Object.fromEntries(SET_BY_THE_SERVER.map((name) => [name, {}])),
  },
};

export const definitionOf = ({ apiVersion, kind }: Fields): Definition | undefined =>
  apiVersion === API_VERSION ? Object.values(DEFINITIONS).find((each) => each.kind === kind) : undefined;

const schemas = new Map<Definition, JsonSchema>();

/** A kind's CRD schema, closed to unknown fields as kubectl's strict validation is. */
export function strictSchemaOf(definition: Definition): JsonSchema {
  const known = schemas.get(definition);
  if (known) return known;
  const crd = crdSchemaOf(definition);
  const schema = mapSchema(
    { ...crd, required: ["metadata", "spec"], properties: { ...crd.properties, metadata: METADATA } },
    // ajv reports each branch of an anyOf, and a list of types once.
    ({ anyOf, ...node }) => ({
      ...node,
      ...(anyOf && { type: ["integer", "string"] }),
      ...(node.properties && { additionalProperties: false }),
    }),
  );
  schemas.set(definition, schema);
  return schema;
}
