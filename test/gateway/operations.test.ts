import { afterEach, describe, expect, it, vi } from "vitest";
import { markGrownBy, operationOf, recordIn } from "../../gateway/api/operations.ts";
import { gateway, tally, times } from "./fake-cluster.ts";

const unit = { operationID: "op", name: "lab", specName: "g1.1" };
const stock = { operationID: "op", specName: "g1.1", memory: "16Gi", gpu: 1, replicas: 2 };
const STOCK = "/operator/stock-units";
const noLeases = ({ kind }) => kind === "Lease" && 403;
const slots = (cluster) => cluster.all("GPUStockPool").map(({ spec }) => spec.replicas);

afterEach(() => vi.restoreAllMocks());

describe.each([
  ["with Leases", () => undefined],
  ["without the right to Leases", noLeases],
])("20 requests at once, %s", (_, refuse) => {
  it.each([
    ["/gpu-units", "GPUUnit", unit],
    ["/gpu-storages", "GPUStorage", { operationID: "op", size: "1Gi" }],
    ["/operator/stockpools", "GPUStockPool", { name: "a100", specName: "g1.1" }],
    [STOCK, "GPUStockPool", stock],
  ])("to %s make one object", async (path, kind, body) => {
    const { send, cluster } = gateway();
    cluster.refuse = refuse;
    expect(tally(await times(20, () => send("POST", path, body)))).toEqual({ 202: 1, 200: 19 });
    expect([...cluster.objects.values()].map((object) => object.kind)).toEqual([kind]);
  });

  it("add each operation's slots once to a pool that they share", async () => {
    const { send, cluster } = gateway();
    cluster.refuse = refuse;
    const replies = await times(20, (index) => send("POST", STOCK, { ...stock, operationID: `op-${index % 5}` }));
    expect(tally(replies)).toEqual({ 202: 5, 200: 15 });
    expect(slots(cluster)).toEqual([10]);
  });
});

describe("one operationID", () => {
  it.each([
    ["/gpu-units", (index) => ({ ...unit, name: `lab-${index}` })],
    [STOCK, (index) => ({ ...stock, specName: `g${index}` })],
  ])("sent to %s for many objects at once makes one", async (path, body) => {
    const { send, cluster } = gateway();
    expect(tally(await times(8, (index) => send("POST", path, body(index))))).toEqual({ 202: 1, 409: 7 });
    expect(cluster.objects.size).toBe(1);
  });

  it("gets the same unit from another gateway, in any order of fields and after an edit", async () => {
    const first = gateway();
    await first.send("POST", "/gpu-units", unit);
    await first.send("PUT", "/gpu-units/lab", { gpu: 2 });
    const { send } = gateway({}, first.cluster);
    const reordered = { specName: "g1.1", namespace: "runtime-instance", name: "lab", operationID: "op" };
    expect(await send("POST", "/gpu-units", reordered)).toMatchObject({ status: 200, data: { gpu: 2 } });
    expect((await send("POST", "/gpu-units", { ...unit, gpu: 2 })).error.code).toBe("operation_conflict");
    expect((await send("POST", "/gpu-units", { ...unit, operationID: "new" })).error.message).toContain("already has");
  });

  it("is free again after a refusal", async () => {
    const { send, cluster } = gateway();
    cluster.refuse = ({ verb, kind }) => verb === "create" && kind === "GPUUnit" && 422;
    expect((await send("POST", "/gpu-units", unit)).status).toBe(400);
    cluster.refuse = () => undefined;
    expect((await send("POST", "/gpu-units", { ...unit, gpu: 1 })).status).toBe(202);
  });

  it("outlasts the lock of a gateway that died", async () => {
    const { send, cluster } = gateway();
    cluster.refuse = ({ verb, kind }) => (verb === "remove" || (verb === "create" && kind === "GPUUnit")) && 500;
    expect((await send("POST", "/gpu-units", unit)).status).toBe(503);
    expect(cluster.all("Lease")).toHaveLength(1);

    cluster.refuse = () => undefined;
    let clock = 0;
    vi.spyOn(performance, "now").mockImplementation(() => (clock += 5000));
    expect((await send("POST", "/gpu-units", unit)).status).toBe(202);
    expect(cluster.all("Lease")).toEqual([]);
  });

  it("is stored in a form that later releases must still read", async () => {
    const { send, cluster } = gateway();
    await send("POST", "/gpu-units", unit);
    const { labels, annotations } = cluster.all("GPUUnit")[0].metadata;
    expect({ labels, annotations }).toMatchInlineSnapshot(`
      {
        "annotations": {
          "runtime.lokiwager.io/operation-id": "op",
          "runtime.lokiwager.io/request-hash": "990dd5b56927747e7f4b100f7f5d86a1",
        },
        "labels": {
          "runtime.lokiwager.io/operation": "0cacf69ab63cff9f4bfedc7e8ff30037",
        },
      }
    `);
  });
});

describe("adding stock", () => {
  function withPool(spec = {}) {
    const app = gateway();
    const full = { specName: "g1.1", memory: "16384Mi", gpu: 1, replicas: 3, ...spec };
    app.cluster.add("GPUStockPool", "by-hand", full, { replicas: 1 }, { namespace: "runtime-stock" });
    return app;
  }

  it("grows the spec's pool, whatever its name, and finds the job again", async () => {
    const { send } = withPool();
    const { data } = await send("POST", STOCK, { ...stock, operationID: "a/b c" });
    expect(data).toMatchObject({ id: "a/b c", status: "succeeded", type: "seed_stock_units", objectName: "by-hand" });
    expect((await send("GET", "/operator/jobs/a%2Fb%20c")).data).toEqual(data);
    expect((await send("GET", "/operator/jobs/other")).error.code).toBe("job_not_found");
    expect((await send("GET", "/operator/stockpools")).data).toMatchObject([{ name: "by-hand", replicas: 5 }]);
  });

  it.each([
    [{ memory: undefined, gpu: undefined }, 202, 5],
    [{ memory: "32Gi" }, 409, 3],
    [{ gpu: 0 }, 409, 3],
    [{ replicas: 1999 }, 409, 3],
    [{ replicas: 0 }, 400, 3],
    [{ replicas: undefined }, 400, 3],
    [{ name: "mine" }, 400, 3],
  ])("answers %j with %i", async (change, status, replicas) => {
    const { send, cluster } = withPool();
    expect((await send("POST", STOCK, { ...stock, ...change })).status).toBe(status);
    expect(slots(cluster)).toEqual([replicas]);
  });

  it("gives specs that differ only in punctuation, case or script a pool each", async () => {
    const { send, cluster } = gateway();
    const specs = ["g1.1", "g1-1", "G1.1", "大", "x".repeat(200)];
    await times(specs.length, (index) =>
      send("POST", STOCK, { ...stock, operationID: `${index}`, specName: specs[index] }),
    );
    expect(slots(cluster)).toEqual([2, 2, 2, 2, 2]);
    for (const { metadata } of cluster.all("GPUStockPool")) expect(metadata.name).toMatch(/^[a-z0-9][-a-z0-9]{0,62}$/);
  });

  it("keeps the latest 400 operations, which fit in a pool's annotations", () => {
    const id = (index) => `${index}`.padEnd(128, "大");
    const earlier = Array.from({ length: 400 }, (_, index) => ({ ...operationOf(id(index), {}), at: new Date() }));
    const full = { metadata: { annotations: { "runtime.lokiwager.io/stock-operations": JSON.stringify(earlier) } } };
    const pool = markGrownBy(full, operationOf(id(400), {}), new Date());
    expect([0, 1, 400].map((index) => recordIn(pool, id(index)) !== undefined)).toEqual([false, true, true]);
    expect(Buffer.byteLength(Object.values(pool.metadata.annotations).join())).toBeLessThan(200 * 1024);
  });
});

it("asks for a retry, and writes nothing, if it loses every race for a pool", async () => {
  const { send, cluster } = gateway();
  vi.spyOn(Math, "random").mockReturnValue(0);
  cluster.refuse = ({ verb, kind }) => verb === "create" && kind === "GPUStockPool" && 409;
  expect((await send("POST", STOCK, stock)).status).toBe(429);
  expect(cluster.objects.size).toBe(0);
});

it("finds a unit's job for a tenant who may not list stock", async () => {
  const { send, cluster } = gateway();
  await send("POST", "/gpu-units", unit);
  cluster.refuse = ({ namespace }) => namespace !== "runtime-instance" && 403;
  expect((await send("GET", "/operator/jobs/op")).data).toMatchObject({ type: "create_unit", objectName: "lab" });
  expect((await send("GET", "/operator/jobs/op?namespace=other")).status).toBe(403);
});

describe("a job in another namespace", () => {
  const pool = (namespace) => ({ operationID: "op", name: "own", specName: "g1.1", namespace });

  it("is found, unless several namespaces have its ID", async () => {
    const { send } = gateway();
    await send("POST", "/operator/stockpools", pool("team-a"));
    expect((await send("GET", "/operator/jobs/op")).data).toMatchObject({ objectNamespace: "team-a" });
    expect((await send("GET", "/operator/jobs/op?namespace=team-b")).status).toBe(404);

    await send("POST", "/operator/stockpools", pool("team-b"));
    expect((await send("GET", "/operator/jobs/op")).error.message).toContain("team-a, team-b. Add ?namespace=");
    expect((await send("GET", "/operator/jobs/op?namespace=team-b")).data.objectNamespace).toBe("team-b");
  });

  it.each([
    [["team-a", "runtime-instance"], 404],
    [["team-a"], 403],
  ])("names ?namespace= to a caller who may read only %j", async (readable, status) => {
    const { send, cluster } = gateway();
    await send("POST", "/operator/stockpools", pool("team-a"));
    cluster.refuse = ({ namespace }) => !readable.includes(namespace) && 403;
    const reply = await send("GET", "/operator/jobs/op");
    expect([reply.status, reply.error.message]).toEqual([status, expect.stringContaining("add ?namespace=")]);
    expect((await send("GET", "/operator/jobs/op?namespace=team-a")).status).toBe(200);
  });
});
