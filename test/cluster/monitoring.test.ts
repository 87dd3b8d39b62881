import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { parse } from "yaml";
import { packagePath } from "../../cli/package-path.ts";
import { STATUSES } from "../api/statuses.ts";
import { objectsIn } from "../harness/client.ts";
import { describeCluster, refOf } from "../harness/index.ts";
import { run } from "../harness/process.ts";
import { installPackages, unobtainable } from "../harness/tools.ts";
import {
  componentFile,
  metricsOn,
  PANEL_QUERIES,
  queryOfPanel,
  RULE_FILE,
  RULES,
  STATE_METRICS,
} from "../monitoring/component.ts";

const ALERT_TESTS = packagePath("test/monitoring/alerts.yaml");
const noPromtool = unobtainable(["prometheus"]).length > 0;

describe.skipIf(noPromtool)(`promtool${noPromtool ? " (skipped, not installed)" : ""}`, () => {
  let folder: string;
  const fileOf = (name, content) => {
    writeFileSync(join(folder, name), JSON.stringify(content));
    return join(folder, name);
  };
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "rules-"));
    await installPackages(["prometheus"]);
  }, 600_000);
  afterAll(() => rmSync(folder, { recursive: true }));

  it("accepts the rules and the dashboard's queries", async () => {
    const panels = { name: "panels", rules: PANEL_QUERIES.map((expr, index) => ({ record: `panel:${index}`, expr })) };
    const file = fileOf("all.yaml", { groups: [...RULE_FILE.groups, panels] });
    expect(await run(["promtool", "check", "rules", file])).toContain(
      `${RULES.length + PANEL_QUERIES.length} rules found`,
    );
  });

  it("fires every alert in its unit tests", async () => {
    fileOf("rules.yaml", RULE_FILE);
    copyFileSync(ALERT_TESTS, join(folder, "alerts.yaml"));
    expect(await run(["promtool", "test", "rules", join(folder, "alerts.yaml")])).toContain("SUCCESS");

    const cases = parse(readFileSync(ALERT_TESTS, "utf8")).tests.flatMap((test) => test.alert_rule_test);
    const fired = cases.filter((each) => each.exp_alerts).map(({ alertname }) => alertname);
    expect(new Set(fired)).toEqual(new Set(RULES.flatMap(({ alert }) => alert ?? [])));
  });

  it("gets the right figures from the dashboard's panels", async () => {
    const { tests } = parse(readFileSync(packagePath("test/monitoring/panels.yaml"), "utf8"));
    for (const each of tests.flatMap((test) => test.promql_expr_test)) each.expr = queryOfPanel(each.expr);
    const file = fileOf("panels.yaml", { rule_files: [fileOf("rules.yaml", RULE_FILE)], tests });
    expect(await run(["promtool", "test", "rules", file])).toContain("SUCCESS");
  });
});

describeCluster("kube-state-metrics", { install: "api", programs: ["kube-state-metrics"] }, (cluster) => {
  it("exports every metric and label of our config, with the component's rights", async () => {
    const wanted = { GPUStockPool: "DeploymentReady", GPUUnit: "UnitReady", GPUStorage: "StorageReady" };
    for (const [kind, reason] of Object.entries(wanted)) {
      const { object } = STATUSES.find(({ title }) => title.startsWith(`${kind} Ready ${reason}`));
      const stored = await cluster.create({ kind, metadata: { name: "sample" }, spec: object.spec });
      await cluster.patch(kind, refOf(stored), { status: object.status }, { subresource: "status" });
      await cluster.create({ kind, metadata: { name: "no-status" }, spec: object.spec });
    }
    await cluster.kubectl(["apply", "-f", componentFile("state-metrics-role.yaml")]);
    const account = await cluster.serviceAccount("gpu-runtime-system", "gpu-runtime-state-metrics");
    const [port, telemetryPort] = [await cluster.host.port(), await cluster.host.port()];
    const [deployment] = objectsIn(readFileSync(componentFile("state-metrics.yaml"), "utf8"));
    const [{ args, livenessProbe, readinessProbe }] = deployment.spec.template.spec.containers;
    const command = [
      "kube-state-metrics",
      ...args.map((arg) => arg.replace("/config/config.yaml", componentFile("state-metrics-config.yaml"))),
      `--kubeconfig=${cluster.plane.kubeconfig("state-metrics", account.credentials)}`,
      ...["--host=127.0.0.1", `--port=${port}`, "--telemetry-host=127.0.0.1", `--telemetry-port=${telemetryPort}`],
    ];
    await cluster.host.daemon({ name: "state-metrics", command: () => command }).start();

    const get = (at, path) => fetch(`http://127.0.0.1:${at}${path}`);
    const page = await cluster.until("the metrics of all three kinds", async () => {
      const text = await (await get(port, "/metrics")).text();
      return ["pool", "unit", "storage"].every((kind) => text.includes(`\ngpu_runtime_${kind}_phase{`)) && text;
    });
    const exported = metricsOn(page);
    expect([...exported.keys()].sort()).toEqual([...STATE_METRICS.keys()].sort());
    for (const [name, labels] of STATE_METRICS)
      expect(exported.get(name), name).toEqual(expect.arrayContaining(labels));
    expect(page).toMatch(/^gpu_runtime_pool_slots\{.*pool="sample".*\} 1$/m);
    expect(page).toMatch(/^gpu_runtime_unit_phase\{.*phase="Ready".*\} 1$/m);
    expect(page).toMatch(/^gpu_runtime_unit_condition\{.*reason="UnitReady".*type="Ready".*\} 1$/m);
    expect(page).toMatch(/^gpu_runtime_storage_capacity_bytes\{.*\} 1\.073741824e\+09$/m);

    const probes = [await get(port, livenessProbe.httpGet.path), await get(telemetryPort, readinessProbe.httpGet.path)];
    expect(probes.map(({ status }) => status)).toEqual([200, 200]);
  });
});
