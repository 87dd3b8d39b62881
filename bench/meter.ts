import { readFileSync, writeFileSync } from "node:fs";
import type { Audit } from "../test/harness/audit.ts";
import type { Daemon } from "../test/harness/process.ts";
import type { Subject } from "./subjects.ts";

export interface Figures {
  seconds?: number;
  calls?: number;
  writes?: number;
  controllerCpu?: number;
  controllerMib?: number;
  hooksCpu?: number;
  hooksMib?: number;
  /** The mean time that the hooks took over a unit's sync request, HTTP and JSON included. */
  unitSyncMs?: number;
}

const TICKS_A_SECOND = 100;

function cpuSeconds({ pid }: Daemon): number {
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8")
    .replace(/^.*\) /, "")
    .split(" ");
  return (Number(fields[11]) + Number(fields[12])) / TICKS_A_SECOND;
}

const peakMib = ({ pid }: Daemon): number =>
  Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) / 1024;

/** Returns a function that gives the CPU seconds and the peak memory of a process since now. */
function follow(daemon?: Daemon): () => [number, number] | [] {
  if (!daemon) return () => [];
  writeFileSync(`/proc/${daemon.pid}/clear_refs`, "5");
  const before = cpuSeconds(daemon);
  return () => [cpuSeconds(daemon) - before, peakMib(daemon)];
}

async function unitSyncTotals({ cluster, hooks }: Subject): Promise<{ sum: number; count: number }> {
  const metrics = hooks ? await (await fetch(`${cluster.hooksUrl}/metrics`)).text() : "";
  const total = (name: string): number =>
    Number(new RegExp(`hook_duration_seconds_${name}\\{kind="unit",hook="sync"\\} (.*)`).exec(metrics)?.[1]);
  return { sum: total("sum"), count: total("count") };
}

/** The calls of each kind, most frequent first. */
function breakdown(audit: Audit, per: number): string {
  const counts = new Map<string, number>();
  for (const { verb, resource, code } of audit.calls()) {
    const kind = `${verb} ${resource}${code >= 400 ? ` (${code})` : ""}`;
    counts.set(kind, (counts.get(kind) ?? 0) + 1);
  }
  const sorted = [...counts].sort((a, b) => b[1] - a[1]);
  return sorted.map(([kind, count]) => `${(count / per).toFixed(2)} ${kind}`).join(", ");
}

export type Reading = Figures & { breakdown: string };

/** Starts to measure what a subject spends. The result reads the meter, and divides calls and writes by `per`. */
export async function startMeter(subject: Subject): Promise<(per: number) => Promise<Reading>> {
  const before = await unitSyncTotals(subject);
  const audit = subject.cluster.audit();
  const [controller, hooks] = [follow(subject.controller), follow(subject.hooks)];
  return async (per) => {
    const [[controllerCpu, controllerMib], [hooksCpu, hooksMib]] = [controller(), hooks()];
    // The log may grow between the two readings, and every write is also a call.
    const counts = subject.controller && { writes: audit.writes().length / per, calls: audit.calls().length / per };
    const after = await unitSyncTotals(subject);
    const unitSyncMs = (1000 * (after.sum - before.sum)) / (after.count - before.count) || undefined;
    return {
      ...counts,
      controllerCpu,
      controllerMib,
      hooksCpu,
      hooksMib,
      unitSyncMs,
      breakdown: breakdown(audit, per),
    };
  };
}
