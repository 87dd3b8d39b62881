import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { Host } from "../../harness/host.ts";
import { until } from "../../harness/wait.ts";

/** One line as dcgm-exporter writes it. */
export function dcgmLine(
  namespace: string,
  pod: string,
  value,
  { metric = "DCGM_FI_DEV_GPU_UTIL", gpu = 0, ...more } = {},
) {
  const card = { gpu, UUID: `GPU-${pod}-${gpu}`, device: `nvidia${gpu}`, modelName: "NVIDIA A100", hostname: "node" };
  const labels = { ...card, container: "runtime-worker", namespace, pod, ...more };
  const pairs = Object.entries(labels).map(([name, text]) => `${name}="${text}"`);
  return `${metric}{${pairs.join()}} ${value}`;
}

export async function serveOn(port: number, handler) {
  const server = createServer(handler).listen(port, "127.0.0.1");
  await once(server, "listening");
  return () => server.close().closeAllConnections();
}

/** A real Prometheus that scrapes `lines(job)` every second, with honorLabels and without. */
export async function startPrometheus(host: Host, lines: (job: "honored" | "renamed") => string[]) {
  const [port, exporterPort] = [await host.port(), await host.port()];
  const closeExporter = await serveOn(exporterPort, (request, response) => {
    response.writeHead(200, { "content-type": "text/plain; version=0.0.4" });
    response.end(`${lines(request.url.slice(1)).join("\n")}\n`);
  });
  // The Prometheus Operator gives every target these labels.
  const labels = { namespace: "gpu-operator", pod: "dcgm-exporter-x", container: "exporter" };
  const jobs = ["honored", "renamed"].map((job) => ({
    job_name: job,
    metrics_path: `/${job}`,
    honor_labels: job === "honored",
    static_configs: [{ targets: [`127.0.0.1:${exporterPort}`], labels }],
  }));
  const config = { global: { scrape_interval: "1s" }, scrape_configs: jobs };
  writeFileSync(host.path("prometheus.json"), JSON.stringify(config));
  const url = `http://127.0.0.1:${port}`;
  const daemon = host.daemon({
    name: "prometheus",
    command: () => [
      "prometheus",
      `--config.file=${host.path("prometheus.json")}`,
      `--storage.tsdb.path=${host.path("tsdb")}`,
      `--web.listen-address=127.0.0.1:${port}`,
    ],
    ready: (self) =>
      until("Prometheus", async () => (await fetch(`${url}/-/ready`)).ok, { explain: () => self.log(20) }),
  });
  await daemon.start();
  return { url, daemon, closeExporter };
}
