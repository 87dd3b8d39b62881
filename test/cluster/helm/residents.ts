import { expect } from "vitest";
import { anOnDemandUnit, aPool, aStorage, aUnit, SEED, STOCK, TENANT } from "../../fixtures.ts";
import type { Cluster } from "../../harness/cluster.ts";
import { conditionOf } from "../../harness/index.ts";
import { untilCounts } from "../stock/scene.ts";

/** Two units, a free slot and a filled volume with its file browser. */
export async function addResidents(cluster: Cluster) {
  await cluster.apply(aPool("pool", { replicas: 2 }), aStorage("data", { prepare: SEED, accessor: { enabled: true } }));
  await untilCounts(cluster, "pool", { available: 2 });
  await cluster.apply(aUnit("notebook", { mounts: ["data"] }), anOnDemandUnit("server"));
  for (const name of ["notebook", "server"]) await cluster.untilReady("GPUUnit", name);
  await cluster.untilObject("GPUStorage", "data", (each) => conditionOf(each, "AccessorReady")?.status === "True");
  await cluster.settle();
  await cluster.until("only the four lasting pods to run", async () => (await residents(cluster)).length === 5);
}

/** Their running pods and their volume. */
export async function residents(cluster: Cluster) {
  const objects = [...(await cluster.list("Pod")), ...(await cluster.list("PersistentVolumeClaim"))];
  return objects
    .filter(({ metadata, status }) => [STOCK, TENANT].includes(metadata.namespace) && status.phase !== "Succeeded")
    .map(({ metadata }) => `${metadata.name} ${metadata.uid} ${metadata.deletionTimestamp ?? "live"}`);
}

/** Every parent is synced after the step, so whatever the hooks want to change has been tried. */
export async function expectUndisturbedBy(cluster: Cluster, step: () => Promise<unknown>) {
  const before = await residents(cluster);
  await step();
  await cluster.resync();
  await cluster.settle();
  expect(await residents(cluster)).toEqual(before);
}
