import { once } from "node:events";
import { createServer } from "node:http";
import { KubeConfig } from "@kubernetes/client-node";
import { expect, it, onTestFinished, vi } from "vitest";
import { followLogs } from "../../cli/plugin/logs.ts";
import { Outage } from "../../cli/plugin/outage.ts";
import { refusal } from "../../gateway/kube/refusal.ts";

const [down, forbidden, notInstalled] = [503, 403, 404].map((status) => refusal(status, ""));

it.each([
  ["a missing right", forbidden],
  ["a missing CRD", notInstalled],
])("waits out %s only just after the API server was down", (_what, error) => {
  const outage = new Outage();
  expect(outage.explains(error, 0)).toBe(false);
  expect(outage.explains(down, 1000)).toBe(true);
  expect([outage.explains(error, 20_000), outage.explains(error, 40_000)]).toEqual([true, false]);
});

it("waits out a refusal that follows a request which worked, as the restart between them may have gone unseen", () => {
  const outage = new Outage();
  outage.mayBegin(0);
  expect([outage.explains(forbidden, 2000), outage.explains(forbidden, 40_000)]).toEqual([true, false]);
});

it("never waits out an error that is not the API server's", () => {
  const outage = new Outage();
  outage.explains(down, 0);
  expect(outage.explains(new Error("Unit a has been deleted."), 1)).toBe(false);
});

it("follows logs through a cut stream and the refusals of an API server that is starting", async () => {
  const podIn = (state) => ({
    metadata: { namespace: "a", name: "p" },
    status: { containerStatuses: [{ name: "main", containerID: "c", state }] },
  });
  const line = (second, text) => `2030-01-01T00:00:0${second}.000000000Z ${text}\n`;
  const answers = [
    (response) => response.write(line(1, "before"), () => setTimeout(() => response.destroy(), 50)),
    (response) => response.writeHead(403).end(),
    (response) => response.writeHead(403).end(),
    (response) => response.end(JSON.stringify(podIn({ terminated: {} }))),
    (response) => response.end(line(1, "before") + line(2, "after")),
  ];
  const server = createServer((_request, response) => answers.shift()(response)).listen(0, "127.0.0.1");
  onTestFinished(() => {
    vi.restoreAllMocks();
    server.close().closeAllConnections();
  });
  await once(server, "listening");
  const config = new KubeConfig();
  const cluster = { name: "test", server: `http://127.0.0.1:${server.address().port}`, skipTLSVerify: true };
  config.loadFromClusterAndUser(cluster, { name: "test" });
  const printed = vi.spyOn(process.stdout, "write").mockReturnValue(true);
  vi.spyOn(process.stderr, "write").mockReturnValue(true);

  await followLogs({ config }, podIn({ running: {} }), "main");
  expect(printed.mock.calls.map(([text]) => text).join("")).toBe("before\nafter\n");
}, 30_000);
