import { describe, expect, it } from "vitest";
import { converted, deployment, gpu } from "./inputs.ts";

describe("the size", () => {
  it.each([
    ["a GPU that is only requested", { requests: { "nvidia.com/gpu": "2" } }, { gpu: 2 }, []],
    ["another vendor's GPU", { limits: { "amd.com/gpu": 1 } }, { gpu: 1, gpuResource: "amd.com/gpu" }, []],
    [
      "a MIG profile",
      { limits: { "nvidia.com/mig-1g.10gb": 1, "nvidia.com/gpu": 0 } },
      { gpu: 1, gpuResource: "nvidia.com/mig-1g.10gb" },
      [],
    ],
    ["half a core as a number", gpu({ cpu: 0.5 }, { cpu: "500m" }).resources, { gpu: 1, cpu: "0.5" }, []],
    [
      "a lower request",
      gpu({ memory: "8Gi" }, { memory: "1Gi" }).resources,
      { gpu: 1, memory: "8Gi", requests: { memory: "1Gi" } },
      [],
    ],
    ["a request with no limit", gpu({}, { memory: "1Gi" }).resources, { gpu: 1, memory: "1Gi" }, ["requests.memory"]],
    ["a request of nothing", gpu({}, { cpu: 0 }).resources, { gpu: 1 }, []],
    [
      "scratch disk",
      gpu({ "ephemeral-storage": "9Gi" }, { "ephemeral-storage": "1Gi" }).resources,
      { gpu: 1, ephemeralStorage: "9Gi" },
      ['requests["ephemeral-storage"]'],
    ],
    [
      "other devices",
      { limits: { "nvidia.com/gpumem": 3000, "rdma/ib": 1, "nvidia.com/gpu": 1 } },
      { gpu: 1 },
      ['limits["nvidia.com/gpumem"]', 'limits["rdma/ib"]'],
    ],
  ])("follows from %s", (_, resources, size, fields) => {
    const { spec, warned } = converted([deployment({ resources })]);
    expect(spec).toEqual({
      specName: "on-demand",
      image: "server:1",
      podMetadata: { labels: { app: "llm" } },
      ...size,
    });
    expect(warned).toEqual(fields.map((field) => `containers[0].resources.${field}`));
  });

  it("stays with a unit from stock, which leaves its placement to the pool", () => {
    const placement = { nodeSelector: { gpu: "l4" }, runtimeClassName: "nvidia", tolerations: [] };
    const { spec, warned } = converted([deployment(gpu({ cpu: 4 }, { cpu: 1 }), placement)], "g1.1");
    expect(spec).toEqual({
      specName: "g1.1",
      image: "server:1",
      gpu: 1,
      cpu: 4,
      podMetadata: { labels: { app: "llm" } },
    });
    expect(warned).toEqual(["containers[0].resources.requests.cpu", "nodeSelector", "runtimeClassName"]);
  });
});

describe("what a unit may not have", () => {
  it.each([
    ["hostIPC", {}, { hostIPC: true }, "hostIPC", "shmSize"],
    ["the node's network", {}, { hostNetwork: true }, "hostNetwork", "Service"],
    ["a node's name", {}, { nodeName: "a" }, "nodeName", "nodeSelector"],
    [
      "privilege",
      { securityContext: { privileged: true } },
      {},
      "containers[0].securityContext.privileged",
      "never privileged",
    ],
    [
      "SYS_ADMIN",
      { securityContext: { capabilities: { add: ["CAP_SYS_ADMIN"] } } },
      {},
      "containers[0].securityContext.capabilities.add[0]",
      "node's devices",
    ],
    [
      "every GPU of the node",
      { env: [{ name: "NVIDIA_VISIBLE_DEVICES", value: "all" }] },
      {},
      "containers[0].env[0]",
      "spec.gpu",
    ],
    ["a variable that we set", { env: [{ name: "GPU_COUNT", value: "1" }] }, {}, "containers[0].env[0]", "set for you"],
    [
      "a probe of a port that nobody named",
      { livenessProbe: { tcpSocket: { port: "a" } } },
      {},
      "containers[0].livenessProbe",
      "names no port",
    ],
    [
      "a user that is not stated",
      {},
      { securityContext: { runAsNonRoot: true } },
      "securityContext.runAsNonRoot",
      "runAsUser",
    ],
    ["a misspelt field", { comand: ["a"] }, {}, "containers[0].comand", "spelling"],
    ["a field named like a method", {}, { constructor: "a" }, "constructor", "spelling"],
  ])("is dropped with advice: %s", (_, container, pod, field, advice) => {
    const { spec, warned, warnings } = converted([deployment(container, pod)]);
    expect(spec).toEqual(converted([deployment()]).spec);
    expect(warned).toEqual([field]);
    expect(warnings).toContain(advice);
  });

  it("is named by its place in the input, when others before it are dropped", () => {
    const env = ["GPU_COUNT", "A", "UNIT_NAME", "A", "B"].map((name, i) => ({ name, value: `${i}` }));
    const { spec, warned } = converted([deployment({ env })]);
    expect(spec.template.envs).toEqual(env.slice(3));
    expect(warned).toEqual([0, 1, 2].map((i) => `containers[0].env[${i}]`));
  });

  it("includes our labels and the annotations that lift confinement", () => {
    const object = deployment();
    object.spec.template.metadata = {
      labels: { app: "llm", "gpu-unit": "a" },
      annotations: { "container.apparmor.security.beta.kubernetes.io/server": "unconfined" },
    };
    const { spec, warned } = converted([object]);
    expect(spec.podMetadata).toEqual({ labels: { app: "llm" } });
    expect(warned).toHaveLength(2);
  });
});

describe("several containers", () => {
  const proxy = {
    name: "proxy",
    image: "proxy:1",
    ports: [{ name: "web", containerPort: 80 }],
    readinessProbe: { httpGet: { port: "web" } },
    env: [{ name: "CPUS", valueFrom: { resourceFieldRef: { containerName: "server", resource: "limits.cpu" } } }],
  };

  it("make the one with the GPU the workload, and the others sidecars after the init containers", () => {
    const object = deployment(
      { ports: [{ containerPort: 8000 }] },
      { initContainers: [{ name: "ssh-server", image: "a", ...gpu({ cpu: 0.1 }) }] },
    );
    object.spec.template.spec.containers.unshift(proxy);
    const { spec, warned } = converted([object]);
    expect(spec.template.ports).toEqual([
      { name: "port-8000", port: 8000 },
      { name: "web", port: 80 },
    ]);
    expect(spec.initContainers).toEqual([
      { name: "my-ssh-server", image: "a", resources: { limits: { cpu: "0.1" } } },
      {
        name: "proxy",
        image: "proxy:1",
        restartPolicy: "Always",
        readinessProbe: { httpGet: { port: 80 } },
        envs: [
          {
            name: "CPUS",
            valueFrom: { resourceFieldRef: { containerName: "runtime-worker", resource: "limits.cpu" } },
          },
        ],
      },
    ]);
    expect(warned).toEqual([
      "containers[0]",
      "initContainers[0].name",
      'initContainers[0].resources.limits["nvidia.com/gpu"]',
    ]);
  });
});

it("warns of each container that gets the workload's user in place of its own", () => {
  const as = (runAsUser) => ({ securityContext: { runAsUser } });
  const initContainers = [{}, as(0), as(1000)].map((fields, i) => ({ name: `c${i}`, image: "a", ...fields }));
  const { spec, warned, notes } = converted([deployment(as(1000), { initContainers })]);
  expect([spec.runAsUser, warned]).toEqual([
    1000,
    ["initContainers[0]", "initContainers[1].securityContext.runAsUser"],
  ]);
  expect(notes).toContain("sets HOME and USER");
});

describe("the service account", () => {
  const binding = {
    apiVersion: "rbac.authorization.k8s.io/v1",
    kind: "RoleBinding",
    metadata: { name: "a" },
    subjects: [{ kind: "ServiceAccount", name: "default" }],
  };
  const token = { volumes: [{ name: "t", projected: { sources: [{ serviceAccountToken: { path: "t" } }] } }] };

  it.each([
    ["none, if the pod names none", {}, [], undefined, []],
    ["the one under the old field's name", { serviceAccount: "reader" }, [], "reader", []],
    ["default, if the pod asks for a token", { automountServiceAccountToken: true }, [], "default", []],
    ["default, if a volume has a token", token, [], "default", []],
    ["default, if the input gives it rights", {}, [binding], "default", []],
    [
      "none, if the pod declines the token of an account with rights",
      { automountServiceAccountToken: false },
      [binding],
      undefined,
      [],
    ],
    [
      "kept with a warning, if the pod declines its token",
      { serviceAccountName: "a", automountServiceAccountToken: false },
      [],
      "a",
      ["automountServiceAccountToken"],
    ],
  ])("is %s", (_, pod, others, name, fields) => {
    const { spec, warned } = converted([deployment({}, pod), ...others]);
    expect([spec.serviceAccountName, warned]).toEqual([name, fields]);
  });
});
