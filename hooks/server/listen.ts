import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { getRequestListener } from "@hono/node-server";
import { KEEP_ALIVE_SECONDS, SHUTDOWN_GRACE_SECONDS } from "./limits.ts";

export interface ListenOptions {
  /** 0 picks a free port. */
  port?: number;
  /** Every interface by default. */
  host?: string;
  /** How long `close` goes on taking requests, so that a Service can stop sending them. */
  shutdownDelaySeconds?: number;
  /** How long `close` then waits for the requests under way. */
  graceSeconds?: number;
}

export interface RunningServer {
  port: number;
  /** Resolves once the requests under way are answered and the port is free. */
  close: () => Promise<void>;
}

const IDLE_SWEEP_MS = 50;

export async function listen(
  fetch: Parameters<typeof getRequestListener>[0],
  options: ListenOptions,
): Promise<RunningServer> {
  const { port, host, shutdownDelaySeconds = 0, graceSeconds = SHUTDOWN_GRACE_SECONDS } = options;
  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_SECONDS * 1000 }, getRequestListener(fetch));
  await once(server.listen(port, host || undefined), "listening");

  async function drain(): Promise<void> {
    await sleep(shutdownDelaySeconds * 1000);
    // A request that began before the drain leaves its connection open when it ends.
    const sweep = setInterval(() => server.closeIdleConnections(), IDLE_SWEEP_MS);
    const deadline = setTimeout(() => server.closeAllConnections(), graceSeconds * 1000);
    await once(server.close(), "close");
    clearInterval(sweep);
    clearTimeout(deadline);
  }

  let closing: Promise<void> | undefined;
  return { port: (server.address() as AddressInfo).port, close: () => (closing ??= drain()) };
}
