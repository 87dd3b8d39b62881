import { timestamp } from "./time.ts";

/** How busy one pod's GPUs have been. Times are seconds since the epoch. */
export interface PodUsage {
  /** How many of its GPUs are reported. */
  gpus: number;
  /** Since when all of those have been reported, with no gap. */
  since: number;
  /** Each reading of its busiest GPU that is higher than every later one, newest first, in whole percent. */
  peaks: { at: number; percent: number }[];
}

export interface UsageReadings {
  /** The time of the newest reading. */
  at: number;
  /** After this, the readings are too old to act on. */
  validUntil: number;
  /** How far back every replica can look. */
  historySeconds: number;
  /** By `namespace/name`. */
  pods: Record<string, PodUsage>;
}

/** What the server last learnt from Prometheus, or why it knows nothing. */
export type GpuUsage = UsageReadings | { error: string };

export type Idleness = { is: "Idle"; since: string } | { is: "Busy" } | { is: "Unknown"; cause: string };

const unknown = (cause: string): Idleness => ({ is: "Unknown", cause });

/** Whether all of a pod's GPUs are below the threshold now, and since when. Any doubt gives Unknown. */
export function idleness(
  usage: GpuUsage | undefined,
  pod: { namespace: string; name: string; gpus: number; runningSince: string },
  rule: { belowPercent: number; afterSeconds: number },
  now: Date,
): Idleness {
  if (!usage) return unknown("The hooks do not read GPU usage: set --prometheus-url.");
  if ("error" in usage) return unknown(usage.error);
  if (now.getTime() / 1000 > usage.validUntil) {
    return unknown("The readings of GPU usage are out of date: check that Prometheus answers promptly.");
  }
  if (rule.afterSeconds > usage.historySeconds) {
    return unknown("idle.after is longer than the history that the hooks read: raise --usage-history-hours.");
  }
  const seen = usage.pods[`${pod.namespace}/${pod.name}`];
  if (!seen) {
    return unknown("Prometheus has no recent GPU usage for the pod: check dcgm-exporter and --usage-query.");
  }
  if (seen.gpus < pod.gpus) {
    return unknown(`Prometheus reports ${seen.gpus} of the pod's ${pod.gpus} GPUs: check dcgm-exporter on its node.`);
  }
  const lastBusy = seen.peaks.find(({ percent }) => percent >= rule.belowPercent)?.at;
  if (lastBusy === usage.at) return { is: "Busy" };
  const since = Math.max(lastBusy ?? 0, seen.since, Date.parse(pod.runningSince) / 1000);
  if (Number.isNaN(since)) return unknown("The pod has no start time yet.");
  return { is: "Idle", since: timestamp(new Date(since * 1000)) };
}

/**
 * Fresh readings for a simulation, by `namespace/name`. A pod's GPUs are at 100% until `idleSince`, and
 * at `percent` after it. Without `idleSince` they have always been at `percent`.
 */
export function steadyUsage(
  now: Date,
  pods: Record<string, { percent: number; idleSince?: Date; gpus?: number }>,
): UsageReadings {
  const at = now.getTime() / 1000;
  const entries = Object.entries(pods).map(([key, { percent, idleSince, gpus = 1 }]): [string, PodUsage] => {
    const busy = idleSince ? [{ at: Math.min(at, idleSince.getTime() / 1000), percent: 100 }] : [];
    return [key, { gpus, since: 0, peaks: [{ at, percent }, ...busy] }];
  });
  return { at, validUntil: at + 60, historySeconds: 7 * 86_400, pods: Object.fromEntries(entries) };
}
