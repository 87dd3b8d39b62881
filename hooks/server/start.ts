import { type AppOptions, createApp } from "./app.ts";
import { DEFAULT_PORT } from "./limits.ts";
import { type ListenOptions, listen, type RunningServer } from "./listen.ts";

export type { RunningServer };

export type ServerOptions = Omit<AppOptions, "isDraining"> & ListenOptions;

/** Serves the hooks on a port. `/readyz` fails from the moment `close` is called. */
export async function startServer(options: ServerOptions = {}): Promise<RunningServer> {
  let draining = false;
  const app = createApp({ ...options, isDraining: () => draining });
  const server = await listen(app.fetch, { ...options, port: options.port ?? DEFAULT_PORT });
  return {
    port: server.port,
    close: () => {
      draining = true;
      return server.close();
    },
  };
}
