import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { podTrouble } from "../../hooks/kube/diagnosis.ts";
import { echo } from "../../hooks/kube/echo.ts";
import { childName } from "../../hooks/kube/names.ts";
import { respond } from "../../hooks/kube/status.ts";
import { gpuTypeTerms, pullPolicy } from "../../hooks/kube/workload.ts";

it("cuts a child's name to a DNS label that no other parent's child has", () => {
  const parent = fc.stringMatching(/^a{50}[ab]{1,13}$/);
  fc.assert(
    fc.property(parent, parent, fc.nat(2000), (one, other, index) => {
      const [first, second] = [one, other].map((name) => childName("pool", name, index));
      expect(first).toMatch(/^[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?$/);
      expect(first === second).toBe(one === other);
    }),
  );
});

it.each([
  ["python", "Always"],
  ["python:latest", "Always"],
  ["host.test:5000/python", "Always"],
  ["python:3.12", "IfNotPresent"],
  ["python:latest-gpu", "IfNotPresent"],
  ["python@sha256:0123", "IfNotPresent"],
])("pulls %s as Kubernetes would by default: %s", (image, policy) => {
  expect(pullPolicy(image)).toBe(policy);
});

it.each([
  ["nvidia.com/gpu", "nvidia.com/gpu.product", ["L4", "L4-SHARED", "NVIDIA-L4", "NVIDIA-L4-SHARED"]],
  ["amd.com/gpu", "amd.com/gpu.product-name", ["L4"]],
])("matches a gpuType for %s by %s", (gpuResource, key, values) => {
  expect(gpuTypeTerms({ gpuType: "L4", gpuResource })).toEqual([
    { matchExpressions: [{ key, operator: "In", values }] },
  ]);
});

describe("a pod's trouble", () => {
  const crash = { terminated: { exitCode: 2, reason: "Error", message: "no such flag\n" } };
  const backOff = (message) => ({ waiting: { reason: "CrashLoopBackOff", message } });
  const troubleOf = (container) =>
    podTrouble({ spec: { nodeName: "n" }, status: { containerStatuses: [{ name: "c", ...container }] } })?.message;

  it("reads the same at every stage of a crash loop", () => {
    const stages = [
      { state: crash },
      ...[backOff("10s"), backOff("20s"), { running: {} }].map((state) => ({ state, lastState: crash })),
    ];
    expect(new Set(stages.map(troubleOf))).toEqual(new Set(["Container c exited with code 2: no such flag."]));
  });

  it.each([
    ["is being created", { state: { waiting: { reason: "ContainerCreating" } } }, undefined],
    ["has recovered", { ready: true, state: { running: {} }, lastState: crash }, undefined],
    [
      "has nothing to do",
      { state: backOff("10s"), lastState: { terminated: { exitCode: 0 } } },
      "Container c exits with code 0. Give it a command that keeps running (template.command).",
    ],
  ])("when its container %s", (_what, container, message) => {
    expect(troubleOf(container)).toBe(message);
  });

  it.each([
    ["its workload fails", 0, 3, "Container main exited with code 3."],
    ["its init container fails", 4, undefined, "Init container setup exited with code 4."],
    ["its workload succeeds", 0, 0, undefined],
    ["the sidecar alone has crashed", undefined, undefined, "Container proxy exited with code 137."],
  ])("of a run with a sidecar, when %s", (_what, setup, main, message) => {
    const exited = (name, exitCode) => ({ name, state: exitCode === undefined ? {} : { terminated: { exitCode } } });
    const initContainers = [{ name: "proxy", restartPolicy: "Always" }, { name: "setup" }];
    const status = {
      initContainerStatuses: [exited("proxy", 137), exited("setup", setup)],
      containerStatuses: [exited("main", main)],
    };
    expect(podTrouble({ spec: { nodeName: "n", restartPolicy: "Never", initContainers }, status })?.message).toBe(
      message,
    );
  });
});

describe("a status", () => {
  const at = (seconds) => new Date(Date.UTC(2030, 0, 1, 0, 0, seconds));
  const statusAt = (seconds, status, { message = "Waiting.", holds = false, children = [] } = {}) => {
    const parent = { kind: "GPUUnit", metadata: { name: "u", namespace: "n", generation: 1 }, status };
    const facts = [{ type: "Ready", holds, reason: "Why", message }];
    return respond({ parent, children: {}, related: {} }, { children, fields: { none: [] }, facts }, at(seconds))
      .status;
  };

  it("keeps its bytes while nothing changes, and its transition time until the condition flips", () => {
    const first = statusAt(0);
    expect(statusAt(30, first)).toEqual(first);
    const reworded = statusAt(30, first, { message: "Still waiting." });
    expect([reworded.lastSyncTime, reworded.conditions[0].lastTransitionTime]).toEqual([
      "2030-01-01T00:00:30Z",
      "2030-01-01T00:00:00Z",
    ]);
    expect(statusAt(40, reworded, { holds: true }).conditions[0].lastTransitionTime).toBe("2030-01-01T00:00:40Z");
  });

  it("names a child that has not come after a while, and goes on naming it", () => {
    const children = [{ apiVersion: "v1", kind: "Service", metadata: { name: "unit-u" } }];
    const first = statusAt(0, undefined, { children });
    expect(statusAt(9, first, { children })).toEqual(first);
    const late = statusAt(10, first, { children });
    expect(late.conditions[0].message).toContain("Not created yet: Service unit-u");
    expect(statusAt(11, late, { children })).toEqual(late);
  });
});

it.each([
  ["namespace", { metadata: { name: "own", namespace: "theirs" } }],
  ["name", { metadata: { name: "theirs" } }],
  ["kind", { kind: "Secret" }],
  ["group", { apiVersion: "serving.example.com/v1" }],
])("echoes a child as it is when its last-applied annotation names another %s", (_what, forged) => {
  const own = { apiVersion: "v1", kind: "Service", metadata: { name: "own" }, spec: { type: "ClusterIP" } };
  const annotations = { "metacontroller.k8s.io/last-applied-configuration": JSON.stringify({ ...own, ...forged }) };
  const echoed = echo({ ...own, metadata: { name: "own", namespace: "ours", annotations } });
  expect(echoed).toEqual({ ...own, metadata: { name: "own", annotations: {} } });
});
