import { expect } from "vitest";
import type { Cluster } from "../../harness/cluster.ts";
import { refOf } from "../../harness/index.ts";
import { run } from "../../harness/process.ts";
import { gpuRuntime, PARENT_KINDS } from "../../harness/product.ts";

export const CHILD_KINDS = ["ConfigMap", "Deployment", "Job", "PersistentVolumeClaim", "Pod", "Secret", "Service"];
const NAMESPACES = ["runtime-stock", "runtime-instance"];

export const listAll = async (cluster: Cluster, kinds: string[], namespaces = NAMESPACES) =>
  (await Promise.all(kinds.map((kind) => cluster.list(kind))))
    .flat()
    .filter(({ metadata }) => namespaces.includes(metadata.namespace));

/** Each parent's phase, conditions and children, less what chance decides: digests of UIDs, and which slot warms first. */
function outline(objects) {
  const general = (name: string) => name.replace(/-[0-9a-f]{6,10}$/, "-*").replace(/^(gpu-grant-slot-.*)-\d+$/, "$1-*");
  const summary = (parent) => {
    const children = objects.filter(({ metadata }) => metadata.ownerReferences?.[0].uid === parent.metadata.uid);
    return {
      phase: parent.status?.phase,
      conditions: parent.status?.conditions.map(({ type, status, reason }) => `${type}=${status} (${reason})`),
      children: children.map(({ kind, metadata }) => `${kind} ${general(metadata.name)}`).sort(),
      readyPods: children.reduce((sum, { status }) => sum + (status?.readyReplicas ?? 0), 0),
    };
  };
  const parents = objects.filter(({ kind }) => PARENT_KINDS.includes(kind));
  return Object.fromEntries(parents.map((parent) => [`${parent.kind} ${refOf(parent)}`, summary(parent)]));
}

export async function expectToEndAsPlanned(cluster: Cluster, path: string, namespaces = NAMESPACES) {
  const planned = outline(JSON.parse(await run(gpuRuntime("plan", path, "--output=json"))).items);
  const actual = async () => outline(await listAll(cluster, [...PARENT_KINDS, ...CHILD_KINDS], namespaces));
  await expect.poll(actual, { timeout: 120_000, interval: 500 }).toEqual(planned);
  expect(Object.values(planned).filter(({ phase }) => phase !== "Ready" && phase !== "Succeeded")).toEqual([]);
}
