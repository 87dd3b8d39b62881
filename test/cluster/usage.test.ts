import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:https";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { idleness } from "../../hooks/index.ts";
import { usageDefaults } from "../../hooks/server/usage/options.ts";
import { pollUsage } from "../../hooks/server/usage/poller.ts";
import { Host } from "../harness/host.ts";
import { run } from "../harness/process.ts";
import { installPackages, unobtainable } from "../harness/tools.ts";
import { until } from "../harness/wait.ts";
import { dcgmLine, startPrometheus } from "./idle/prometheus.ts";

const missing = unobtainable(["prometheus", "openssl"]).length > 0;
const PATIENT = { timeout: 120_000 };
const ENGINE = "DCGM_FI_PROF_GR_ENGINE_ACTIVE";
const slice = (id) => ({ metric: ENGINE, GPU_I_PROFILE: "1g.10gb", GPU_I_ID: id });

/** A pod's GPUs, the verdict, and what each job scrapes: a value and labels for each series. */
const CASES = {
  "scraped-with-honor-labels": [1, "Idle", { honored: [[4]] }],
  "scraped-without-honor-labels": [1, "Idle", { renamed: [[0]] }],
  "one-busy-gpu-of-two": [2, "Busy", { renamed: [[0], [5, { gpu: 1 }]] }],
  "two-scrapers-that-disagree": [1, "Busy", { honored: [[0]], renamed: [[90]] }],
  "two-metrics-that-disagree": [1, "Busy", { renamed: [[0], [0.3, { metric: ENGINE }]] }],
  "one-gpu-of-two-reported-twice": [2, "Unknown", { honored: [[0]], renamed: [[0], [0, { metric: ENGINE }]] }],
  "one-gpu-of-two-not-a-number": [2, "Unknown", { renamed: [[0], ["NaN", { gpu: 1 }]] }],
  "two-idle-mig-slices": [
    2,
    "Idle",
    {
      renamed: [
        [0.01, slice(1)],
        [0, slice(2)],
      ],
    },
  ],
  "a-busy-mig-slice": [1, "Busy", { renamed: [[0.06, slice(1)]] }],
  "two-idle-time-slices": [
    2,
    "Idle",
    {
      renamed: [
        [0, { vgpu: 0 }],
        [0, { vgpu: 1 }],
      ],
    },
  ],
  "an-infinite-value": [1, "Busy", { renamed: [["+Inf"]] }],
};

const judge = (usage, name, gpus = 1) =>
  idleness(
    usage,
    { namespace: "t", name: `unit-${name}`, gpus, runningSince: "2020-01-01T00:00:00Z" },
    { belowPercent: 5, afterSeconds: 60 },
    new Date(),
  );

describe.skipIf(missing)(`GPU usage from a real Prometheus${missing ? " (skipped, not installed)" : ""}`, () => {
  const started = Math.floor(Date.now() / 600_000) * 600;
  const daysAgo = (days) => started - days * 86_400;
  let host: Host;
  let prometheus: Awaited<ReturnType<typeof startPrometheus>>;

  function poll(options = {}) {
    const poller = pollUsage({ ...usageDefaults, prometheusUrl: prometheus.url, usageIntervalSeconds: 2, ...options });
    onTestFinished(poller.stop);
    return poller.current;
  }

  /** Four days of samples, one every five minutes. */
  async function writePast(pods) {
    const times = Array.from({ length: 4 * 288 }, (_, index) => daysAgo(4) + index * 300);
    const lines = Object.entries(pods).flatMap(([name, valueAt]) =>
      times.flatMap((time) =>
        valueAt(time) === undefined ? [] : `${dcgmLine("t", `unit-${name}`, valueAt(time))} ${time}`,
      ),
    );
    writeFileSync(host.path("past.txt"), `${lines.join("\n")}\n# EOF\n`);
    const blocks = ["promtool", "tsdb", "create-blocks-from", "--max-block-duration=200h", "openmetrics"];
    await run([...blocks, host.path("past.txt"), host.path("tsdb")]);
  }

  beforeAll(async () => {
    await installPackages(["prometheus", "openssl"]);
    host = new Host();
    await writePast({
      spike: (time) => (time === daysAgo(3) + 300 ? 60 : 0),
      gap: (time) => (time > daysAgo(2) - 3600 && time < daysAgo(2) ? undefined : 0),
    });
    prometheus = await startPrometheus(host, (job) => [
      ...Object.entries(CASES).flatMap(([name, [, , jobs]]) =>
        (jobs[job] ?? []).map((series) => dcgmLine("t", `unit-${name}`, ...series)),
      ),
      'gpu_gfx_activity{gpu_id="0",namespace="t",pod="unit-amd"} 1',
      'gpu_gfx_activity{gpu_id="1",namespace="t",pod="unit-amd"} 2',
    ]);
  }, 600_000);
  afterAll(async () => {
    prometheus?.closeExporter();
    await host?.close();
  });

  it("judges whole GPUs, MIG slices and time slices, however they are scraped", async () => {
    const usage = poll();
    const cases = Object.entries(CASES);
    await expect
      .poll(() => cases.map(([name, [gpus]]) => [name, judge(usage(), name, gpus).is]), PATIENT)
      .toEqual(cases.map(([name, [, verdict]]) => [name, verdict]));
  });

  it("finds one busy sample, and a gap, days before it started", async () => {
    const usage = poll({ usageIntervalSeconds: 600 });
    await until("the history", () => usage().pods);
    const since = (name) => Date.parse(judge(usage(), name).since) / 1000;
    // A sample shows in the two readings after it.
    expect([since("spike"), since("gap")]).toEqual([daysAgo(3) + 1200, daysAgo(2)]);
  });

  it("takes another vendor's query, and names the flag if Prometheus refuses it", async () => {
    const usage = poll({ usageQuery: "max_over_time(gpu_gfx_activity[$window]) # AMD" });
    await expect.poll(() => judge(usage(), "amd", 2).is, PATIENT).toBe("Idle");
    await expect.poll(poll({ usageQuery: "max_over_time([$window]" }), PATIENT).toEqual({
      error: "Prometheus refuses the usage query: check --usage-query.",
    });
  });

  it("trusts a private certificate only with its CA", async () => {
    const [key, cert] = [host.path("tls.key"), host.path("tls.crt")];
    const subject = ["-subj", "/CN=prometheus", "-addext", "subjectAltName=IP:127.0.0.1"];
    await run(["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-keyout", key, "-out", cert, ...subject]);
    const server = createServer({ key: readFileSync(key), cert: readFileSync(cert) }, (_, response) =>
      response.end('{"status":"success","data":{"resultType":"matrix","result":[]}}'),
    );
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void server.close());
    const prometheusUrl = `https://127.0.0.1:${server.address().port}`;

    await expect.poll(poll({ prometheusUrl }), PATIENT).toEqual({ error: expect.stringContaining("its CA") });
    await expect.poll(poll({ prometheusUrl, prometheusCaFile: cert }), PATIENT).toHaveProperty("pods");
  });
});
