import type { Definition } from "../../hooks/api/definitions.ts";
import { API_VERSION } from "../../hooks/api/group.ts";
import { jsonSchemaOf } from "../../hooks/api/json-schema.ts";
import { dnsLabel } from "../../hooks/api/scalars.ts";

const strings = { type: "object", additionalProperties: { type: "string" } };

export const editorSchemaOf = ({ kind, description, schema }: Definition): object => ({
  $schema: "http://json-schema.org/draft-07/schema#",
  title: kind,
  description,
  type: "object",
  required: ["apiVersion", "kind", "metadata", "spec"],
  additionalProperties: false,
  properties: {
    apiVersion: { const: API_VERSION },
    kind: { const: kind },
    metadata: {
      type: "object",
      properties: {
        name: jsonSchemaOf(dnsLabel),
        namespace: jsonSchemaOf(dnsLabel),
        labels: strings,
        annotations: strings,
      },
    },
    spec: jsonSchemaOf(schema).properties?.spec,
    status: { type: "object", description: "Written by the controller. Leave it out." },
  },
});
