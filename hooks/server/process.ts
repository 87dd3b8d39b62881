import { type Logger, pino } from "pino";

/** JSON lines on standard output. */
export const createLogger = (level: string): Logger =>
  pino({
    level,
    base: undefined,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (name) => ({ level: name }) },
  });

export function closeOnSignal(server: { close: () => Promise<void> }, logger: Logger): void {
  const stop = async (signal: string): Promise<void> => {
    // With no listener left, a second signal ends the process at once.
    process.off("SIGTERM", stop).off("SIGINT", stop);
    logger.info({ signal }, "shutting down");
    await server.close();
    logger.info("stopped");
  };
  process.on("SIGTERM", stop).on("SIGINT", stop);
}
