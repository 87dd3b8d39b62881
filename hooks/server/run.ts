import { pino } from "pino";
import { type ServerFlags, settingsFrom } from "./flags.ts";
import { type RunningServer, startServer } from "./start.ts";

/** Serves as this process's job: logs to standard output, and drains on SIGTERM or SIGINT. */
export async function runServer(flags: ServerFlags): Promise<void> {
  const { port, maxBodyMib, shutdownDelaySeconds } = flags;
  const settings = settingsFrom(flags);
  const logger = pino({
    level: flags.logLevel,
    base: undefined,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (level) => ({ level }) },
  });

  let server: RunningServer;
  try {
    server = await startServer({
      port,
      host: flags.host || undefined,
      maxBodyMib,
      shutdownDelaySeconds,
      settings,
      logger,
    });
  } catch (error) {
    process.stderr.write(`error: cannot listen: ${(error as Error).message}. Choose another --port or --host.\n`);
    process.exitCode = 1;
    return;
  }

  const stop = async (signal: string): Promise<void> => {
    // With no listener left, a second signal ends the process at once.
    process.off("SIGTERM", stop).off("SIGINT", stop);
    logger.info({ signal }, "shutting down");
    await server.close();
    logger.info("stopped");
  };
  process.on("SIGTERM", stop).on("SIGINT", stop);
  logger.info({ port: server.port, maxBodyMib, settings }, "listening");
}
