import type { Hono } from "hono";
import type { Logger } from "pino";
import { listen, type RunningServer } from "../hooks/server/listen.ts";
import { closeOnSignal, createLogger } from "../hooks/server/process.ts";
import { apiApp } from "./api/app.ts";
import type { AppOptions } from "./http/base.ts";
import { isLoopback } from "./http/local.ts";
import { clusterClient } from "./kube/client.ts";
import { loadCredentials } from "./kube/kubeconfig.ts";
import { proxyApp } from "./proxy/app.ts";
import type { GatewaySettings } from "./settings.ts";

export interface RunningGateway {
  apiPort: number;
  storagePort: number;
  close: () => Promise<void>;
}

function addressOf({ auth, host }: GatewaySettings): string | undefined {
  if (auth === "token") return host;
  if (host === undefined || host === "localhost") return "127.0.0.1";
  if (isLoopback(host)) return host;
  throw new Error(
    `--host ${host} would lend your kubeconfig's rights to anyone who can reach it. ` +
      "Leave it out, or add --auth token so that each caller brings their own.",
  );
}

export async function startGateway(settings: GatewaySettings, logger: Logger): Promise<RunningGateway> {
  const host = addressOf(settings);
  const credentialsOf = loadCredentials(settings, process.env);
  const options: AppOptions = {
    settings,
    logger,
    clusterFor: (token) => clusterClient(credentialsOf(token), settings.accessorRoute),
  };

  const { shutdownDelaySeconds, shutdownGraceSeconds: graceSeconds } = settings;
  const serve = (app: Hono, port: number, flag: string): Promise<RunningServer> =>
    listen(app.fetch, { host, port, shutdownDelaySeconds, graceSeconds }).catch((error: Error) => {
      throw new Error(`cannot listen: ${error.message}. Choose another ${flag} or --host.`);
    });

  const api = await serve(apiApp(options), settings.apiPort, "--api-port");
  const proxy = await serve(proxyApp(options), settings.storagePort, "--storage-port").catch(async (error: Error) => {
    await api.close();
    throw error;
  });

  const ports = { apiPort: api.port, storagePort: proxy.port };
  const cluster = credentialsOf().getCurrentCluster()?.server;
  logger.info({ host, ...ports, auth: settings.auth, cluster }, "listening");
  return {
    ...ports,
    async close() {
      await Promise.all([api.close(), proxy.close()]);
    },
  };
}

/** Serves as this process's job: logs to standard output, and drains on SIGTERM or SIGINT. */
export async function runGateway(settings: GatewaySettings): Promise<void> {
  const logger = createLogger(settings.logLevel);
  closeOnSignal(await startGateway(settings, logger), logger);
}
