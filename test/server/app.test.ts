import { Writable } from "node:stream";
import { pino } from "pino";
import { describe, expect, it } from "vitest";
import { type AppOptions, createApp, hooksByKind } from "../../hooks/index.ts";
import { aPool, aStorage, aUnit, clusterWith } from "../fixtures.ts";

const SECRET = "hunter2-do-not-log";
const cluster = clusterWith(aPool("small"), aStorage("data"), aUnit("notebook", { mounts: ["data"] }));
const request = cluster.request("GPUUnit", "notebook");
const { parent } = request;

function serve(options: AppOptions = {}) {
  const logs: string[] = [];
  const sink = new Writable({ write: (line, _encoding, done) => done(void logs.push(String(line))) });
  const app = createApp({ logger: pino({ level: "debug" }, sink), ...options });
  const post = (path, body, headers?) =>
    app.request(path, { method: "POST", headers, body: typeof body === "string" ? body : JSON.stringify(body) });
  return { app, post, logs };
}

const failingWith = (fault: () => never) => ({ hooks: { GPUUnit: { ...hooksByKind.GPUUnit, sync: fault } } });

describe("the hook routes", () => {
  const { app, post } = serve();

  it.each([
    ["pool", "GPUStockPool", "small"],
    ["unit", "GPUUnit", "notebook"],
    ["storage", "GPUStorage", "data"],
  ] as const)("answer for a %s at rest with the children and status that it has", async (route, kind, name) => {
    const body = { ...cluster.request(kind, name), controller: {}, finalizing: false };
    const { children, status } = await (await post(`/${route}/sync`, body)).json();
    expect(children.map((child) => `${child.kind}/${child.metadata.name}`).sort()).toEqual(
      cluster.childrenOf(kind, name),
    );
    expect(status).toEqual(body.parent.status);

    const { relatedResources } = await (await post(`/${route}/customize`, { parent: body.parent })).json();
    expect(relatedResources).toContainEqual(expect.objectContaining({ resource: "configmaps" }));
  });

  const service = { apiVersion: "v1", kind: "Service", metadata: { name: "web", namespace: "runtime-instance" } };
  it.each([
    ["", "the body is not valid JSON"],
    ['{"parent": 1,}', "the body is not valid JSON"],
    [[], "the body must be a JSON object"],
    [{ children: {} }, "parent must be a JSON object"],
    [{ ...request, parent: { ...parent, kind: "GPUStorage" } }, "parent.kind must be GPUUnit on this route"],
    [
      { ...request, parent: { ...parent, metadata: { name: "a", namespace: "b" } } },
      "parent.metadata.uid must be a non-empty string",
    ],
    [{ parent }, "children must be a JSON object"],
    [{ ...request, related: { "Pod.v1": [] } }, 'related["Pod.v1"] must be a JSON object'],
    [
      { parent, children: { "Service.v1": { "runtime-instance/web": null } } },
      'children["Service.v1"]["runtime-instance/web"] must be an object',
    ],
    [
      { parent, children: { "Pod.v1": { "runtime-instance/web": service } } },
      'children["Pod.v1"]["runtime-instance/web"] must have the kind and apiVersion of its group',
    ],
    [
      { parent, children: { "Service.v1": { web: service } } },
      `children["Service.v1"]["web"] must be keyed by namespace/name: set the hook's version to v2`,
    ],
  ])("refuse a malformed request with its cause (%#)", async (body, message) => {
    const response = await post("/unit/sync", body);
    expect([response.status, await response.json()]).toEqual([400, { error: { code: "MalformedRequest", message } }]);
  });

  it("say where the hooks are, and which method they take", async () => {
    const [missing, wrongMethod] = [await post("/sync", request), await app.request("/unit/sync")];
    expect([missing.status, await missing.text()]).toEqual([404, expect.stringContaining("/{pool,unit,storage}/")]);
    expect([wrongMethod.status, wrongMethod.headers.get("allow")]).toEqual([405, "POST"]);
  });

  it("refuse a body over the limit, whether or not it states its length", async () => {
    const { post } = serve({ maxBodyMib: 1 });
    const stated = await post("/pool/sync", "{}", { "content-length": String(2 ** 20 + 1) });
    const streamed = await post("/pool/sync", " ".repeat(2 ** 20 + 1));
    expect([stated.status, streamed.status]).toEqual([413, 413]);
    expect((await stated.json()).error.message).toBe("the body is over the limit of 1 MiB: raise --max-body-mib");
  });
});

describe("a hook that throws", () => {
  it("is answered with 500 and no children, and is logged with its parent", async () => {
    const { post, logs } = serve(
      failingWith(() => {
        throw new RangeError("out of slots");
      }),
    );
    const response = await post("/unit/sync", request);
    expect([response.status, Object.keys(await response.json())]).toEqual([500, ["error"]]);
    expect(JSON.parse(logs[0])).toMatchObject({
      parent: "runtime-instance/notebook",
      error: "RangeError: out of slots",
    });
  });
});

it("turns an answer that leaves out a PVC into a 500", async () => {
  const forgetful = { ...hooksByKind.GPUStorage, sync: () => ({ children: [], status: {} }) };
  const { post, logs } = serve({ hooks: { GPUStorage: forgetful } });
  expect((await post("/storage/sync", cluster.request("GPUStorage", "data"))).status).toBe(500);
  expect(logs[0]).toContain("the answer would delete PersistentVolumeClaim data");
});

describe("logs and error bodies", () => {
  const secretive = { ...request, parent: { ...parent, spec: { ...parent.spec, ssh: { token: SECRET } } } };
  it.each([
    ["an answered request", {}, secretive],
    ["a body that is not JSON", {}, `{"token": ${SECRET}}`],
    ["a parser's error inside a hook", failingWith(() => JSON.parse(SECRET) as never), secretive],
    [
      "an error that carries the request",
      failingWith(() => {
        throw Object.assign(new Error("no"), { secretive });
      }),
      secretive,
    ],
  ])("hold nothing from %s", async (_title, options, body) => {
    const { post, logs } = serve(options);
    const response = await post("/unit/sync", body);
    expect(logs).toHaveLength(1);
    expect(logs[0] + (response.ok ? "" : await response.text())).not.toContain("hunter2");
  });
});

it("counts calls, errors and latency by hook", async () => {
  const { app, post } = serve();
  await post("/unit/sync", request);
  await post("/unit/sync", "{");
  expect((await (await app.request("/metrics")).text()).split("\n")).toEqual(
    expect.arrayContaining([
      'gpu_runtime_hook_calls_total{kind="unit",hook="sync"} 2',
      'gpu_runtime_hook_calls_total{kind="pool",hook="customize"} 0',
      'gpu_runtime_hook_errors_total{kind="unit",hook="sync",code="400"} 1',
      'gpu_runtime_hook_errors_total{kind="unit",hook="sync",code="500"} 0',
      'gpu_runtime_hook_duration_seconds_count{kind="unit",hook="sync"} 2',
    ]),
  );
});
