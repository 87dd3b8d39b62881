import { expect, it } from "vitest";
import { EVERY_POD_FIELD } from "../api/accepted-workloads.ts";
import { gateway } from "./fake-cluster.ts";

const unit = { operationID: "op", name: "lab", specName: "g1.1" };
const twice = { storageMounts: ["in", "out"].map((subPath) => ({ name: "data", mountPath: `/${subPath}`, subPath })) };
const ended = (phase, type) => ({ phase, observedGeneration: 1, conditions: [{ type, status: "True" }] });

it("stores and shows every field of a pod as it was written, and a storage at two paths", async () => {
  const { send, cluster } = gateway();
  cluster.add("GPUStorage", "data", {});
  const spec = { ...EVERY_POD_FIELD, ...twice };
  expect(await send("POST", "/gpu-units", { ...unit, ...spec })).toMatchObject({ status: 202, data: spec });
  expect(cluster.all("GPUUnit")[0].spec).toEqual({ specName: "g1.1", ...spec });
});

it("changes a probe's handler only when the old one is removed", async () => {
  const { send, cluster } = gateway();
  cluster.add("GPUUnit", "lab", {
    specName: "a",
    template: { livenessProbe: { grpc: { port: 1 }, periodSeconds: 5 } },
  });
  const change = (livenessProbe) => send("PUT", "/gpu-units/lab", { template: { livenessProbe } });
  expect((await change({ tcpSocket: { port: 2 } })).error.message).toContain(
    "template.livenessProbe: needs exactly one",
  );
  const { data } = await change({ tcpSocket: { port: 2 }, grpc: null });
  expect(data.template.livenessProbe).toEqual({ tcpSocket: { port: 2 }, periodSeconds: 5 });
});

it("shows how a run ended", async () => {
  const { send, cluster } = gateway();
  const status = { ...ended("Succeeded", "Complete"), run: { exitCode: 0, attempts: 2 }, restarts: 1 };
  cluster.add("GPUUnit", "lab", { specName: "a", restartPolicy: "Never" }, status);
  expect((await send("GET", "/gpu-units/lab")).data).toMatchObject(status);
});

it.each([
  ["a run that succeeded", ended("Succeeded", "Complete"), 202],
  ["a run that failed", ended("Failed", "Failed"), 202],
  ["a unit that was stopped for being idle", ended("Suspended", "Idle"), 202],
  ["a unit that crashes", ended("Failed", "SSHReady"), 409],
  ["a run that was changed since it ended", { ...ended("Succeeded", "Complete"), observedGeneration: 0 }, 409],
])("answers a request for the storage of %s", async (_, status, code) => {
  const { send, cluster } = gateway();
  cluster.add("GPUStorage", "data", {});
  cluster.add("GPUUnit", "other", twice, status);
  expect((await send("POST", "/gpu-units", { ...unit, ...twice })).status).toBe(code);
});
