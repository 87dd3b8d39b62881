import { Validator } from "@seriousme/openapi-schema-validator";
import { Ajv2020 } from "ajv/dist/2020.js";
import { expect, it } from "vitest";
import { gateway } from "./fake-cluster.ts";

const document = await (await gateway().api.request("/swagger/doc.json")).json();
const ajv = new Ajv2020({ strict: false, validateFormats: false });
const faults = (schema, value) => (ajv.validate(schema, value) ? "none" : ajv.errorsText());
const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
  Object.entries(methods).map(([method, operation]) => ({ path, method, ...operation })),
);

it("is a valid OpenAPI document", async () => {
  expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true });
});

it.each(operations)("$operationId takes its own example, and answers as documented", async (operation) => {
  const { send, cluster } = gateway();
  cluster.add("GPUUnit", "x", { specName: "a" });
  const failed = { prepare: { phase: "Failed" } };
  const annotations = { "runtime.lokiwager.io/operation-id": "x" };
  cluster.add("GPUStorage", "x", { size: "1Gi" }, failed);
  cluster.add("GPUStockPool", "x", { specName: "a" }, undefined, { namespace: "runtime-stock", annotations });

  const body = operation.requestBody?.content["application/json"];
  if (body) expect(faults(body.schema, body.example)).toBe("none");
  const path = operation.path.replace("/api/v1", "").replace(/\{.*\}/, "x");
  const { status, ...reply } = await send(operation.method.toUpperCase(), path, body?.example);
  expect(status).toBeLessThan(300);
  const schema = operation.responses[status].content?.["application/json"].schema ?? { maxProperties: 0 };
  expect(faults(schema, reply)).toBe("none");
});

it("documents a PUT as a merge patch", () => {
  const { schema } = document.paths["/api/v1/gpu-units/{name}"].put.requestBody.content["application/json"];
  expect(faults(schema, { ssh: { token: null }, nodeSelector: { disk: null } })).toBe("none");
  expect(faults(schema, { ssh: { tokn: "x" } })).not.toBe("none");
  expect(schema.properties.suspend.anyOf[0]).toEqual({ type: "boolean" });
});

it("serves everything that the Swagger page loads", async () => {
  const { api } = gateway({ auth: "token" });
  const page = await (await api.request("/swagger/index.html")).text();
  const links = [...page.matchAll(/(?:src|href)="(.*?)"/g)].map(([, link]) => `/swagger/${link}`);
  expect(await Promise.all(links.map(async (link) => (await api.request(link)).status))).toEqual([200, 200, 200, 200]);
});
