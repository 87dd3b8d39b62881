import { describe, expect, it } from "vitest";
import { yamlOf } from "../../cli/manifests/write.ts";
import { converted, core, deployment, gpu, podOf, pvc, workload } from "./inputs.ts";

const job = (spec = {}, pod = {}) => workload("Job", podOf({}, { restartPolicy: "Never", ...pod }), spec);
const service = (spec = {}, name = "llm") =>
  core("Service", name, { selector: { app: "llm" }, ports: [{ port: 80, targetPort: "http" }], ...spec });
const named = (name: string, object = deployment()) => ({ ...object, metadata: { name } });
const page = workload("Deployment", podOf({ resources: {} }), {}, "page");

describe("how long a unit runs", () => {
  it.each([
    ["a Deployment", workload("Deployment", podOf(), { replicas: 1, strategy: { type: "Recreate" } }), {}, []],
    ["no replicas", workload("Deployment", podOf(), { replicas: 0 }), { suspend: true }, []],
    ["several replicas", workload("StatefulSet", podOf(), { replicas: 3 }), {}, ["spec.replicas"]],
    ["a Job, with its default retries", job(), { restartPolicy: "Never", backoffLimit: 6 }, []],
    [
      "a suspended Job with no retries",
      job({ backoffLimit: 0, suspend: true }),
      { restartPolicy: "Never", backoffLimit: 0, suspend: true },
      [],
    ],
    [
      "a parallel Job",
      job({ completions: 4, parallelism: 4 }),
      { restartPolicy: "Never", backoffLimit: 6 },
      ["spec.completions", "spec.parallelism"],
    ],
    ["a Pod", core("Pod", "a", podOf()), {}, []],
    ["a Pod that runs once", core("Pod", "a", podOf({}, { restartPolicy: "Never" })), { restartPolicy: "Never" }, []],
    [
      "a Pod that is retried",
      core("Pod", "a", podOf({}, { restartPolicy: "OnFailure" })),
      { restartPolicy: "OnFailure" },
      ["spec.restartPolicy"],
    ],
  ])("follows from %s", (_, object, expected, fields) => {
    const { spec, warned } = converted([object]);
    const { restartPolicy, backoffLimit, suspend } = spec;
    expect([{ restartPolicy, backoffLimit, suspend }, warned]).toEqual([expected, fields]);
  });
});

it("turns a Job's deadline into a lifetime", () => {
  expect(converted([job({ activeDeadlineSeconds: 7290 })])).toMatchObject({
    spec: { maxLifetime: "2h90s" },
    warned: ["spec.activeDeadlineSeconds"],
  });
});

describe("a unit's name", () => {
  it.each([
    ["has no dots", [named("llama-3.1")], ["llama-3-1"]],
    [
      "is cut to 63 characters",
      [named(`${"a".repeat(62)}-b`), named(`${"a".repeat(62)}-c`)],
      ["a".repeat(62), `${"a".repeat(61)}-2`],
    ],
    ["is not another unit's", [deployment(), job()], ["llm", "llm-2"]],
    ["leaves a Service its own name", [deployment(), service({}, "unit-llm")], ["llm-2", "unit-llm"]],
    ["is fixed, where it was generated", [{ ...job(), metadata: { generateName: "run-" } }], ["run"]],
  ])("%s", (_, input, names) => {
    const { objects, warnings } = converted(input);
    expect(objects.map(({ metadata }) => metadata.name)).toEqual(names);
    expect(warnings).toMatch(/metadata\.(name|generateName): changed to/);
  });
});

describe("a Service", () => {
  it("passes through, and finds the pod by the labels and port names that it keeps", () => {
    const { objects, spec, warnings } = converted([
      deployment({ ports: [{ name: "http", containerPort: 8000 }] }),
      service(),
    ]);
    expect([objects[1], spec.podMetadata.labels, spec.template.ports, warnings]).toEqual([
      service(),
      { app: "llm" },
      [{ name: "http", port: 8000 }],
      "",
    ]);
  });

  it("targets by number a port whose name is lost", () => {
    const ports = [
      { name: "quic", containerPort: 443, protocol: "UDP" },
      { name: "http", containerPort: 443 },
    ];
    const { objects, warned } = converted([deployment({ ports }), service()]);
    expect(objects[1]).toEqual(service({ ports: [{ port: 80, targetPort: 443 }] }));
    expect(warned).toEqual(["containers[0].ports[1]", "spec.ports[0].targetPort"]);
  });

  it.each([
    [job(), { "job-name": "llm" }],
    [workload("StatefulSet"), { app: "llm", "statefulset.kubernetes.io/pod-name": "llm-0" }],
  ])("selects the unit where it relied on a controller's label", (object, selector) => {
    const { objects, warned } = converted([object, service({ selector })]);
    expect([objects[1].spec.selector, warned]).toEqual([{ "runtime.lokiwager.io/unit": "llm" }, ["spec.selector"]]);
  });
});

describe("other objects", () => {
  it("pass through as they were typed", () => {
    const text = "# Kept\napiVersion: v1\nkind: ConfigMap\nmetadata: {name: a}\ndata:\n  big: 12345678901234567890\n";
    expect(converted(`${yamlOf(deployment())}---\n${text}`).text).toContain(`---\n${text}`);
  });

  it("include a workload with no GPU beside one with a GPU, which must not take a slot", () => {
    const { objects, warnings, notes } = converted([deployment(), page], "g1.1");
    expect([objects[1], warnings]).toEqual([page, ""]);
    expect(notes).toContain("Deployment/page: asks for no GPU");
  });

  it("get a warning for a key that would give a unit every GPU", () => {
    const settings = { ...core("ConfigMap", "env", undefined), data: { NVIDIA_VISIBLE_DEVICES: "all" } };
    const reader = deployment({ envFrom: [{ configMapRef: { name: "env" } }] });
    expect(converted([settings, reader]).warned).toEqual(["data.NVIDIA_VISIBLE_DEVICES"]);
    expect(converted([settings, deployment()]).warned).toEqual([]);
  });

  it("do not include it when it is alone", () => {
    expect(converted([page])).toMatchObject({ spec: { gpu: 0 }, warned: ["containers[0]"] });
    expect(converted([page], "g1.1")).toMatchObject({ kinds: ["GPUUnit"], warned: [] });
  });

  it.each([
    ["a DaemonSet with a GPU", workload("DaemonSet"), "past the pools"],
    [
      "a CronJob with a GPU",
      { ...core("CronJob", "a", { jobTemplate: { spec: job().spec } }), apiVersion: "batch/v1" },
      "past the pools",
    ],
    ["another group's Job", { ...job(), apiVersion: "batch.volcano.sh/v1alpha1" }, "past the pools"],
    [
      "an autoscaler of the workload",
      core("HorizontalPodAutoscaler", "a", { scaleTargetRef: { kind: "Deployment", name: "llm" } }),
      "lost its target",
    ],
    ["a misspelt kind", workload("deployment"), "did you mean Deployment?"],
    ["a chart's values", { replicaCount: 1 }, "no apiVersion"],
  ])("get a warning: %s", (_, object, words) => {
    const { objects, warnings } = converted([deployment(), object]);
    expect(objects[1]).toEqual(object);
    expect(warnings).toContain(words);
  });
});

it("changes nothing in its own output", () => {
  const { text } = converted([pvc(), deployment(), page, service()]);
  expect(converted(text)).toMatchObject({ text, warnings: "" });
});

it("keeps text that YAML would take for something else", () => {
  const args = ["on", "y", "0o7", "1_000", "1e3", "0b1", "010", "~", "<<", "a\n---\nb\n", " $(A) ", ""];
  expect(converted([deployment({ args })]).spec.template.args).toEqual(args);
});

describe("what kubectl get prints", () => {
  const stored = { uid: "1", resourceVersion: "2", generation: 1, creationTimestamp: "2026-01-01T00:00:00Z" };
  const defaults = {
    dnsPolicy: "ClusterFirst",
    restartPolicy: "Always",
    schedulerName: "default-scheduler",
    securityContext: {},
  };
  const container = { ...gpu(), terminationMessagePath: "/dev/termination-log", terminationMessagePolicy: "File" };
  const live = {
    ...workload("Deployment", podOf(container, defaults), {
      progressDeadlineSeconds: 600,
      revisionHistoryLimit: 10,
      strategy: { type: "RollingUpdate", rollingUpdate: { maxSurge: "25%", maxUnavailable: "25%" } },
    }),
    metadata: { name: "llm", ...stored, annotations: { "deployment.kubernetes.io/revision": "3" } },
    status: { replicas: 1 },
  };
  const ownedBy = (kind, name, object) => ({
    ...object,
    metadata: { name: `${name}-1`, ownerReferences: [{ kind, name }] },
  });

  it("gives the same unit as what was applied, with no warning", () => {
    expect(converted([{ apiVersion: "v1", kind: "List", items: [live] }])).toMatchObject({
      text: converted([deployment()]).text,
      warnings: "",
    });
  });

  it("gives one unit for a Deployment with its ReplicaSet and pod", () => {
    const items = [
      ownedBy("ReplicaSet", "llm-1", core("Pod", "", podOf())),
      live,
      ownedBy("Deployment", "llm", workload("ReplicaSet")),
    ];
    expect(converted([{ apiVersion: "v1", kind: "List", items }]).kinds).toEqual(["GPUUnit"]);
  });

  it("loses the token volume that Kubernetes added to a pod", () => {
    const name = "kube-api-access-x7k2p";
    const pod = podOf(
      { volumeMounts: [{ name, mountPath: "/var/run/secrets/kubernetes.io/serviceaccount" }] },
      { serviceAccount: "default", serviceAccountName: "default", volumes: [{ name, projected: { sources: [] } }] },
    );
    const { spec, warnings } = converted([core("Pod", "a", pod)]);
    expect([spec, warnings]).toEqual([
      { specName: "on-demand", image: "server:1", gpu: 1, serviceAccountName: "default" },
      "",
    ]);
  });
});

it.each([
  "image: {{ .Values.image }}",
  "{{- if .Values.gpu }}\nkind: Pod\n{{- end }}",
  "a: b\nimage: {{ .Values.a }}:{{ .Values.b }}",
])("asks for the template %j to be rendered", (text) =>
  expect(converted(text).errors).toEqual([expect.stringContaining("render")]),
);
