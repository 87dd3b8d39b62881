import { type AppOptions, createApp } from "./app.ts";
import { DEFAULT_PORT } from "./limits.ts";
import { type ListenOptions, listen, type RunningServer } from "./listen.ts";
import { type UsageOptions, usageDefaults } from "./usage/options.ts";
import { pollUsage } from "./usage/poller.ts";

export type { RunningServer };

export type ServerOptions = Omit<AppOptions, "isDraining"> &
  ListenOptions & {
    /** With a `prometheusUrl`, the server reads GPU usage itself, in place of `usage`. */
    prometheus?: Partial<UsageOptions>;
  };

/** Serves the hooks on a port. `/readyz` fails from the moment `close` is called. */
export async function startServer(options: ServerOptions = {}): Promise<RunningServer> {
  let draining = false;
  const { prometheus, logger } = options;
  const poller = prometheus?.prometheusUrl ? pollUsage({ ...usageDefaults, ...prometheus }, logger) : undefined;
  const app = createApp({ ...options, usage: poller?.current ?? options.usage, isDraining: () => draining });
  const server = await listen(app.fetch, { ...options, port: options.port ?? DEFAULT_PORT }).catch((error) => {
    poller?.stop();
    throw error;
  });
  return {
    port: server.port,
    close: () => {
      draining = true;
      return server.close().finally(poller?.stop);
    },
  };
}
