import { expect, it } from "vitest";
import { withinLimits } from "../../hooks/kube/limit-range.ts";
import { UNIT_PRIORITY_CLASS } from "../../hooks/kube/names.ts";
import { aPool, aUnit, clusterWith, TENANT } from "../fixtures.ts";
import { KEY } from "../ssh/scene.ts";

const range = (limit) => [{ spec: { limits: [{ type: "Container", ...limit }] } }];
const sized = (name, requests, limits) => ({ name, resources: { requests, ...(limits && { limits }) } });
const guard = sized("guard", { cpu: "0", memory: "0" }, { cpu: "100m", memory: "32Mi" });
const GPU = "nvidia.com/gpu";

it.each([
  [
    "raises a helper to the minimum",
    guard,
    { min: { memory: "128Mi" } },
    sized("guard", { cpu: "0", memory: "128Mi" }, { cpu: "100m", memory: "128Mi" }),
  ],
  [
    "lowers a helper to the maximum",
    guard,
    { max: { cpu: "50m" } },
    sized("guard", { cpu: "0", memory: "0" }, { cpu: "50m", memory: "32Mi" }),
  ],
  [
    "raises requests to meet a ratio",
    guard,
    { maxLimitRequestRatio: { cpu: "4", memory: "2" } },
    sized("guard", { cpu: "25m", memory: "16777216" }, { cpu: "100m", memory: "32Mi" }),
  ],
  [
    "states no GPU where one would be the default",
    { name: "init" },
    { default: { [GPU]: "1" } },
    sized("init", { [GPU]: "0" }, { [GPU]: "0" }),
  ],
  [
    "leaves a GPU that was asked for",
    sized("w", { [GPU]: "2" }, { [GPU]: "2" }),
    { default: { [GPU]: "1" } },
    sized("w", { [GPU]: "2" }, { [GPU]: "2" }),
  ],
  [
    "leaves a size that the user stated, for the API server to refuse",
    sized("w", { cpu: "8" }, { cpu: "8" }),
    { max: { cpu: "2" } },
    sized("w", { cpu: "8" }, { cpu: "8" }),
  ],
])("%s, and does so only once", (_title, container, limit, expected) => {
  const fitted = withinLimits({ containers: [container] }, range(limit));
  expect(fitted.containers).toEqual([expected]);
  expect(withinLimits(fitted, range(limit))).toEqual(fitted);
});

it("takes what the sidecars of a unit from stock gain out of its workload's request", () => {
  const pod = {
    priorityClassName: UNIT_PRIORITY_CLASS,
    initContainers: [{ ...sized("ssh-server", { cpu: "25m" }, { cpu: "1" }), restartPolicy: "Always" }],
    containers: [sized("runtime-worker", { cpu: "4" }, { cpu: "4" })],
  };
  expect(withinLimits(pod, range({ min: { cpu: "100m" } })).containers[0].resources).toEqual({
    requests: { cpu: "3925m" },
    limits: { cpu: "4" },
  });
});

it("still fits a pod that replaces another, whose template was first written to the paused Deployment", () => {
  const cluster = clusterWith(aPool("p"));
  const metadata = { namespace: TENANT, name: "limits" };
  cluster.apply({ apiVersion: "v1", kind: "LimitRange", metadata, ...range({ default: { [GPU]: "1" } })[0] });
  cluster
    .apply(aUnit("u", { ssh: { enabled: true, authorizedKeys: [KEY], serverAddr: "frps.example.com" } }))
    .edit("GPUUnit", "u", { image: "next:2" });
  const { containers, initContainers } = cluster.pod({ unit: "u" }).spec;
  expect([containers[0].image, initContainers[0].resources.limits[GPU]]).toEqual(["next:2", "0"]);
});
