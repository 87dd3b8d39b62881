import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, beforeEach } from "vitest";
import { LABEL } from "../../../hooks/kube/labels.ts";
import type { Cluster } from "../../harness/cluster.ts";
import { dcgmLine, serveOn, startPrometheus } from "./prometheus.ts";

/** Connects the hooks to a real Prometheus, through a proxy that can go wrong. Units are busy unless `idle` names them. */
export function measureGpus(cluster: Cluster) {
  const gpus = {
    idle: new Set<string>(),
    fault: undefined as "empty" | "slow" | "nonsense" | undefined,
    prometheus: undefined as Awaited<ReturnType<typeof startPrometheus>>,
  };
  let closeProxy: () => void;

  async function forward(request, response) {
    const { fault } = gpus;
    const init = { method: "POST", headers: { "content-type": request.headers["content-type"] } };
    const answer = await fetch(gpus.prometheus.url + request.url, { ...init, body: await buffer(request) });
    const text = await answer.text();
    if (fault === "slow") await sleep(10_000);
    response.writeHead(answer.status).end(fault === "nonsense" ? text.replaceAll("[", "{") : text);
  }

  beforeAll(async () => {
    const pods = await cluster.watch("Pod", { labels: LABEL.unit });
    const lineOf = ({ metadata: { namespace, name, labels } }) =>
      dcgmLine(namespace, name, gpus.idle.has(labels[LABEL.unit]) ? 1 : 80);
    gpus.prometheus = await startPrometheus(cluster.host, (job) =>
      job === "renamed" && gpus.fault !== "empty" ? pods.items.filter((pod) => pod.spec.nodeName).map(lineOf) : [],
    );
    const port = await cluster.host.port();
    closeProxy = await serveOn(port, (request, response) => forward(request, response).catch(() => response.destroy()));
    await cluster.restartHooks({ prometheusUrl: `http://127.0.0.1:${port}`, usageIntervalSeconds: 2 });
  });
  beforeEach(() => {
    gpus.idle.clear();
    gpus.fault = undefined;
  });
  afterAll(() => {
    closeProxy?.();
    gpus.prometheus?.closeExporter();
  });
  return gpus;
}

/** Records when each unit's pod is told to stop, and the earliest `stopsAt` that the unit has shown. */
export function recordStops(cluster: Cluster) {
  const stopped = new Map<string, number>();
  const warned = new Map<string, number>();
  beforeAll(async () => {
    await cluster.watch("Pod", { labels: LABEL.unit }, ({ metadata }) => {
      const unit = metadata.labels[LABEL.unit];
      if (metadata.deletionTimestamp && !stopped.has(unit)) stopped.set(unit, Date.now());
    });
    await cluster.watch("GPUUnit", {}, ({ metadata, status }) => {
      if (!status?.stopsAt) return;
      warned.set(metadata.name, Math.min(Date.parse(status.stopsAt), warned.get(metadata.name) ?? Infinity));
    });
  });
  return { stopped, warned, stoppedAmong: (...units: string[]) => units.filter((unit) => stopped.has(unit)) };
}
