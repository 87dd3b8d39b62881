import { z } from "zod";
import { type JsonSchema, jsonSchemaOf, mapSchema, omitKeywords } from "../../hooks/api/json-schema.ts";
import manifest from "../../package.json" with { type: "json" };
import { MAX_BODY_BYTES, namespaceField, pathParameter } from "./input.ts";
import type { Route } from "./route.ts";

export const API_PREFIX = "/api/v1";

const errorSchema = z.object({ error: z.object({ code: z.string(), message: z.string() }) });

const COMMON_STATUSES = {
  400: "A field is unknown, or its value is wrong. Nothing was written.",
  401: "The token is missing or not valid.",
  403: "Kubernetes does not let you do this.",
  503: "Kubernetes cannot be reached. A write may have happened; send it again with the same operationID.",
};

// Swagger UI would show editors' hints as if they were rules.
const schemaOf = (schema: z.ZodType): JsonSchema =>
  mapSchema(jsonSchemaOf(schema), (node) => omitKeywords(node, (keyword) => keyword === "patternErrorMessage"));

/** In a merge patch any field may be left out or null. A default would make generated clients reset the field. */
function asPatch({ required: _required, default: _default, properties, ...node }: JsonSchema): object {
  const orNull = ({ description, ...field }: JsonSchema): object => ({
    description,
    anyOf: [asPatch(field), { type: "null" }],
  });
  const { additionalProperties: values } = node;
  return {
    ...node,
    ...(properties && {
      properties: Object.fromEntries(Object.entries(properties).map(([name, field]) => [name, orNull(field)])),
    }),
    ...(values && { additionalProperties: orNull(values) }),
  };
}

const json = (schema: object, example?: object): object => ({ content: { "application/json": { schema, example } } });

function response({ data }: Route, status: number, description: string): object {
  if (status >= 400) return { description, ...json({ $ref: "#/components/schemas/Error" }) };
  return { description, ...(data && json(schemaOf(z.object({ data })))) };
}

function operation(route: Route): object {
  const { id, method, path, tag, summary, body } = route;
  const target = pathParameter(path);
  const statuses = { ...COMMON_STATUSES, ...(body && { 413: "The body is too large." }), ...route.statuses };
  const bodySchema = body && schemaOf(body.schema);
  return {
    operationId: id,
    tags: [tag],
    summary,
    parameters: [
      ...(target ? [{ in: "path", name: target.name, required: true, schema: schemaOf(target.schema) }] : []),
      { in: "query", name: "namespace", schema: schemaOf(namespaceField.describe("Left out, the gateway's default.")) },
    ],
    requestBody: bodySchema && {
      required: true,
      ...json(method === "PUT" ? asPatch(bodySchema) : bodySchema, body.example),
    },
    responses: Object.fromEntries(
      Object.entries(statuses).map(([status, meaning]) => [status, response(route, Number(status), meaning)]),
    ),
  };
}

export function openApiDocument(routes: Route[], needsToken: boolean): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const route of routes) {
    const path = `${API_PREFIX}${route.path}`;
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: operation(route) };
  }
  return {
    openapi: "3.1.0",
    info: {
      title: "GPU Runtime",
      version: manifest.version,
      description: `Warm GPU stock, units and storages. Bodies are JSON of at most ${MAX_BODY_BYTES / 2 ** 20} MiB.`,
    },
    paths,
    security: needsToken ? [{ kubernetesToken: [] }] : [{}, { kubernetesToken: [] }],
    components: {
      schemas: { Error: schemaOf(errorSchema) },
      securitySchemes: {
        kubernetesToken: { type: "http", scheme: "bearer", description: "A token that your cluster accepts." },
      },
    },
  };
}
