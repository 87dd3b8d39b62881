import { once } from "node:events";
import { type AddressInfo, createServer, type Server } from "node:net";
import { type Duplex, finished } from "node:stream";
import { untilStored } from "../../gateway/api/retry.ts";
import { mustGet } from "../../gateway/kube/cluster.ts";
import { forwardPort } from "../../gateway/kube/dial.ts";
import { explain, UsageError } from "./errors.ts";
import type { KubeFlags, Target } from "./flags.ts";
import { connect, type Kube } from "./kube.ts";
import { print, say } from "./output.ts";
import { getUnit, runningPod } from "./pods.ts";
import { splice } from "./splice.ts";
import { conditionOf, isCurrent, type Storage } from "./status.ts";
import { Wait } from "./wait.ts";

const LOOPBACK = "127.0.0.1";

interface OpenFlags extends KubeFlags {
  port?: string;
  localPort?: number;
  enable?: boolean;
}

interface Destination {
  scheme: string;
  port: number;
  path: string;
  /** Finds the pod anew each time, so the address outlasts a restart. */
  dial(): Promise<Duplex>;
}

export async function open({ kind, name }: Target, flags: OpenFlags): Promise<void> {
  if (kind === "GPUUnit" && flags.enable) throw new UsageError(`--enable is for a storage, given as storage/${name}.`);
  if (kind === "GPUStorage" && flags.port) throw new UsageError("--port is for a unit. Did you mean --local-port?");
  const kube = connect(flags);
  const destination = await (kind === "GPUUnit" ? unitPort : fileBrowser)(kube, name, flags);
  // A missing right or pod is told now, and not to a browser.
  (await destination.dial()).destroy();

  const server = createServer({ allowHalfOpen: true }, async (socket) => {
    socket.on("error", () => {});
    try {
      const remote = await destination.dial();
      finished(socket, () => remote.destroy());
      await splice(socket, socket, remote);
      socket.end();
    } catch (error) {
      if (!socket.destroyed) say(`error: ${explain(error)}`);
      socket.destroy();
    }
  });
  const port = flags.localPort
    ? await listen(server, flags.localPort)
    : await listen(server, destination.port).catch(() => listen(server, 0));
  print(`${destination.scheme}://${LOOPBACK}:${port}${destination.path}`);
  say("Forwarding until Ctrl-C.");
}

async function listen(server: Server, port: number): Promise<number> {
  await once(server.listen(port, LOOPBACK), "listening").catch(({ code }: NodeJS.ErrnoException) => {
    throw new Error(`Cannot listen on port ${port} (${code}). Give another --local-port.`);
  });
  return (server.address() as AddressInfo).port;
}

async function unitPort(kube: Kube, name: string, flags: OpenFlags): Promise<Destination> {
  const { template, access } = (await getUnit(kube, name)).spec;
  const ports = template?.ports ?? [];
  const primary = ports.find((port) => port.name === access?.primaryPort) ?? ports[0];
  const named = flags.port ? ports.find((port) => port.name === flags.port) : primary;
  const port = named?.port ?? Number(/^\d+$/.exec(flags.port ?? "")?.[0]);
  if (!(port >= 1 && port <= 65_535)) {
    const names = ports.length > 0 ? `, or one of: ${ports.map((each) => each.name).join(", ")}` : "";
    throw new Error(`Unit ${name} has no port${flags.port ? ` ${flags.port}` : ""}. Give --port a number${names}.`);
  }
  if (named && named.protocol !== "TCP")
    throw new Error(`Port ${named.name} is ${named.protocol}. Kubernetes forwards only TCP.`);
  return {
    scheme: (port === primary?.port && access?.scheme) || "http",
    port,
    path: "/",
    dial: async () => forwardPort(kube.config, kube.namespace, await runningPod(kube, name), port),
  };
}

async function fileBrowser(kube: Kube, name: string, { enable }: OpenFlags): Promise<Destination> {
  const get = (): Promise<Storage> => mustGet(kube.cluster, "GPUStorage", kube.namespace, name);
  await untilStored(async () => {
    const storage = await get();
    if (storage.spec.accessor?.enabled) return;
    if (!enable) {
      throw new Error(
        `The file browser of storage ${name} is off. It has no login, so every pod that can reach it could read the files.\n` +
          `To switch it on: ${kube.hint(`open storage/${name} --enable`)}`,
      );
    }
    await kube.cluster.replace({
      ...storage,
      spec: { ...storage.spec, accessor: { ...storage.spec.accessor, enabled: true } },
    });
  });

  const wait = new Wait(kube, "The file browser stays switched on.", {});
  const address = await wait.until(async () => {
    const storage = await get();
    const { status, reason, message = "" } = (isCurrent(storage) && conditionOf(storage, "AccessorReady")) || {};
    if (reason === "StorageAccessorFailed") throw new Error(message);
    if (status === "False") wait.step(message);
    return status === "True" && storage.status?.accessor?.accessURL;
  });
  wait.end();
  const { port, pathname } = new URL(address);
  return {
    scheme: "http",
    port: Number(port),
    path: pathname,
    dial: () => kube.cluster.dialAccessor(kube.namespace, name),
  };
}
