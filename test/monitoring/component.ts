import { readFileSync } from "node:fs";
import { parse } from "yaml";
import { packagePath } from "../../cli/package-path.ts";

export const componentFile = (name: string) => packagePath("manifests/components/monitoring", name);

const load = (name: string) => parse(readFileSync(componentFile(name), "utf8"));

export const RULE_FILE = load("rules.yaml").spec;
export const RULES = RULE_FILE.groups.flatMap(({ rules }) => rules);
export const STATE_RESOURCES = load("state-metrics-config.yaml").spec.resources;

const dashboard = load("dashboard.json");

const withVariables = ({ expr }) =>
  expr.replaceAll("$__rate_interval", "5m").replaceAll("$__range", "6h").replaceAll("$namespace", ".*");

export const PANEL_QUERIES: string[] = dashboard.panels.flatMap(({ targets }) => targets).map(withVariables);

export const queryOfPanel = (name: string): string =>
  withVariables(dashboard.panels.find(({ title }) => title === name).targets[0]);

export const QUERIES: string[] = [
  ...RULES.map(({ expr }) => expr),
  ...PANEL_QUERIES,
  ...dashboard.templating.list.flatMap(({ query }) => query.match(/(?<=^label_values\()\w+/) ?? []),
];

/** The labels of each metric that kube-state-metrics makes from our config. */
export const STATE_METRICS = new Map<string, string[]>(
  STATE_RESOURCES.flatMap(({ metricNamePrefix, labelsFromPath, metrics }) =>
    metrics.map(({ name, each: { gauge, stateSet, info } }) => [
      `${metricNamePrefix}_${name}`,
      [
        ...Object.keys({ ...labelsFromPath, ...(gauge ?? info)?.labelsFromPath }),
        ...(stateSet ? [stateSet.labelName] : []),
      ],
    ]),
  ),
);

/** The labels of each metric on a /metrics page. */
export function metricsOn(page: string) {
  const metrics = new Map<string, string[]>();
  for (const [, name, pairs = ""] of page.matchAll(/^(\w+)(?:\{(.*)\})? /gm)) {
    const labels = [...pairs.matchAll(/(\w+)="/g)].map(([, label]) => label);
    metrics.set(name, [...new Set([...(metrics.get(name) ?? []), ...labels])]);
  }
  return metrics;
}
