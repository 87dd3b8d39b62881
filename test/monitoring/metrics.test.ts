import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { packagePath } from "../../cli/package-path.ts";
import { crdSchemaOf } from "../../hooks/api/crd.ts";
import { DEFINITIONS } from "../../hooks/api/definitions.ts";
import { slotName, unitWorkloadName, WORKER_CONTAINER } from "../../hooks/kube/names.ts";
import { createMetrics } from "../../hooks/server/metrics.ts";
import { metricsOn, QUERIES, RULES, STATE_METRICS, STATE_RESOURCES } from "./component.ts";

// From dcgm-exporter's default-counters.csv. Prometheus renames a label that its target also has.
const DCGM_METRICS = ["DEV_GPU_UTIL", "PROF_GR_ENGINE_ACTIVE", "DEV_FB_USED", "DEV_FB_FREE", "DEV_GPU_TEMP"].map(
  (name) => `DCGM_FI_${name}`,
);
const DCGM_LABELS = [
  "gpu",
  "UUID",
  "GPU_I_ID",
  "Hostname",
  "hostname",
  ...["namespace", "pod", "container"].flatMap((label) => [label, `exported_${label}`]),
];

const hooks = createMetrics(() => ({ error: "none yet" }));
hooks.forHook({ kind: "unit", hook: "sync" });

const EXPORTED = new Map([
  ...metricsOn(await hooks.registry.metrics()),
  ...STATE_METRICS,
  ...DCGM_METRICS.map((name) => [name, DCGM_LABELS]),
  ...RULES.filter(({ record }) => record).map(({ record, expr }) => [record, groupingsIn(expr)]),
  ["up", ["job"]],
]);

function groupingsIn(query) {
  return [...query.matchAll(/\bby \(([^)]*)\)/g)].flatMap(([, labels]) => labels.split(", "));
}

function selectorsIn(query) {
  const bare = query
    .replace(/"[^"]*"|\[[\w:]+\]|\boffset \w+|\bby \([^)]*\)/g, "")
    .replace(/\b(and|or|unless)\b|\w+\s*\(/g, " ");
  return [...bare.matchAll(/([A-Za-z_][\w:]*)(?:\{([^}]*)\})?/g)].map(([, name, matchers = ""]) => ({
    name,
    labels: matchers.match(/\w+/g) ?? [],
  }));
}

it.each(QUERIES)("names only metrics and labels that are exported: %s", (query) => {
  const selectors = selectorsIn(query);
  expect(selectors).not.toEqual([]);
  for (const { name, labels } of selectors) {
    expect(EXPORTED.get(name), name).toEqual(expect.arrayContaining([...labels, ...groupingsIn(query)]));
    expect(EXPORTED.has(name), name).toBe(true);
  }
});

it("selects only phases and reasons that exist", () => {
  const known = [
    ...Object.values(DEFINITIONS).flatMap(({ reasons }) => Object.entries(reasons).flat(2)),
    ...STATE_RESOURCES.flatMap(({ metrics }) => metrics.flatMap(({ each }) => each.stateSet?.list ?? [])),
  ];
  const selected = [...QUERIES.join().matchAll(/\b(?:phase|reason|type)[=!~]+"([^"]*)"/g)].flatMap(([, values]) =>
    values.split("|"),
  );
  expect(selected).toContain("StorageClaimLost");
  expect(known).toEqual(expect.arrayContaining(selected));
});

it("tells a unit's pods from placeholders by their real names", () => {
  const [, container, pod] = RULES[0].expr.match(/container="([^"]*)", pod=~"([^"]*)"/);
  expect(container).toBe(WORKER_CONTAINER);
  expect([unitWorkloadName("a"), slotName("unit", 0)].map((name) => new RegExp(`^${pod}$`).test(`${name}-x`))).toEqual([
    true,
    false,
  ]);
});

it.each(STATE_RESOURCES)("$metricNamePrefix reads fields that the CRD has, and lists every phase", (resource) => {
  const root = crdSchemaOf(DEFINITIONS[resource.groupVersionKind.kind]);
  const fieldAt = (path) => path.reduce((node, step) => (node?.items ?? node)?.properties?.[step], root);
  const paths = Object.values(resource.labelsFromPath).filter(([top]) => top !== "metadata");
  for (const { each } of resource.metrics) {
    const { path = [], valueFrom = [], labelsFromPath = {}, list } = each.gauge ?? each.stateSet ?? each.info;
    paths.push(...[valueFrom, ...Object.values(labelsFromPath)].map((rest) => [...path, ...rest]));
    if (list) expect(list).toEqual(fieldAt(path).enum);
  }
  expect(paths.filter((path) => !fieldAt(path))).toEqual([]);
});

it("the monitoring page names every alert and every metric of ours", () => {
  const page = readFileSync(packagePath("docs/monitoring.md"), "utf8");
  const names = [...RULES.map(({ alert, record }) => alert ?? record), ...STATE_METRICS.keys()];
  expect(names.filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});
