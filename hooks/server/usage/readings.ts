import type { UsageOptions } from "./options.ts";
import type { Series } from "./prometheus.ts";

/** One pod at one time: how many GPUs it has, and the use of the busiest. */
export interface Reading {
  gpus?: number;
  percent?: number;
}

/** By `namespace/name`, then by time. */
export type Readings = Map<string, Map<number, Reading>>;

/** What tells GPUs apart: NVIDIA's labels for a card, a MIG slice and a time slice, and AMD's for a card. */
const GPU_LABELS = "UUID, gpu, GPU_I_ID, vgpu, gpu_id";

/**
 * Copies the workload's `pod` or `namespace` to a label of ours. Unless the exporter is scraped with
 * honorLabels, those name the exporter, and the workload's arrive as `exported_*`.
 */
const naming = (label: string, query: string): string =>
  [label, `exported_${label}`].reduce(
    (inner, source) => `label_replace(${inner}, "workload_${label}", "$1", "${source}", "(.+)")`,
    query,
  );

/** Two series for each pod, however many GPUs, metrics and scrapers it has. */
export function readingsQuery({ usageQuery, usageIntervalSeconds }: UsageOptions): string {
  // Windows overlap, so that no sample falls between two readings and a late scrape is no gap.
  const use = `(${usageQuery.replaceAll("$window", `${2 * usageIntervalSeconds}s`)}\n) >= 0`;
  const pod = "workload_namespace, workload_pod";
  const byGpu = `max by (${pod}, ${GPU_LABELS}) (${naming("pod", naming("namespace", use))})`;
  return `max by (${pod}) (${byGpu}) or label_replace(count by (${pod}) (${byGpu}), "reading", "gpus", "", "")`;
}

export function readingsIn(result: Series[]): Readings {
  const readings: Readings = new Map();
  for (const { metric, values } of result) {
    if (!metric.workload_namespace || !metric.workload_pod?.startsWith("unit-")) continue;
    const key = `${metric.workload_namespace}/${metric.workload_pod}`;
    const field = metric.reading === "gpus" ? "gpus" : "percent";
    const byTime = readings.get(key) ?? new Map<number, Reading>();
    readings.set(key, byTime);
    for (const [time, text] of values) {
      const value = Number.parseFloat(text.replace("Inf", "Infinity"));
      const known = byTime.get(time);
      if (value >= 0) byTime.set(time, { ...known, [field]: Math.max(value, known?.[field] ?? 0) });
    }
  }
  return readings;
}
