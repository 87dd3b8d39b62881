import { afterEach, onTestFinished } from "vitest";
import { ANNOTATION, LABEL } from "../../../hooks/kube/labels.ts";
import { aQuota } from "../../fixtures.ts";
import type { Cluster } from "../../harness/cluster.ts";
import type { Json } from "../../harness/connection.ts";
import { conditionOf, refOf } from "../../harness/index.ts";
import type { NodeOptions } from "../../harness/nodes.ts";
import { deleteAll, keepWatch } from "../stock/scene.ts";

/** No test lasts this long, so whatever happens in one was not brought about by a timeout. */
export const NO_TIMEOUT = { grantTimeoutSeconds: 86_400 };

/** As `keepWatch`, for tests with storages, which can be deleted only once no unit mounts them. */
export function watchAndTidy(cluster: Cluster) {
  keepWatch(cluster);
  afterEach(async () => {
    cluster.kubelets.reset();
    await deleteAll(cluster, "GPUUnit");
    await cluster.until("every volume to go", async () => {
      await deleteAll(cluster, "GPUStorage");
      return (await cluster.list("PersistentVolumeClaim")).length === 0;
    });
  });
}

/** Nodes for the length of one test. */
export async function addNodes(cluster: Cluster, nodes: Record<string, NodeOptions>) {
  for (const [name, options] of Object.entries(nodes)) {
    await cluster.nodes.add(name, options);
    onTestFinished(() => cluster.nodes.remove(name));
  }
}

export const drain = (cluster: Cluster, node: string) => cluster.kubectl(["drain", node, "--delete-emptydir-data"]);

export const messageOf = (object: Json): string => conditionOf(object)?.message ?? "";

export const uidsOf = (objects: Json[]): string[] => objects.map(({ metadata }) => metadata.uid).sort();

/** Every pod that the namespace has from now to the end of the test, as it was last seen. */
export async function recordPods(cluster: Cluster, namespace: string) {
  const pods = new Map<string, Json>();
  const watch = await cluster.watch("Pod", { namespace }, (pod) => pods.set(pod.metadata.uid, pod));
  onTestFinished(() => watch.stop());
  return (prefix = "") => [...pods.values()].filter(({ metadata }) => metadata.name.startsWith(prefix));
}

export async function applyQuota(cluster: Cluster, namespace: string, hard: Record<string, string>) {
  await cluster.apply(aQuota("limits", hard, namespace));
  await cluster.untilObject("ResourceQuota", `${namespace}/limits`, ({ status }) =>
    Object.entries(hard).every(([name, amount]) => status?.hard?.[name] === amount && status.used?.[name]),
  );
}

/** What Metacontroller writes when every pool, unit and storage is synced once more. */
export async function writesAtRest(cluster: Cluster) {
  await cluster.settle();
  const audit = cluster.audit();
  await cluster.resync();
  return audit.writes();
}

/** Replaces a Ready unit's pod, for which the unit raises a guard in its own namespace. */
export async function restart(cluster: Cluster, unit: string) {
  const { namespace, name } = (await cluster.get("GPUUnit", unit)).metadata;
  const [old] = await cluster.list("Pod", { namespace, labels: { [LABEL.unit]: name } });
  await cluster.patch("GPUUnit", unit, { metadata: { annotations: { [ANNOTATION.restartedAt]: old.metadata.uid } } });
  await cluster.untilGone("Pod", refOf(old));
  await cluster.untilReady("GPUUnit", unit);
}
