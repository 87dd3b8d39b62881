import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { parseAllDocuments } from "yaml";
import { installObjects } from "../../cli/install/render.ts";
import { packagePath } from "../../cli/package-path.ts";
import { aPool, aStorage, aUnit, clusterWith } from "../fixtures.ts";
import type { Json } from "../harness/connection.ts";

// No test cluster enforces NetworkPolicies. This checks at least that they name the real pods and ports.

const read = (path: string): Json[] =>
  parseAllDocuments(readFileSync(packagePath("manifests", path), "utf8")).map((document) => document.toJS());

const selects = ({ matchLabels = {}, matchExpressions = [] }: Json, { metadata: { labels } }: Json) =>
  Object.entries(matchLabels).every(([key, value]) => labels[key] === value) &&
  matchExpressions.every(({ key, operator, values }: Json) =>
    operator === "In" ? values.includes(labels[key]) : operator === "Exists" && key in labels,
  );

const templateIn = (objects: Json[]) => objects.find(({ kind }) => kind === "Deployment").spec.template;
const portsOf = (pod: Json) => pod.spec.containers[0].ports;
const hooks = templateIn(installObjects());
const gateway = templateIn(read("components/gateway/deployment.yaml"));

it("closes the hooks' pods, and not the gateway's, but for the hooks' port", () => {
  const [{ spec }] = read("hooks/network-policy.yaml");
  expect([hooks, gateway].map((pod) => selects(spec.podSelector, pod))).toEqual([true, false]);
  expect(spec.ingress[0].ports).toEqual(portsOf(hooks).map(({ name }: Json) => ({ port: name })));
});

it.each([
  [undefined, "metacontroller", "metacontroller", true],
  [undefined, "metacontroller", "metacontroller-helm", true],
  [undefined, "metacontroller", "other", false],
  [undefined, "operators", "metacontroller-helm", false],
  ["operators", "operators", "metacontroller-helm", true],
  ["operators", "metacontroller", "metacontroller", false],
])("with --metacontroller-namespace %s, a pod in %s named %s may call the hooks: %s", (flag, namespace, name, may) => {
  const { spec } = installObjects({ metacontrollerNamespace: flag }).find(({ kind }) => kind === "NetworkPolicy");
  const [{ namespaceSelector, podSelector }] = spec.ingress[0].from;
  const labelled = (key, value) => ({ metadata: { labels: { [key]: value } } });
  expect(
    selects(namespaceSelector, labelled("kubernetes.io/metadata.name", namespace)) &&
      selects(podSelector, labelled("app.kubernetes.io/name", name)),
  ).toBe(may);
});

it("lets the gateway reach a tenant's accessors, and not their units", () => {
  const cluster = clusterWith(
    aPool("p"),
    aStorage("s", { accessor: { enabled: true } }),
    aUnit("u", { mounts: ["s"] }),
  );
  const [accessor, unit] = [cluster.pod({ storage: "s" }), cluster.pod({ unit: "u" })];
  const [, { spec }] = read("tenant/network-policy.yaml");
  const [{ from, ports }] = spec.ingress;
  expect([accessor, unit].map((pod) => selects(spec.podSelector, pod))).toEqual([true, false]);
  expect([gateway, hooks].map((pod) => selects(from[0].podSelector, pod))).toEqual([true, false]);
  expect(ports).toEqual(portsOf(accessor).map(({ containerPort }: Json) => ({ port: containerPort })));
});
