import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import type { GpuUsage, UsageReadings } from "../kube/usage.ts";

interface HookLabels {
  kind: string;
  hook: string;
}

export interface Metrics {
  registry: Registry;
  /** Returns the recorder of one hook, whose series exist from now on, so that an alert sees its first error. */
  forHook: (labels: HookLabels) => (status: number, seconds: number) => void;
}

const LATENCY_BUCKETS = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10];
const ERROR_CODES = [400, 413, 500];

export function createMetrics(usage?: () => GpuUsage): Metrics {
  const registry = new Registry();
  // The default of 10 ms would wake an idle process a hundred times a second.
  collectDefaultMetrics({ register: registry, eventLoopMonitoringPrecision: 100 });
  if (usage) reportUsage(registry, usage);
  const calls = new Counter({
    name: "gpu_runtime_hook_calls_total",
    help: "Hook requests answered.",
    labelNames: ["kind", "hook"],
    registers: [registry],
  });
  const errors = new Counter({
    name: "gpu_runtime_hook_errors_total",
    help: "Hook requests answered with an error, by HTTP status code.",
    labelNames: ["kind", "hook", "code"],
    registers: [registry],
  });
  const latency = new Histogram({
    name: "gpu_runtime_hook_duration_seconds",
    help: "Time from the start of a hook request to its answer.",
    labelNames: ["kind", "hook"],
    buckets: LATENCY_BUCKETS,
    registers: [registry],
  });
  return {
    registry,
    forHook: (labels) => {
      calls.inc(labels, 0);
      latency.zero(labels);
      for (const code of ERROR_CODES) errors.inc({ ...labels, code }, 0);
      return (code, seconds) => {
        calls.inc(labels);
        latency.observe(labels, seconds);
        if (code >= 400) errors.inc({ ...labels, code });
      };
    },
  };
}

function reportUsage(registry: Registry, usage: () => GpuUsage): void {
  const gauge = (name: string, help: string, measure: (readings: UsageReadings) => number): Gauge =>
    new Gauge({
      name,
      help,
      registers: [registry],
      collect() {
        const seen = usage();
        this.set("error" in seen || Date.now() / 1000 > seen.validUntil ? 0 : measure(seen));
      },
    });
  gauge("gpu_runtime_usage_up", "1 while this replica has fresh GPU usage from Prometheus.", () => 1);
  gauge("gpu_runtime_usage_pods", "The units' pods whose GPU usage is known.", ({ pods }) => Object.keys(pods).length);
}
