import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { getRequestListener } from "@hono/node-server";
import { type AppOptions, createApp } from "./app.ts";
import { DEFAULT_PORT, KEEP_ALIVE_SECONDS, SHUTDOWN_GRACE_SECONDS } from "./limits.ts";

export interface ServerOptions extends Omit<AppOptions, "isDraining"> {
  /** 0 picks a free port. */
  port?: number;
  /** Every interface by default. */
  host?: string;
  /** How long `close` goes on answering with `/readyz` failing, so that a Service can stop sending requests. */
  shutdownDelaySeconds?: number;
}

export interface RunningServer {
  port: number;
  /** Resolves once the requests under way are answered and the port is free. */
  close: () => Promise<void>;
}

const IDLE_SWEEP_MS = 50;

export async function startServer(options: ServerOptions = {}): Promise<RunningServer> {
  let closing: Promise<void> | undefined;
  const app = createApp({ ...options, isDraining: () => closing !== undefined });
  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_SECONDS * 1000 }, getRequestListener(app.fetch));
  server.listen(options.port ?? DEFAULT_PORT, options.host);
  await once(server, "listening");

  async function drain(): Promise<void> {
    await sleep((options.shutdownDelaySeconds ?? 0) * 1000);
    // A request that began before the drain leaves its connection open when it ends.
    const sweep = setInterval(() => server.closeIdleConnections(), IDLE_SWEEP_MS);
    const deadline = setTimeout(() => server.closeAllConnections(), SHUTDOWN_GRACE_SECONDS * 1000);
    await once(server.close(), "close");
    clearInterval(sweep);
    clearTimeout(deadline);
  }

  return { port: (server.address() as AddressInfo).port, close: () => (closing ??= drain()) };
}
