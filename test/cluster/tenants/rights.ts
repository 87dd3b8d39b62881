import { expect, it } from "vitest";
import { anOnDemandUnit, aPool, aStorage, aUnit } from "../../fixtures.ts";
import { conditionOf } from "../../harness/index.ts";
import { aPod, type Tenants } from "./tenants.ts";

const NO_RIGHT = /is forbidden: User .* cannot/;

export function rightsTests(tenants: Tenants) {
  const { cluster } = tenants;

  it("lets an editor create, read, change and delete units and storages", async () => {
    const { bob } = tenants;
    await bob.create(aStorage("notes", { namespace: "bob" }));
    await bob.create(anOnDemandUnit("job", { namespace: "bob", mounts: ["notes"] }));
    await cluster.untilReady("GPUUnit", "bob/job");
    expect(await cluster.kubectl(["get", "gpuunits,gpustorages", "--namespace=bob"], { as: bob })).toMatch(
      /job.*notes/s,
    );
    await bob.patch("GPUUnit", "bob/job", { spec: { suspend: true } });
    await cluster.untilReason("GPUUnit", "bob/job", "Suspended");
    await bob.delete("GPUUnit", "bob/job", { propagationPolicy: "Foreground" });
    await cluster.untilGone("GPUUnit", "bob/job");
    await cluster.untilObject("GPUStorage", "bob/notes", ({ status }) => !status.mountedBy?.length);
    await bob.delete("GPUStorage", "bob/notes");
    await cluster.untilGone("PersistentVolumeClaim", "bob/notes");
  });

  it("lets a viewer read and no more", async () => {
    const viewer = await cluster.tenant("alice", "view");
    expect(await viewer.list("GPUUnit", { namespace: "alice" })).toHaveLength(1);
    await expect(viewer.create(aUnit("more", { namespace: "alice" }))).rejects.toThrow(NO_RIGHT);
    await expect(viewer.patch("GPUUnit", "alice/work", { spec: { suspend: true } })).rejects.toThrow(NO_RIGHT);
    await expect(viewer.delete("GPUStorage", "alice/data")).rejects.toThrow(NO_RIGHT);
  });

  it("lets a stock admin make and scale pools", async () => {
    const admin = await cluster.tenant("runtime-stock", "gpu-runtime-stock-admin");
    await admin.create(aPool("spare", { specName: "spare", replicas: 0 }));
    await admin.patch("GPUStockPool", "runtime-stock/spare", { spec: { replicas: 1 } }, { subresource: "scale" });
    await cluster.untilObject("GPUStockPool", "runtime-stock/spare", ({ status }) => status?.available === 1);
    await admin.delete("GPUStockPool", "runtime-stock/spare");
  });

  const forbidden: Record<string, (as: Tenants) => Promise<unknown>> = {
    "make a pool of their own": ({ alice }) => alice.create(aPool("own", { namespace: "alice" })),
    "change shared stock": ({ alice }) =>
      alice.patch("GPUStockPool", "runtime-stock/shared", { spec: { replicas: 0 } }),
    "write a unit's status": ({ alice }) => alice.patch("GPUUnit", "alice/work", {}, { subresource: "status" }),
    "read another's units": ({ bob }) => bob.list("GPUUnit", { namespace: "alice" }),
    "delete another's storage": ({ bob }) => bob.delete("GPUStorage", "alice/data"),
    "read the stock's grants": ({ alice }) => alice.list("ConfigMap", { namespace: "runtime-stock" }),
    "lift their quota": ({ alice }) => alice.delete("ResourceQuota", "alice/tenant"),
    "relabel their namespace": ({ alice }) => alice.patch("Namespace", "alice", { metadata: { labels: null } }),
    "change a controller": ({ alice }) => alice.patch("CompositeController", "gpu-runtime-unit", {}),
  };
  it.each(Object.entries(forbidden))("does not let a tenant %s", async (_act, attempt) => {
    await expect(attempt(tenants)).rejects.toThrow(NO_RIGHT);
  });

  it("names the quota when a unit asks for more GPUs than it allows", async () => {
    await tenants.bob.create(anOnDemandUnit("large", { namespace: "bob", gpu: 5 }));
    const unit = await cluster.untilReason("GPUUnit", "bob/large", "QuotaExceeded");
    expect(conditionOf(unit).message).toContain("requests.nvidia.com/gpu");
    await tenants.bob.delete("GPUUnit", "bob/large");
  });

  it("refuses a unit past the quota's count", async () => {
    const count = "count/gpuunits.runtime.lokiwager.io";
    const limit = async (value: string) => {
      await cluster.patch("ResourceQuota", "alice/tenant", { spec: { hard: { [count]: value } } });
      await cluster.untilObject("ResourceQuota", "alice/tenant", ({ status }) => status.hard[count] === value);
    };
    await limit("1");
    await expect(tenants.alice.create(aUnit("second", { namespace: "alice" }))).rejects.toThrow(/exceeded quota/);
    await limit("20");
  });

  it("refuses a pod that could preempt a unit, and a privileged one", async () => {
    const critical = aPod("critical", { priorityClassName: "system-node-critical" });
    await expect(tenants.alice.create(critical)).rejects.toThrow(/no-preempting-pods/);
    await expect(tenants.alice.create(aPod("host", { hostPID: true }))).rejects.toThrow(/violates PodSecurity/);
  });

  it("does not let Metacontroller, under the narrow role, grant rights or change a spec", async () => {
    const metacontroller = await cluster.serviceAccount("metacontroller", "metacontroller");
    await expect(metacontroller.list("ClusterRoleBinding")).rejects.toThrow(NO_RIGHT);
    await expect(metacontroller.delete("Node", "a")).rejects.toThrow(NO_RIGHT);
    await expect(metacontroller.patch("GPUUnit", "alice/work", { spec: { suspend: true } })).rejects.toThrow(NO_RIGHT);
  });
}
