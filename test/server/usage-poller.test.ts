import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { startServer, unitHooks } from "../../hooks/index.ts";
import { usageDefaults } from "../../hooks/server/usage/options.ts";
import { pollUsage } from "../../hooks/server/usage/poller.ts";
import { aUnit, clusterWith } from "../fixtures.ts";

const EMPTY = { status: "success", data: { resultType: "matrix", result: [] } };
const PATIENT = { timeout: 30_000 };

async function serve(handler) {
  const server = createServer(handler).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

function poll(options) {
  const poller = pollUsage({ ...usageDefaults, usageIntervalSeconds: 1, ...options });
  onTestFinished(poller.stop);
  return poller.current;
}

it.each(
  [
    ["a refused token", 401, "secret", "--prometheus-token-file"],
    ["a refused query", 400, "secret", "--usage-query"],
    ["an outage", 503, "secret", "answers with an error"],
    ["a redirect", 302, "", "answers with an error"],
    ["a web page", 200, "<html>secret", "is not Prometheus's"],
    ["other JSON", 200, '{"status":"success","data":{"result":7}}', "is not Prometheus's"],
    ["a partial answer", 200, JSON.stringify({ ...EMPTY, warnings: ["secret"] }), "may be incomplete"],
    ["an endless answer", 200, " ".repeat(33 * 2 ** 20), "too large"],
  ].map(([what, status, body, fix]) => ({ what, status, body, fix })),
)("names the fix for $what, and quotes nothing of it", async ({ status, body, fix }) => {
  const prometheusUrl = await serve((_, response) => response.writeHead(status, { location: "/else" }).end(body));
  const usage = poll({ prometheusUrl });
  await expect.poll(usage, PATIENT).toEqual({ error: expect.stringContaining(fix) });
  expect(usage().error).not.toContain("secret");
});

it("sends the token that is in the file now, and says when there is none", async () => {
  const folder = mkdtempSync(join(tmpdir(), "token-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const prometheusTokenFile = join(folder, "token");
  let sent: string;
  const prometheusUrl = await serve((request, response) => {
    sent = request.headers.authorization;
    response.end(JSON.stringify(EMPTY));
  });
  const usage = poll({ prometheusUrl, prometheusTokenFile });
  await expect.poll(usage, PATIENT).toEqual({ error: expect.stringContaining("cannot read their --prometheus-token") });
  for (const token of ["first", "second"]) {
    writeFileSync(prometheusTokenFile, `${token}\n`);
    await expect.poll(() => sent, PATIENT).toBe(`Bearer ${token}`);
  }
});

it("hands the hooks its readings, drops them at an error, and shows both in a metric", async () => {
  let status = 200;
  const prometheusUrl = await serve((_, response) => response.writeHead(status).end(JSON.stringify(EMPTY)));
  const server = await startServer({
    host: "127.0.0.1",
    port: 0,
    prometheus: { prometheusUrl, usageIntervalSeconds: 1 },
    hooks: { GPUUnit: { ...unitHooks, sync: (_, { usage }) => ({ children: [], status: usage }) } },
  });
  onTestFinished(server.close);
  const body = JSON.stringify(clusterWith(aUnit("u")).request("GPUUnit", "u"));
  const call = (path, init?) => fetch(`http://127.0.0.1:${server.port}${path}`, init);
  const seen = async () => ({
    usage: (await (await call("/unit/sync", { method: "POST", body })).json()).status,
    up: /^gpu_runtime_usage_up (\d)$/m.exec(await (await call("/metrics")).text())?.[1],
  });

  await expect.poll(seen, PATIENT).toMatchObject({ usage: { pods: {} }, up: "1" });
  status = 500;
  await expect.poll(seen, PATIENT).toEqual({ usage: { error: expect.any(String) }, up: "0" });
});
