import { once } from "node:events";
import { Agent, request } from "node:http";
import { text } from "node:stream/consumers";
import { describe, expect, it } from "vitest";
import { createApp, defaultSettings, startServer } from "../../hooks/index.ts";
import { serveCommand } from "../../hooks/server/command.ts";
import { settingsFrom } from "../../hooks/server/flags.ts";
import { aPool, clusterWith } from "../fixtures.ts";

const host = "127.0.0.1";
const body = JSON.stringify(clusterWith(aPool("small")).request("GPUStockPool", "small"));

/** Resolves once the server has the headers, with the body still to come. */
async function beginSync(port: number, length: number) {
  const headers = { "content-length": length, expect: "100-continue" };
  const call = request({
    host,
    port,
    path: "/pool/sync",
    method: "POST",
    headers,
    agent: new Agent({ keepAlive: true }),
  });
  await once(call, "continue");
  return call;
}

describe("the server on a port", () => {
  it("keeps an idle connection for longer than Metacontroller's 90 seconds", async () => {
    const server = await startServer({ host, port: 0 });
    const [response] = await once((await beginSync(server.port, body.length)).end(body), "response");
    await server.close();
    expect(Number(/timeout=(\d+)/.exec(response.headers["keep-alive"])?.[1])).toBeGreaterThan(90);
  });

  it("answers 413 without waiting for the body", async () => {
    const server = await startServer({ host, port: 0 });
    const call = request({
      host,
      port: server.port,
      path: "/pool/sync",
      method: "POST",
      headers: { "content-length": 2 ** 32 },
    });
    call.flushHeaders();
    const [response] = await once(call, "response");
    call.destroy();
    await server.close();
    expect(response.statusCode).toBe(413);
  });

  it("finishes a request that is under way when it closes, and then frees the port", async () => {
    const server = await startServer({ host, port: 0 });
    const call = await beginSync(server.port, body.length);
    const closed = server.close();
    await expect
      .poll(() => fetch(`http://${host}:${server.port}/healthz`).catch(() => "refused"), { timeout: 30_000 })
      .toBe("refused");

    const [response] = await once(call.end(body), "response");
    expect(JSON.parse(await text(response)).status.phase).toBe("Ready");
    await closed;
  });

  it("fails readiness but goes on answering during the shutdown delay", async () => {
    const app = createApp({ isDraining: () => true });
    const sync = await app.request("/pool/sync", { method: "POST", body });
    expect([(await app.request("/readyz")).status, (await app.request("/healthz")).status]).toEqual([503, 200]);
    expect([sync.status, sync.headers.get("connection")]).toEqual([200, "close"]);
  });
});

describe("settings", () => {
  function parse(args: string[], env: Record<string, string> = {}) {
    const command = serveCommand()
      .action(() => {})
      .exitOverride()
      .configureOutput({ writeErr: () => {} });
    Object.assign(process.env, env);
    try {
      return settingsFrom(command.parse(args, { from: "user" }).opts());
    } finally {
      for (const name in env) delete process.env[name];
    }
  }

  it("come from flags, then the environment, then the defaults", () => {
    const env = {
      GPU_RUNTIME_STOCK_NAMESPACE: "from-env",
      GPU_RUNTIME_GRANT_TIMEOUT_SECONDS: "7",
      GPU_RUNTIME_SSH_SERVER_ADDR: "",
    };
    expect(parse(["--stock-namespace", "from-flag", "--ssh-domain-suffix", "SSH.Example.com"], env)).toEqual({
      ...defaultSettings,
      stockNamespace: "from-flag",
      grantTimeoutSeconds: 7,
      sshDomainSuffix: "ssh.example.com",
    });
  });

  it.each([
    [["--port", "70000"], {}, /--port.*from 0 to 65535/],
    [["--stock-namespace", "Stock"], {}, /--stock-namespace.*a namespace's name/],
    [["--ssh-server-addr", "frps.example.com:7000"], {}, /--ssh-server-addr.*no scheme or port/],
    [["--ssh-domain-suffix", "a'b"], {}, /--ssh-domain-suffix.*DNS name/],
    [[], { GPU_RUNTIME_GUARD_WAIT_SECONDS: "5s" }, /GPU_RUNTIME_GUARD_WAIT_SECONDS.*whole number/],
    [[], { GPU_RUNTIME_BUSYBOX_IMAGE: "" }, /GPU_RUNTIME_BUSYBOX_IMAGE.*image reference/],
  ])("are checked at start: %j %j", (args, env, message) => {
    expect(() => parse(args, env)).toThrow(message);
  });
});
