import { describe, expect, it } from "vitest";
import { gateway } from "./fake-cluster.ts";

describe("with the local kubeconfig", () => {
  it.each([
    ["curl", "127.0.0.1:8080", {}, 200],
    ["localhost", "localhost:8080", {}, 200],
    ["IPv6", "[::1]:8080", {}, 200],
    ["a typed address", "localhost:8080", { "Sec-Fetch-Site": "none" }, 200],
    ["its own page", "localhost:8080", { Origin: "http://localhost:8080" }, 200],
    ["a rebound name", "rebound.example:8080", { "Sec-Fetch-Site": "same-origin" }, 403],
    ["a name that starts like loopback", "127.0.0.1.example:8080", {}, 403],
    ["another site", "localhost:8080", { "Sec-Fetch-Site": "cross-site" }, 403],
    ["another port's page", "localhost:8080", { "Sec-Fetch-Site": "same-site" }, 403],
    ["another origin in an older browser", "localhost:8080", { Origin: "http://localhost:8888" }, 403],
    ["a sandboxed page", "localhost:8080", { Origin: "null" }, 403],
  ])("both ports answer %s", async (_, host, headers, status) => {
    const { api, proxy } = gateway();
    expect((await api.request(`http://${host}/api/v1/gpu-units`, { headers })).status).toBe(status);
    expect((await proxy.request(`http://${host}/healthz`, { headers })).status).toBe(status);
  });

  it.each(["Bearer", "Bearer  ", "Basic dTpw", ""])("the header %j does not fall back to it", async (Authorization) => {
    expect((await gateway().send("GET", "/gpu-units", undefined, { Authorization })).status).toBe(401);
  });
});

describe("with callers' tokens", () => {
  it("answers 401 on every route without one, and takes no cookie", async () => {
    const { api, cluster } = gateway({ auth: "token" });
    cluster.refuse = () => expect.unreachable();
    const { paths } = await (await api.request("/swagger/doc.json")).json();
    for (const [path, operations] of Object.entries(paths)) {
      for (const method of Object.keys(operations)) {
        const init = { method, headers: { Cookie: "gpu-runtime-token=alice" } };
        const { status, headers } = await api.request(`http://gpu.example${path.replace(/\{.*\}/, "x")}`, init);
        expect([path, status, headers.get("WWW-Authenticate")]).toEqual([path, 401, "Bearer"]);
      }
    }
    expect((await api.request("http://10.0.0.1/healthz")).status).toBe(200);
  });

  it("counts in health only what the caller may list, and logs no token", async () => {
    const { send, cluster, log } = gateway({ auth: "token" });
    cluster.add("GPUUnit", "mine", {});
    cluster.add("GPUUnit", "theirs", {}, {}, { namespace: "other" });
    cluster.add("GPUStockPool", "a", {}, { available: 2, warming: 1, allocated: 4 }, { namespace: "runtime-stock" });
    cluster.refuse = ({ token, namespace }) => token !== "admin-token" && namespace !== "runtime-instance" && 403;
    const health = async (token) =>
      (await send("GET", "/health", undefined, { Authorization: `bearer ${token}` })).data;
    const common = { startedAt: expect.any(String), uptimeSeconds: expect.any(Number), kubernetesConnected: true };
    expect(await health("admin-token")).toEqual({ ...common, nodeCount: 0, stockUnitCount: 3, activeUnitCount: 2 });
    expect(await health("tenant-token")).toEqual({ ...common, activeUnitCount: 1 });
    expect(JSON.parse(log[0])).toMatchObject({ method: "GET", path: "/api/v1/health", status: 200 });
    expect(log.join()).not.toContain("-token");
  });
});

it.each([
  ["GET", "/nothing", undefined, {}, 404, "not_found"],
  ["PATCH", "/gpu-units/lab", undefined, {}, 405, "method_not_allowed"],
  ["GET", "/gpu-units/..%2Fsecrets", undefined, {}, 400, "invalid_request"],
  ["POST", "/gpu-units", "{}", { "Content-Type": "text/plain" }, 415, "invalid_request"],
  ["POST", "/gpu-units", " ".repeat(2 ** 20 + 1), {}, 413, "body_too_large"],
])("answers %s %s in the shape of every error (%#)", async (method, path, body, headers, status, code) => {
  expect(await gateway().send(method, path, body, headers)).toMatchObject({ status, error: { code } });
});

it("tells a caller nothing of a bug", async () => {
  const { send, cluster, log } = gateway();
  cluster.refuse = () => {
    throw new TypeError("an inner detail");
  };
  const reply = await send("GET", "/gpu-units");
  expect(reply.status).toBe(500);
  expect(reply.error.message).not.toContain("inner");
  expect(log.join()).toContain("an inner detail");
});
