import type { Client } from "../harness/client.ts";
import type { Cluster } from "../harness/cluster.ts";
import type { Json } from "../harness/connection.ts";
import type { Command, Daemon } from "../harness/process.ts";
import { gpuRuntime } from "../harness/product.ts";

/** Runs `gpu-runtime gateway` in a cluster's network. Its addresses work from the test too. */
export async function runGateway(cluster: Cluster, name: string, ...flags: string[]) {
  const [apiPort, storagePort] = [await cluster.host.port(), await cluster.host.port()];
  const ports = ["--host=127.0.0.1", `--api-port=${apiPort}`, `--storage-port=${storagePort}`];
  const daemon = gatewayDaemon(cluster, name, gpuRuntime("gateway", ...ports, ...flags));
  await daemon.start();
  return { daemon, ...clientOf(apiPort, storagePort) };
}

export const gatewayDaemon = (cluster: Cluster, name: string, command: Command): Daemon =>
  cluster.host.daemon({
    name,
    command: () => command,
    env: { KUBECONFIG: cluster.kubeconfig },
    ready: (self) => cluster.until(`${name} to listen`, () => self.log(1).includes('"listening"')),
  });

export const bearer = (client?: Client): Record<string, string> =>
  client ? { Authorization: `Bearer ${client.credentials.token}` } : {};

export function clientOf(apiPort: number, storagePort: number) {
  const api = `http://127.0.0.1:${apiPort}`;
  async function send(method: string, path: string, body?: object, as?: Client): Promise<Json> {
    const headers = { "Content-Type": "application/json", Connection: "close", ...bearer(as) };
    const reply = await fetch(`${api}/api/v1${path}`, { method, headers, body: JSON.stringify(body) });
    return { status: reply.status, ...JSON.parse((await reply.text()) || "{}") };
  }
  return { api, proxy: `http://127.0.0.1:${storagePort}`, send };
}

/** A storage with a file browser, filled by a shell script that runs in its root. */
export async function browsableStorage(cluster: Cluster, ref: string, script: string): Promise<void> {
  const [namespace, name] = ref.split("/");
  const prepare = { fromImage: "busybox:1.36", command: ["sh", "-ec", `cd /workspace\n${script}`] };
  const spec = { size: "2Gi", prepare, accessor: { enabled: true } };
  await cluster.apply({ kind: "GPUStorage", metadata: { namespace, name }, spec });
  await cluster.untilObject("GPUStorage", ref, ({ status }) => status?.accessor?.phase === "Ready");
}
