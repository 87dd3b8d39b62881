import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import type { GpuUsage, UsageReadings } from "../../kube/usage.ts";
import { readUsage } from "./history.ts";
import type { UsageOptions } from "./options.ts";
import { queryRange, type Series, UsageError } from "./prometheus.ts";
import { readingsQuery } from "./readings.ts";

export interface UsagePoller {
  current: () => GpuUsage;
  stop: () => void;
}

/** Keeps a snapshot of GPU usage up to date. No hook ever waits for Prometheus. */
export function pollUsage(options: UsageOptions, logger?: Logger): UsagePoller {
  const stopping = new AbortController();
  const { signal } = stopping;
  const range = { query: readingsQuery(options), step: options.usageIntervalSeconds };
  const query = (start: number, end: number): Promise<Series[]> =>
    queryRange(options, { ...range, start, end }, signal);
  let current: GpuUsage = { error: "The hooks have just started, and are reading GPU usage from Prometheus." };
  let lastRead: UsageReadings | undefined;

  function fail(fault: unknown): void {
    const known = fault instanceof UsageError;
    const error = known ? fault.message : "The hooks cannot read GPU usage: see their log.";
    if (!("error" in current && current.error === error)) {
      logger?.warn({ error, cause: String((known && fault.cause) || fault) }, "cannot read GPU usage");
    }
    current = { error };
  }

  async function run(): Promise<void> {
    const intervalMs = options.usageIntervalSeconds * 1000;
    while (!signal.aborted) {
      const started = new Date();
      let rest = 0;
      try {
        lastRead = await readUsage(query, options, started, lastRead);
        if ("error" in current) logger?.info({ pods: Object.keys(lastRead.pods).length }, "reading GPU usage");
        current = lastRead;
      } catch (fault) {
        if (!signal.aborted) fail(fault);
        // A Prometheus that fails under load gets as long to recover as it took to fail.
        rest = Date.now() - started.getTime();
      }
      const next = (Math.floor(started.getTime() / intervalMs) + 1) * intervalMs;
      await sleep(Math.min(intervalMs, Math.max(0, next - Date.now())) + rest, undefined, { signal }).catch(() => {});
    }
  }

  void run();
  return { current: () => current, stop: () => stopping.abort() };
}
