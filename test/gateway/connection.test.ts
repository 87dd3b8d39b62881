import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { Agent } from "node:https";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { json } from "node:stream/consumers";
import { HttpMethod, RequestContext } from "@kubernetes/client-node";
import { pino } from "pino";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { loadCredentials } from "../../gateway/kube/kubeconfig.ts";
import { transport } from "../../gateway/kube/transport.ts";
import { startGateway } from "../../gateway/run.ts";
import { defaultGatewaySettings } from "../../gateway/settings.ts";
import { PUBLIC_KEY, times } from "./fake-cluster.ts";

const folder = mkdtempSync(join(tmpdir(), "gateway-"));
let answer: (request) => unknown;
const apiServer = createServer(async (request, response) => {
  const [status, body] = await answer(request);
  const type = typeof body === "string" ? "text/plain" : "application/json";
  response.writeHead(status, { "Content-Type": type }).end(typeof body === "string" ? body : JSON.stringify(body));
});
beforeAll(() => once(apiServer.listen(0, "127.0.0.1"), "listening"));
afterAll(() => {
  apiServer.close();
  rmSync(folder, { recursive: true });
});

function kubeconfig(name, user = { token: "own" }) {
  const cluster = { server: `http://127.0.0.1:${apiServer.address().port}`, "insecure-skip-tls-verify": true };
  const contexts = [{ name, context: { cluster: "shared", user: name } }];
  const config = {
    "current-context": name,
    clusters: [{ name: "shared", cluster }],
    users: [{ name, user }],
    contexts,
  };
  writeFileSync(join(folder, name), JSON.stringify(config));
  return join(folder, name);
}

async function start(settings = {}) {
  const ports = { host: "127.0.0.1", apiPort: 0, storagePort: 0 };
  const all = { ...defaultGatewaySettings, ...ports, kubeconfig: kubeconfig("a"), ...settings };
  const running = await startGateway(all, pino({ level: "silent" }));
  onTestFinished(() => running.close());
  const send = async (path, init = {}) => {
    const reply = await fetch(`http://127.0.0.1:${running.apiPort}/api/v1${path}`, init);
    return { status: reply.status, ...(await reply.json()) };
  };
  return { ...running, send };
}

describe("credentials", () => {
  it("sends each caller's token with their own calls, and the kubeconfig's only for a caller who has none", async () => {
    answer = ({ headers }) => [200, { items: [{ metadata: { name: headers.authorization }, spec: {} }] }];
    const { send } = await start();
    const tokens = [undefined, "alice", "bob", undefined, "carol"];
    const replies = await times(tokens.length, (index) =>
      send("/gpu-units", { headers: tokens[index] ? { Authorization: `Bearer ${tokens[index]}` } : {} }),
    );
    expect(replies.map(({ data }) => data[0].name)).toEqual(tokens.map((token) => `Bearer ${token ?? "own"}`));
  });

  it.each([
    ["kubeconfig", "alice"],
    ["token", "alice"],
    ["token", undefined],
  ])("with --auth %s, lends caller %s neither a certificate nor a password", async (auth, token) => {
    const user = { "client-certificate-data": "YQ==", "client-key-data": "YQ==", username: "u", password: "p" };
    const options = {};
    await loadCredentials({ auth, kubeconfig: kubeconfig("a", user) }, {})(token).applyToHTTPSOptions(options);
    expect([options.cert, options.key, options.auth]).toEqual([undefined, undefined, undefined]);
    expect(options.headers?.Authorization).toBe(token && `Bearer ${token}`);
  });

  it("shares a connection between tokens, and never with a client certificate", async () => {
    const agentFor = async (options) => {
      const request = new RequestContext("https://127.0.0.1/", HttpMethod.GET);
      request.setAgent(new Agent(options));
      return (await transport.pre(request)).getAgent();
    };
    const plain = await agentFor({ ca: Buffer.from("ca") });
    expect(await agentFor({ ca: Buffer.from("ca") })).toBe(plain);
    expect(await agentFor({ ca: Buffer.from("ca"), cert: Buffer.from("admin") })).not.toBe(plain);
  });

  it("merges KUBECONFIG's files as kubectl does", () => {
    const env = { KUBECONFIG: [join(folder, "missing"), kubeconfig("a"), kubeconfig("b")].join(delimiter) };
    const userOf = (context) => loadCredentials({ auth: "kubeconfig", context }, env)().getCurrentUser().name;
    expect([userOf(undefined), userOf("b")]).toEqual(["a", "b"]);
    expect(() => userOf("c")).toThrow("Give --context one of: a, b");
  });

  it("never takes a pod's service account for a kubeconfig", () => {
    const env = { KUBECONFIG: join(folder, "missing"), KUBERNETES_SERVICE_HOST: "127.0.0.1" };
    expect(() => loadCredentials({ auth: "kubeconfig" }, env)).toThrow("in a pod --auth token");
  });

  it("does not quote a damaged kubeconfig", () => {
    const path = join(folder, "damaged");
    writeFileSync(path, "token: secret\n  bad: [");
    expect(() => loadCredentials({ auth: "kubeconfig", kubeconfig: path }, {})).toThrow(/^(?!.*secret)cannot read/s);
  });
});

describe("Kubernetes' refusals", () => {
  it.each([
    [401, { message: "Unauthorized" }, 401, "may have expired"],
    [403, { message: "exceeded quota" }, 403, "exceeded quota"],
    [422, { message: "spec.size: Invalid value" }, 400, "spec.size"],
    [429, "slow down", 429, "status 429"],
    [404, "404 page not found", 503, "not installed"],
    [500, { message: "etcd is down" }, 503, "etcd is down"],
  ])("turn %i %j into %i", async (theirs, body, status, message) => {
    answer = () => [theirs, body];
    const reply = await (await start()).send("/gpu-units/lab");
    expect(reply).toMatchObject({ status, error: { message: expect.stringContaining(message) } });
  });

  it("lose the SSH token that they quote, even one that the request did not hold", async () => {
    const ssh = { enabled: true, authorizedKeys: [PUBLIC_KEY], token: 'se"cret' };
    const stored = { kind: "GPUUnit", metadata: { name: "lab", namespace: "a" }, spec: { specName: "a", ssh } };
    answer = async (request) =>
      request.method === "GET" ? [200, stored] : [422, { message: JSON.stringify((await json(request)).spec) }];
    const put = { method: "PUT", headers: { "Content-Type": "application/json" }, body: '{"gpu":1}' };
    expect((await (await start()).send("/gpu-units/lab", put)).error.message).toContain('"token":"[hidden]"');
  });
});

describe("the process", () => {
  it.each(["0.0.0.0", "::", "gpu.example"])("does not start on %s with the kubeconfig's rights", async (host) => {
    await expect(start({ host })).rejects.toThrow("add --auth token");
  });

  it("names the flag of a port that is taken", async () => {
    await expect(start({ storagePort: apiServer.address().port })).rejects.toThrow("Choose another --storage-port");
  });

  it("answers a request under way before it stops", async () => {
    const { send, close } = await start();
    let closed: Promise<unknown>;
    answer = () => {
      closed = close();
      return [200, { items: [] }];
    };
    expect(await send("/gpu-units")).toEqual({ status: 200, data: [] });
    await closed;
    await expect(send("/gpu-units")).rejects.toThrow("fetch failed");
  });
});
