import { expect, it } from "vitest";
import { ANNOTATION } from "../../hooks/kube/labels.ts";
import { gateway } from "./fake-cluster.ts";

const storage = { name: "data", size: "1Gi" };

it("creates a storage with no operationID, and never passes an existing one off as new", async () => {
  const { send } = gateway();
  expect(await send("POST", "/gpu-storages", storage)).toMatchObject({ status: 202, data: storage });
  expect((await send("POST", "/gpu-storages", storage)).error.message).toContain("already has a GPUStorage data");
});

it.each([
  [{ size: "1Gi" }, 400, "name: is required"],
  [{ name: "data" }, 400, "size: is required"],
  [{ ...storage, prepare: { fromStorageName: "data" } }, 400, "prepare.fromStorageName: is this storage itself"],
  [{ ...storage, prepare: { fromStorageName: "gone" } }, 404, "no GPUStorage gone"],
])("refuses to create %j", async (body, status, message) => {
  const reply = await gateway().send("POST", "/gpu-storages", body);
  expect(reply).toMatchObject({ status, error: { message: expect.stringContaining(message) } });
});

it("changes the size and the accessor, and not the prepare", async () => {
  const { send, cluster } = gateway();
  const status = { prepare: { phase: "NotRequested" }, accessor: { phase: "Ready" } };
  cluster.add("GPUStorage", "data", { size: "1Gi", accessor: { enabled: true } }, status);
  expect((await send("PUT", "/gpu-storages/data", { size: "2Gi" })).data).toMatchObject({
    size: "2Gi",
    accessor: { enabled: true },
    accessorStatus: status.accessor,
    prepareStatus: status.prepare,
  });
  expect((await send("PUT", "/gpu-storages/data", { accessor: { enabled: false } })).data.accessor.enabled).toBe(false);
  expect((await send("PUT", "/gpu-storages/data", { prepare: { fromImage: "busybox" } })).status).toBe(400);
});

const storageMounts = [{ name: "data", mountPath: "/data" }];
const copy = { prepare: { fromStorageName: "data" } };

it.each([
  ["a unit mounts it", ["GPUUnit", "lab", { storageMounts }], 409],
  ["a suspended unit mounts it", ["GPUUnit", "lab", { storageMounts, suspend: true }], 409],
  ["it is protected", ["GPUStorage", "data", { deletionProtection: true }], 409],
  ["its copy is running", ["GPUStorage", "copy", copy, { prepare: { phase: "Running" } }], 409],
  ["its copy is done", ["GPUStorage", "copy", copy, { prepare: { phase: "Succeeded" } }], 204],
  ["a unit elsewhere mounts that name", ["GPUUnit", "lab", { storageMounts }, {}, { namespace: "team" }], 204],
])("answers a delete while %s", async (_, object, status) => {
  const { send, cluster } = gateway();
  cluster.add("GPUStorage", "data", {});
  cluster.add(...object);
  expect((await send("DELETE", "/gpu-storages/data")).status).toBe(status);
  expect(cluster.writes).toEqual(status === 204 ? ["remove GPUStorage"] : []);
});

it("deletes a storage once its deleted unit has let go, unless the caller has left", async () => {
  const { api, send, cluster } = gateway();
  const { metadata } = cluster.add("GPUStorage", "data", {}, { mountedBy: ["lab"] });
  const left = api.request("/api/v1/gpu-storages/data", { method: "DELETE", signal: AbortSignal.abort() });
  const waiting = send("DELETE", "/gpu-storages/data");
  expect((await (await left).json()).error.message).toContain("still held by lab");
  expect(cluster.writes).toEqual([]);
  cluster.add("GPUStorage", "data", {}, {}, metadata);
  expect((await waiting).status).toBe(204);
});

it.each([
  ["Failed", 200],
  ["Running", 409],
  ["Succeeded", 409],
])("answers a recover while the prepare is %s", async (phase, status) => {
  const { send, cluster } = gateway();
  cluster.add("GPUStorage", "data", {}, { prepare: { phase } }, { annotations: { [ANNOTATION.recoveryNonce]: "old" } });
  expect((await send("POST", "/gpu-storages/data/recover")).status).toBe(status);
  expect(cluster.all("GPUStorage")[0].metadata.annotations[ANNOTATION.recoveryNonce] === "old").toBe(status === 409);
});
