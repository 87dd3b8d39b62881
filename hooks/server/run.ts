import { setFlagsFromString } from "node:v8";
import { type ServerFlags, settingsFrom } from "./flags.ts";
import { closeOnSignal, createLogger } from "./process.ts";
import { startServer } from "./start.ts";

/** Serves as this process's job: logs to standard output, and drains on SIGTERM or SIGINT. */
export async function runServer(flags: ServerFlags): Promise<void> {
  const { port, host, maxBodyMib, shutdownDelaySeconds } = flags;
  // V8 lets the heap grow to four times its live data, and a large request counts as live while it is read.
  setFlagsFromString("--heap-growing-percent=50");
  const settings = settingsFrom(flags);
  const logger = createLogger(flags.logLevel);
  try {
    const server = await startServer({
      port,
      host,
      maxBodyMib,
      shutdownDelaySeconds,
      settings,
      logger,
      prometheus: flags,
    });
    closeOnSignal(server, logger);
    logger.info({ port: server.port, maxBodyMib, settings }, "listening");
  } catch (error) {
    process.stderr.write(`error: cannot listen: ${(error as Error).message}. Choose another --port or --host.\n`);
    process.exitCode = 1;
  }
}
