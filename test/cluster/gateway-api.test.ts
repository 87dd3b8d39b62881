import { beforeAll, describe, expect, it } from "vitest";
import { PUBLIC_KEY, tally, times } from "../gateway/fake-cluster.ts";
import { bearer, runGateway } from "../gateway/real.ts";
import { describeCluster } from "../harness/index.ts";

const STOCK = "/operator/stock-units";

describeCluster("the gateway's API", { nodes: { a: { gpus: 8 } } }, (cluster) => {
  let gateways = [];
  const send = (index, method, path, body?, as = cluster) => gateways[index % 2].send(method, path, body, as);
  const names = async (kind, namespace = "runtime-instance") =>
    (await cluster.list(kind, { namespace })).map(({ metadata }) => metadata.name);
  const slotsOf = async (specName) =>
    (await cluster.list("GPUStockPool", { namespace: "runtime-stock" }))
      .filter(({ spec }) => spec.specName === specName)
      .map(({ spec }) => spec.replicas);

  beforeAll(async () => {
    gateways = await times(2, (index) => runGateway(cluster, `gateway-${index}`, "--auth=token"));
  });

  describe("over two gateways", () => {
    const slots = { specName: "g1.1", memory: "1Gi", gpu: 1 };
    const creates = [
      [STOCK, { operationID: "seed", ...slots, replicas: 2 }, { replicas: 3 }],
      [STOCK, { operationID: "more", ...slots, replicas: 1 }, { replicas: 3 }],
      ["/operator/stockpools", { name: "small", specName: "small" }, { replicas: 3 }],
      ["/gpu-units", { operationID: "unit", name: "once", specName: "g1.1" }, { name: "twice" }],
      ["/gpu-storages", { operationID: "storage", size: "1Gi" }, { size: "2Gi" }],
    ];

    it("carries 20 identical creates out once, and refuses a changed body, also after a restart", async () => {
      for (const [path, body, change] of creates) {
        expect(tally(await times(20, (index) => send(index, "POST", path, body)))).toEqual({ 202: 1, 200: 19 });
        expect((await send(0, "POST", path, { ...body, ...change })).status).toBe(409);
      }
      await Promise.all(gateways.map(({ daemon }) => daemon.stop().then(() => daemon.start())));
      for (const [path, body, change] of creates) {
        expect((await send(0, "POST", path, { ...body, ...change })).error.code).toBe("operation_conflict");
        expect((await send(1, "POST", path, body)).status).toBe(200);
      }
      expect([await slotsOf("g1.1"), await slotsOf("small")]).toEqual([[3], [1]]);
      expect(await names("GPUUnit")).toEqual(["once"]);
      expect(await names("GPUStorage")).toHaveLength(1);
      expect((await send(1, "GET", "/operator/jobs/more")).data.status).toBe("succeeded");
    });

    it("adds the slots of 20 different operations to one new pool", async () => {
      const add = (index) => send(index, "POST", STOCK, { operationID: `add-${index}`, specName: "cpu", replicas: 1 });
      expect(tally(await times(20, add))).toEqual({ 202: 20 });
      expect(await slotsOf("cpu")).toEqual([20]);
    });

    it("makes one unit of one operationID that is sent with 20 names, and leaves no lock", async () => {
      const namespace = await cluster.namespace("race");
      const body = (index) => ({ operationID: "shared", name: `unit-${index}`, namespace, specName: "none" });
      const replies = await times(20, (index) => send(index, "POST", "/gpu-units", body(index)));
      expect(tally(replies)).toEqual({ 202: 1, 409: 19 });
      expect(await names("GPUUnit", namespace)).toHaveLength(1);
      expect(await names("Lease", namespace)).toEqual([]);
    });
  });

  it("keeps a tenant from listing, changing or browsing another's objects", async () => {
    const [alice, bob] = [
      await cluster.tenant(await cluster.namespace("alice")),
      await cluster.tenant(await cluster.namespace("bob")),
    ];
    const unit = { operationID: "first", name: "lab", specName: "none" };
    const storage = { name: "data", size: "1Gi", accessor: { enabled: true } };
    expect((await send(0, "POST", "/gpu-units?namespace=alice", unit, alice)).status).toBe(202);
    expect((await send(0, "POST", "/gpu-storages?namespace=alice", storage, alice)).status).toBe(202);
    await cluster.untilObject("GPUStorage", "alice/data", ({ status }) => status?.accessor?.phase === "Ready");

    for (const [method, path, body] of [
      ["GET", "/gpu-units"],
      ["GET", "/gpu-units/lab"],
      ["POST", "/gpu-units", unit],
      ["PUT", "/gpu-units/lab", { suspend: true }],
      ["DELETE", "/gpu-units/lab"],
      ["GET", "/gpu-storages"],
      ["GET", "/gpu-storages/data"],
      ["POST", "/gpu-storages", { ...storage, name: "planted" }],
      ["PUT", "/gpu-storages/data", { size: "2Gi" }],
      ["POST", "/gpu-storages/data/recover"],
      ["DELETE", "/gpu-storages/data"],
      ["GET", "/operator/jobs/first"],
      ["GET", "/operator/stockpools"],
      ["POST", STOCK, { operationID: "mine", specName: "g1.1", replicas: 1 }],
    ]) {
      const { status } = await send(0, method, `${path}?namespace=alice`, body, bob);
      expect([method, path, status]).toEqual([method, path, 403]);
    }
    const browse = async (headers) => (await fetch(`${gateways[0].proxy}/storage/alice/data/`, { headers })).status;
    expect([await browse(bearer(bob)), await browse({}), await browse({ Authorization: "Bearer x" })]).toEqual([
      403, 401, 401,
    ]);

    expect((await send(1, "POST", "/gpu-units?namespace=bob", unit, bob)).status).toBe(202);
    const own = await send(1, "GET", "/gpu-units?namespace=alice", undefined, alice);
    expect(own.data).toMatchObject([{ name: "lab", generation: 1 }]);
    expect(await names("GPUStorage", "alice")).toEqual(["data"]);
    const { data: health } = await send(0, "GET", "/health?namespace=bob", undefined, bob);
    expect([health.kubernetesConnected, health.activeUnitCount, health.nodeCount]).toEqual([true, 1, undefined]);
  });

  it("finds the job of a pool in another namespace, and tells a tenant to name it", async () => {
    const namespace = await cluster.namespace("elsewhere");
    await send(0, "POST", "/operator/stockpools", { name: "far", namespace, specName: "far", replicas: 0 });
    expect((await send(1, "GET", "/operator/jobs/far")).data).toMatchObject({ objectNamespace: namespace });
    const tenant = await cluster.tenant(namespace);
    expect((await send(1, "GET", "/operator/jobs/far", undefined, tenant)).error.message).toContain("?namespace=");
    expect((await send(1, "GET", `/operator/jobs/far?namespace=${namespace}`, undefined, tenant)).status).toBe(200);
  });

  it("words Kubernetes' own refusals, and lets a storage go once its unit is deleted", async () => {
    const namespace = await cluster.namespace("refusals");
    const ssh = { enabled: true, authorizedKeys: [PUBLIC_KEY], serverAddr: "frps.example", token: "inline-secret" };
    const storageMounts = [{ name: "data", mountPath: "/data" }];
    const unit = { operationID: "a", name: "lab", specName: "g1.1", ssh, storageMounts };
    const at = (method, path, body?) => send(0, method, `${path}?namespace=${namespace}`, body);
    await at("POST", "/gpu-storages", { name: "data", size: "2Gi" });
    await at("POST", "/gpu-units", unit);
    await cluster.untilObject("GPUStorage", `${namespace}/data`, ({ status }) => status?.capacity && status.mountedBy);

    const replies = [
      await at("PUT", "/gpu-units/lab", { specName: "other" }),
      await at("PUT", "/gpu-storages/data", { size: "1Gi" }),
      await at("POST", "/gpu-units", { ...unit, operationID: "b", name: "second" }),
      await send(0, "POST", "/gpu-units?namespace=nowhere", { operationID: "a", specName: "a" }),
    ];
    expect(replies.map(({ status, error }) => `${status} ${error.message}`)).toEqual([
      expect.stringMatching(/^400 .*specName.*cannot be changed/),
      expect.stringMatching(/^400 .*cannot shrink/),
      expect.stringMatching(/^409 .*lab has it/),
      expect.stringMatching(/^404 .*"nowhere" not found/),
    ]);
    expect(JSON.stringify([replies, await at("GET", "/gpu-units"), gateways[0].daemon.log()])).not.toContain(ssh.token);

    expect((await at("DELETE", "/gpu-units/lab")).status).toBe(204);
    expect((await at("DELETE", "/gpu-storages/data")).status).toBe(204);
  });

  it("counts the cluster, and answers 503 while it is unreachable", async () => {
    const units = (await cluster.kubectl(["get", "gpuunits", "-A", "-o", "name"])).trim().split("\n");
    expect((await send(0, "GET", "/health")).data).toMatchObject({ nodeCount: 1, activeUnitCount: units.length });
    await cluster.plane.apiServer.kill();
    expect(await send(0, "GET", "/gpu-units")).toMatchObject({ status: 503, error: { code: "operator_unavailable" } });
    expect((await send(0, "GET", "/health")).data).toMatchObject({
      kubernetesConnected: false,
      kubeError: "Cannot reach Kubernetes: ECONNREFUSED.",
    });
  });
});
