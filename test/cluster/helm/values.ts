import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { parse } from "yaml";
import { packagePath } from "../../../cli/package-path.ts";
import { objectsIn } from "../../harness/client.ts";
import type { Cluster } from "../../harness/cluster.ts";
import { goTool } from "../../harness/go-tools.ts";
import { CHART, renderChart } from "../../harness/helm.ts";
import { refOf } from "../../harness/index.ts";
import { run } from "../../harness/process.ts";
import { gpuRuntime } from "../../harness/product.ts";
import { Workspace } from "../install/kustomizations.ts";

const EVERYTHING = {
  metacontroller: { enabled: true },
  gateway: { enabled: true, image: "example.com/gpu-runtime:1" },
  monitoring: { enabled: true },
  frps: { enabled: true },
  reservedNodes: { enabled: true },
};

/** By name, without Helm's own annotation, and without the line breaks that kustomize puts in base64. */
function comparable(objects) {
  const revive = (key, value) => {
    if (key === "helm.sh/resource-policy" || (key === "annotations" && Object.keys(value).length === 0)) return;
    return key.endsWith(".br") ? value.replaceAll("\n", "") : value;
  };
  return Object.fromEntries(JSON.parse(JSON.stringify(objects), revive).map((o) => [`${o.kind} ${refOf(o)}`, o]));
}

const workloadsOf = (objects) => objects.filter(({ kind }) => ["Deployment", "StatefulSet"].includes(kind));
const named = (objects, kind, name) => objects.find((each) => each.kind === kind && each.metadata.name === name);

function imagesOf(objects) {
  const settings = objects.find(({ metadata }) => metadata.name.startsWith("gpu-runtime-settings")).data;
  return [
    ...workloadsOf(objects).map(({ spec }) => spec.template.spec.containers[0].image),
    ...Object.keys(settings).flatMap((key) => (key.endsWith("_IMAGE") ? settings[key] : [])),
  ];
}

export function valuesTests(cluster: Cluster) {
  it("passes helm lint, and has the package's version", async () => {
    await run([await goTool("helm"), "lint", "--strict", CHART]);
    const { version } = JSON.parse(readFileSync(packagePath("package.json"), "utf8"));
    expect(parse(readFileSync(`${CHART}/Chart.yaml`, "utf8"))).toMatchObject({ version, appVersion: version });
  });

  it.each([
    ["", {}],
    [
      "--image=own:2 --guard-wait-seconds=0 --stock-namespace=on --metacontroller-namespace=operators",
      {
        hooks: { image: "own:2" },
        settings: { guardWaitSeconds: 0, stockNamespace: "on" },
        metacontroller: { namespace: "operators" },
      },
    ],
    [
      "--pod-ids=assigned --node-image=node:24 --prometheus-url=https://metrics --usage-query=a{b='<&>'}[$window]",
      {
        hooks: { nodeImage: "node:24" },
        settings: { podIds: "assigned", prometheusUrl: "https://metrics", usageQuery: "a{b='<&>'}[$window]" },
      },
    ],
    [
      "--hooks-url=https://example.com/gpu/ --stock-namespace=runtime-instance",
      { hooks: { url: "https://example.com/gpu/" }, settings: { stockNamespace: "runtime-instance" } },
    ],
  ])("renders what `gpu-runtime install %s` prints", async (flags, values) => {
    const printed = await run(gpuRuntime("install", ...flags.split(" ").filter(Boolean)));
    expect(comparable(await renderChart(values))).toEqual(comparable(objectsIn(printed)));
  });

  it("renders what kustomize builds, with every component", async () => {
    const workspace = new Workspace(cluster);
    await workspace.create();
    const components = ["own-image", "prometheus", "gateway", "monitoring", "reserved-nodes"];
    const url = "http://prometheus:9090";
    const built = await workspace.overlay({
      resources: ["manifests", "manifests/components/frps"],
      components: components.map((name) => `manifests/components/${name}`),
      images: [{ name: "gpu-runtime", newName: "example.com/gpu-runtime", newTag: "1" }],
      configMapGenerator: [
        {
          name: "gpu-runtime-settings",
          namespace: "gpu-runtime-system",
          behavior: "merge",
          literals: [`GPU_RUNTIME_PROMETHEUS_URL=${url}`],
        },
      ],
    });
    const rendered = await renderChart({
      ...EVERYTHING,
      metacontroller: {},
      hooks: { image: "example.com/gpu-runtime:1" },
      settings: { prometheusUrl: url },
    });
    expect(comparable(rendered)).toEqual(comparable(built));
  });

  it("names the registry of every default image, and takes each from a mirror", async () => {
    const values = { ...EVERYTHING, gateway: {} };
    for (const image of imagesOf(await renderChart(values))) {
      expect(image).toMatch(/^(docker\.io|ghcr\.io|registry\.k8s\.io)\/.+\/.+:.+/);
    }
    const mirrored = await renderChart({ ...values, imageRegistry: "m.test:5000/a", settings: { sshImage: "own:1" } });
    expect(
      imagesOf(mirrored)
        .map((image) => image.replace(/:[^:]*$/, ""))
        .sort(),
    ).toEqual([
      "m.test:5000/a/fatedier/frpc",
      "m.test:5000/a/fatedier/frps",
      "m.test:5000/a/kube-state-metrics/kube-state-metrics",
      "m.test:5000/a/library/busybox",
      "m.test:5000/a/library/node",
      "m.test:5000/a/metacontroller/metacontroller",
      "m.test:5000/a/sigoden/dufs",
      "own",
    ]);
  });

  it("gives every workload its resources, placement and pull secrets", async () => {
    const placement = {
      tolerations: [{ key: "system", operator: "Exists" }],
      affinity: { podAntiAffinity: { preferredDuringSchedulingIgnoredDuringExecution: [] } },
      priorityClassName: "system-cluster-critical",
    };
    const resources = { limits: { memory: "2Gi" } };
    const own = { ...placement, resources, nodeSelector: { pool: "system" }, podAnnotations: { a: "{{ b }}" } };
    const parts = ["hooks", "metacontroller", "gateway", "monitoring", "frps"];
    const values = Object.fromEntries(parts.map((part) => [part, { ...EVERYTHING[part], ...own }]));
    const imagePullSecrets = [{ name: "mirror" }];

    const workloads = workloadsOf(await renderChart({ ...values, imagePullSecrets }));
    expect(workloads).toHaveLength(parts.length);
    for (const { spec } of workloads) {
      const nodeSelector = { "kubernetes.io/os": "linux", pool: "system" };
      expect(spec.template).toMatchObject({
        metadata: { annotations: own.podAnnotations },
        spec: { ...placement, nodeSelector, imagePullSecrets },
      });
      expect(spec.template.spec.containers[0].resources).toEqual(resources);
    }
  });

  it("passes on the components' own values", async () => {
    const objects = await renderChart({
      metacontroller: { podLabels: { app: "mine" } },
      gateway: { ...EVERYTHING.gateway, replicas: 5, env: { GPU_RUNTIME_GATEWAY_SHUTDOWN_DELAY_SECONDS: 9 } },
      monitoring: { enabled: true, prometheusNamespace: "metrics", labels: { release: "stack" } },
      frps: { enabled: true, service: { type: "NodePort", annotations: { internal: "true" } } },
    });
    const peerOf = (name) => named(objects, "NetworkPolicy", name).spec.ingress[0].from[0];
    const gateway = named(objects, "Deployment", "gpu-runtime-gateway").spec;
    const delays = gateway.template.spec.containers[0].env.filter(({ name }) => name.includes("DELAY"));

    expect(peerOf("gpu-runtime-hooks").podSelector).toEqual({ matchLabels: { app: "mine" } });
    expect([gateway.replicas, delays.map(({ value }) => value)]).toEqual([5, ["9"]]);
    expect(Object.values(peerOf("gpu-runtime-metrics").namespaceSelector.matchLabels)).toEqual(["metrics"]);
    expect(named(objects, "PrometheusRule", "gpu-runtime").metadata.labels).toEqual({ release: "stack" });
    expect(named(objects, "Service", "frps-public")).toMatchObject({
      metadata: { annotations: { internal: "true" } },
      spec: { type: "NodePort" },
    });
  });

  it.each([
    [{ hook: {} }, /'hook' not allowed/],
    [{ settings: { sshServer: "a" } }, /settings.*'sshServer' not allowed/],
    [{ settings: { grantTimeoutSeconds: 0 } }, /settings\/grantTimeoutSeconds.*want 1/],
    [{ settings: { sshServerAddr: "https://frps:7000" } }, /settings\/sshServerAddr/],
    [{ settings: { podIds: "openshift" } }, /settings\/podIds.*assigned/],
    [{ settings: { stockNamespace: "Stock" } }, /settings\/stockNamespace/],
    [{ settings: { prometheusTokenFile: "/etc/prometheus/token" } }, /needs settings.prometheusUrl/],
    [{ hooks: { replicas: "two" } }, /hooks\/replicas/],
    [{ hooks: { resources: { limits: { memory: "1GB" } } } }, /hooks\/resources\/limits\/memory/],
    [{ hooks: { image: "a:1", url: "http://a" } }, /only one of hooks.image, hooks.nodeImage and hooks.url/],
    [{ hooks: { url: "http://a" }, settings: { sshImage: "a:1" } }, /settings.sshImage does not reach/],
    [{ imageRegistry: "https://mirror" }, /imageRegistry/],
    [{ gateway: { enabled: true } }, /needs gateway.image/],
    [{ metacontroller: { enabled: true, podLabels: { a: "b" } } }, /metacontroller.podLabels is for/],
  ])("refuses %j by name", async (values, message) => {
    await expect(renderChart(values)).rejects.toThrow(message);
  });
}
