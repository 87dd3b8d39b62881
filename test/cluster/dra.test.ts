import { beforeAll, describe, expect, it } from "vitest";
import { LABEL } from "../../hooks/kube/labels.ts";
import { anOnDemandUnit, aPool, aQuota, aRival, aUnit, STOCK, TENANT } from "../fixtures.ts";
import { conditionOf, describeCluster } from "../harness/index.ts";
import { keepWatch, placedRivals, podOf, untilCounts, untilQueued } from "./stock/scene.ts";

const CLASS = "gpu.nvidia.com";
const NAMES = ["nvidia.com/gpu", `deviceclass.resource.kubernetes.io/${CLASS}`];
const TAINT = { key: "nvidia.com/gpu", effect: "NoSchedule" };
const apiVersion = "resource.k8s.io/v1";

/** The node has no GPU of a device plugin. Its one device is in a ResourceSlice. */
const nodes = { dra: { resources: { "nvidia.com/gpu": undefined }, taints: [TAINT] } };
const DRIVER = [
  {
    apiVersion,
    kind: "DeviceClass",
    metadata: { name: CLASS },
    spec: { extendedResourceName: NAMES[0], selectors: [{ cel: { expression: `device.driver == "${CLASS}"` } }] },
  },
  {
    apiVersion,
    kind: "ResourceSlice",
    metadata: { name: "dra" },
    spec: {
      driver: CLASS,
      nodeName: "dra",
      pool: { name: "dra", generation: 1, resourceSliceCount: 1 },
      devices: [{ name: "gpu-0" }],
    },
  },
  {
    apiVersion,
    kind: "ResourceClaimTemplate",
    metadata: { name: "gpu", namespace: "rivals" },
    spec: { spec: { devices: { requests: [{ name: "gpu", exactly: { deviceClassName: CLASS } }] } } },
  },
];

const rival = (name, resources, more = {}) => ({
  ...aRival(name),
  spec: { tolerations: [TAINT], containers: [{ name: "rival", image: "rival:1", resources }], ...more },
});

/** One for each way to ask for the device. */
const RIVALS = [
  ...NAMES.map((name, index) => rival(`by-name-${index}`, { limits: { [name]: 1 }, requests: { [name]: 1 } })),
  rival(
    "by-claim",
    { claims: [{ name: "gpu" }] },
    { resourceClaims: [{ name: "gpu", resourceClaimTemplateName: "gpu" }] },
  ),
];

describeCluster("a GPU that comes through DRA", { nodes }, (cluster) => {
  keepWatch(cluster);
  beforeAll(async () => {
    await cluster.namespace("rivals");
    await cluster.apply(...DRIVER);
  });

  const untilDeviceIsWith = (pod) =>
    expect
      .poll(async () => {
        const claims = (await cluster.list("ResourceClaim")).filter(({ status }) => status.allocation);
        return claims.map(({ status }) => [status.allocation.devices.results[0].device, status.reservedFor?.[0].uid]);
      })
      .toEqual([["gpu-0", pod.metadata.uid]]);
  const placeholder = async () => (await cluster.list("Pod", { namespace: STOCK, labels: LABEL.pool }))[0];

  describe.each(NAMES)("as %s", (gpuResource) => {
    it("goes from the placeholder to the unit and through an edit, past every rival, and back", async () => {
      await cluster.apply(aPool("stock", { gpuResource }));
      await untilCounts(cluster, "stock", { available: 1 });
      await untilDeviceIsWith(await placeholder());
      await cluster.apply(...RIVALS);
      await untilQueued(cluster, RIVALS.length);

      for (const image of ["old:1", "new:1"]) {
        await cluster.apply(aUnit("holder", { image }));
        expect((await cluster.untilReady("GPUUnit", "holder")).status).toMatchObject({
          source: "Stock",
          nodeName: "dra",
        });
        const pod = await podOf(cluster, "holder");
        expect(pod.spec.containers[0].image).toBe(image);
        await untilDeviceIsWith(pod);
        expect(await placedRivals(cluster)).toEqual([]);
      }

      for (const { metadata } of RIVALS) await cluster.delete("Pod", `rivals/${metadata.name}`);
      await cluster.delete("GPUUnit", "holder");
      await untilCounts(cluster, "stock", { available: 1, allocated: 0 });
      await untilDeviceIsWith(await placeholder());
    });

    it("serves one unit on demand, and tells the next why it waits", async () => {
      await cluster.apply(anOnDemandUnit("first", { gpuResource }));
      await cluster.untilReady("GPUUnit", "first");
      await cluster.apply(anOnDemandUnit("second", { gpuResource }));
      const waiting = await cluster.untilReason("GPUUnit", "second", "Unschedulable");
      expect(conditionOf(waiting).message).toContain("cannot allocate all claims");

      await cluster.delete("GPUUnit", "first");
      await cluster.untilReady("GPUUnit", "second");
      await untilDeviceIsWith(await podOf(cluster, "second"));
    });

    it("counts against a quota on the plain name", async () => {
      await cluster.apply(aQuota("gpus", { "requests.nvidia.com/gpu": "0" }));
      await cluster.untilObject("ResourceQuota", `${TENANT}/gpus`, ({ status }) => status?.used);
      await cluster.apply(anOnDemandUnit("over", { gpuResource }));
      await cluster.untilObject("GPUUnit", "over", (unit) =>
        conditionOf(unit)?.message.includes("exceeded quota: gpus"),
      );
    });
  });
});
