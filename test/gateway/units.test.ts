import { describe, expect, it } from "vitest";
import { gateway, PUBLIC_KEY } from "./fake-cluster.ts";

const unit = { operationID: "op", name: "lab", specName: "g1.1" };
const mounting = (...names) => ({ storageMounts: names.map((name) => ({ name, mountPath: `/${name}` })) });
const ssh = { enabled: true, authorizedKeys: [PUBLIC_KEY], token: "tunnel-secret" };

describe("creating a unit", () => {
  it("stores the spec as it was written, in the default namespace", async () => {
    const { send, cluster } = gateway();
    const reply = await send("POST", "/gpu-units", { ...unit, memory: "0.5Gi", image: null });
    expect(reply).toMatchObject({
      status: 202,
      data: { name: "lab", namespace: "runtime-instance", phase: "Pending" },
    });
    expect(cluster.all("GPUUnit").map(({ spec }) => spec)).toEqual([{ specName: "g1.1", memory: "0.5Gi" }]);
  });

  it("makes a name that is left out from the operationID", async () => {
    const { data } = await gateway().send("POST", "/gpu-units?namespace=team", { ...unit, name: undefined });
    expect(data).toMatchObject({ name: expect.stringMatching(/^op-[0-9a-f]{16}$/), namespace: "team" });
  });

  it.each([
    [{ ...unit, operationID: undefined }, "operationID: is required"],
    [{ ...unit, operationID: 7 }, "operationID: "],
    [{ ...unit, operationID: "x".repeat(129) }, "operationID: "],
    [{ ...unit, specName: undefined }, "specName: is required"],
    [{ ...unit, name: "Lab" }, "name: must be at most 63 lower-case"],
    [{ ...unit, namespace: "../x" }, "namespace: must be"],
    [{ ...unit, imagee: "x" }, "imagee: is not a field"],
    [{ ...unit, ssh: { keys: [] } }, "ssh.keys: is not a field"],
    [{ ...unit, memory: "16GB" }, "memory: must be a size"],
    [{ ...unit, cpu: 0.5 }, '"0.5"'],
    [{ ...unit, template: { ports: [{ name: "http", port: 0 }] } }, "template.ports[0].port: "],
    [{ ...unit, access: { primaryPort: "web" } }, "access.primaryPort: names no port"],
    ['{"operationID":"op","specName":"a","__proto__":{"image":"x"}}', "__proto__: is not a field"],
    ["[]", "must be a JSON object"],
    ['{"name":', "not valid JSON"],
    [`{"operationID":"op","a":${'{"a":'.repeat(9000)}1${"}".repeat(9001)}`, "nested more than"],
    [`{"operationID":"op","a":${"[".repeat(9000)}${"]".repeat(9000)}}`, "nested more than"],
  ])("refuses bad body %#, and writes nothing", async (body, message) => {
    const { send, cluster } = gateway();
    const error = { code: "invalid_request", message: expect.stringContaining(message) };
    expect(await send("POST", "/gpu-units", body)).toEqual({ status: 400, error });
    expect(cluster.writes).toEqual([]);
  });
});

describe("a unit's storages", () => {
  it.each([
    ["a running unit", {}, {}, 409],
    ["a suspended unit", {}, { suspend: true }, 202],
    ["an expired unit", {}, { expiresAt: "2020-01-01T00:00:00Z" }, 202],
    ["a running unit, if it is ReadWriteMany", { accessMode: "ReadWriteMany" }, {}, 202],
  ])("when named by %s", async (_, storage, other, status) => {
    const { send, cluster } = gateway();
    cluster.add("GPUStorage", "data", storage);
    cluster.add("GPUUnit", "other", { ...mounting("data"), ...other });
    expect((await send("POST", "/gpu-units", { ...unit, ...mounting("data") })).status).toBe(status);
  });

  it("must exist", async () => {
    const { error } = await gateway().send("POST", "/gpu-units", { ...unit, ...mounting("data") });
    expect(error.code).toBe("gpustorage_not_found");
  });

  it("are checked when it starts again, but not when it is only edited", async () => {
    const { send, cluster } = gateway();
    cluster.add("GPUStorage", "data", {});
    cluster.add("GPUUnit", "other", mounting("data"));
    cluster.add("GPUUnit", "lab", { specName: "a", ...mounting("data") });
    expect((await send("PUT", "/gpu-units/lab", { image: "python:3.13" })).status).toBe(200);
    expect((await send("PUT", "/gpu-units/lab", { suspend: true })).status).toBe(200);
    expect((await send("PUT", "/gpu-units/lab", { suspend: false })).error.message).toContain("other has it");
  });
});

describe("changing a unit", () => {
  function withUnit(spec) {
    const app = gateway();
    app.cluster.add("GPUUnit", "lab", { specName: "a", ...spec });
    return { ...app, spec: () => app.cluster.all("GPUUnit")[0].spec };
  }

  it("merges objects, replaces lists and removes what is null", async () => {
    const { send, spec } = withUnit({ ssh, image: "python:3.12", expiresAt: "2030-01-01T00:00:00Z" });
    const authorizedKeys = [PUBLIC_KEY.replace("first", "second")];
    await send("PUT", "/gpu-units/lab", { name: "lab", ssh: { authorizedKeys }, expiresAt: null });
    expect(spec()).toEqual({ specName: "a", image: "python:3.12", ssh: { ...ssh, authorizedKeys } });
  });

  it("keeps both of two changes made at once, and a field from newer CRDs", async () => {
    const { send, spec } = withUnit({ later: 1 });
    await Promise.all([send("PUT", "/gpu-units/lab", { gpu: 1 }), send("PUT", "/gpu-units/lab", { cpu: 2 })]);
    expect(spec()).toEqual({ specName: "a", later: 1, gpu: 1, cpu: 2 });
  });

  it.each([
    [{ expires: null }, 400],
    [{ ssh: { tokn: null } }, 400],
    [{ ssh: { authorizedKeys: [] } }, 400],
    [{ specName: null }, 400],
    [{ name: "other" }, 400],
    [{ ssh: { enabled: true } }, 200],
  ])("writes nothing for %j", async (body, status) => {
    const { send, cluster } = withUnit({ ssh });
    expect((await send("PUT", "/gpu-units/lab", body)).status).toBe(status);
    expect(cluster.writes).toEqual([]);
  });

  it("deletes in the namespace that is named, and never guesses", async () => {
    const { send, cluster } = withUnit({});
    cluster.add("GPUUnit", "lab", {}, undefined, { namespace: "team" });
    for (const query of ["namspace=team", "namespace=", "namespace=team&namespace=b"]) {
      expect((await send("DELETE", `/gpu-units/lab?${query}`)).status).toBe(400);
    }
    expect((await send("DELETE", "/gpu-units/lab", { Namespace: "team" })).status).toBe(400);
    expect(await send("DELETE", "/gpu-units/lab", { namespace: "team" })).toEqual({ status: 204 });
    expect(cluster.all("GPUUnit").map(({ metadata }) => metadata.namespace)).toEqual(["runtime-instance"]);
    expect((await send("GET", "/gpu-units/lab?namespace=team")).error.code).toBe("gpuunit_not_found");
  });
});

it("shows a unit flat", async () => {
  const { send, cluster } = gateway();
  const conditions = [{ type: "Ready", reason: "UnitReady", message: "It runs." }];
  cluster.add("GPUUnit", "lab", { specName: "a" }, { phase: "Ready", slot: 0, ssh: { phase: "Disabled" }, conditions });
  expect((await send("GET", "/gpu-units")).data).toEqual([
    {
      name: "lab",
      namespace: "runtime-instance",
      specName: "a",
      generation: 1,
      phase: "Ready",
      readyReplicas: 0,
      slot: 0,
      sshStatus: { phase: "Disabled" },
      reason: "UnitReady",
      message: "It runs.",
      conditions,
    },
  ]);
});

it("keeps an inline SSH token out of every reply and log line", async () => {
  const { send, log, cluster } = gateway();
  const replies = [
    await send("POST", "/gpu-units", { ...unit, ssh }),
    await send("POST", "/gpu-units", { ...unit, ssh }),
    await send("POST", "/gpu-units", { ...unit, ssh, gpu: 1 }),
    await send("POST", "/gpu-units", { ...unit, ssh: { ...ssh, token: "tunnel-secret".repeat(1000) } }),
    await send("POST", "/gpu-units", '{"token": tunnel-secret}'),
    await send("PUT", "/gpu-units/lab", { gpu: 1 }),
    await send("GET", "/gpu-units/lab"),
    await send("GET", "/gpu-units"),
  ];
  expect(replies.map(({ status }) => status)).toEqual([202, 200, 409, 400, 400, 200, 200, 200]);
  expect(log).toHaveLength(replies.length);
  expect(JSON.stringify([replies, log])).not.toContain("tunnel-");
  expect(cluster.all("GPUUnit")[0].spec.ssh.token).toBe("tunnel-secret");
});
