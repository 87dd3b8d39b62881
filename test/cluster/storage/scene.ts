import { LABEL } from "../../../hooks/kube/labels.ts";
import type { Cluster } from "../../harness/cluster.ts";
import type { Json } from "../../harness/connection.ts";
import { conditionOf } from "../../harness/index.ts";

export const PVC = "PersistentVolumeClaim";
export const seed = (script = "echo seeded > /workspace/README") => ({
  fromImage: "busybox:1.36",
  command: ["sh", "-c", script],
});
export const messageOf = (object: Json, type = "Ready"): string => conditionOf(object, type)?.message ?? "";

/** A namespace of one test's own, so that tests can share a cluster and run at once. */
export async function sceneIn(cluster: Cluster, namespace: string) {
  await cluster.namespace(namespace);
  const ref = (name = "data") => `${namespace}/${name}`;
  const helpers = (component: string, name = "data") => ({
    namespace,
    labels: { [LABEL.storage]: name, "app.kubernetes.io/component": component },
  });
  /** Every prepare pod that there has ever been. */
  const preparePods = new Map<string, Json>();
  await cluster.watch("Pod", { namespace, labels: { "app.kubernetes.io/component": "prepare" } }, (pod) => {
    preparePods.set(pod.metadata.uid, pod);
  });

  return {
    namespace,
    ref,
    helpers,
    preparePods,
    storage: (spec: Json = {}, name = "data") =>
      cluster.apply({ kind: "GPUStorage", metadata: { namespace, name }, spec: { size: "1Gi", ...spec } }),
    unit: (name: string, spec: Json = {}, storage = "data") =>
      cluster.apply({
        kind: "GPUUnit",
        metadata: { namespace, name },
        spec: {
          specName: namespace,
          cpu: "100m",
          memory: "64Mi",
          storageMounts: [{ name: storage, mountPath: "/data" }],
          ...spec,
        },
      }),
    edit: (spec: Json, name = "data") => cluster.patch("GPUStorage", ref(name), { spec }),
    nonce: (value: string, name = "data") =>
      cluster.patch("GPUStorage", ref(name), {
        metadata: { annotations: { "runtime.lokiwager.io/storage-recovery-nonce": value } },
      }),
    ready: (name = "data") => cluster.untilReady("GPUStorage", ref(name)),
    says: (reason: string, name = "data") => cluster.untilReason("GPUStorage", ref(name), reason),
    shows: (test: (storage: Json) => unknown, name = "data") => cluster.untilObject("GPUStorage", ref(name), test),
    claim: (name = "data") => cluster.get(PVC, ref(name)),
    jobs: () => cluster.list("Job", { namespace }),
    untilNo: (kind: string) =>
      cluster.until(`no ${kind} in ${namespace}`, async () => (await cluster.list(kind, { namespace })).length === 0),
    /** Runs the command that the storage's status offers, with a tenant's rights. */
    obey: async (storage: Json) => {
      const [, command = ""] = messageOf(storage).match(/`kubectl (label [^`]+)`/) ?? [];
      await cluster.kubectl(command.split(" "), { as: await cluster.tenant(namespace) });
    },
    /** Has the storage synced once more, by an edit that its status must acknowledge. */
    synced: async (name = "data") => {
      const tolerations = [{ key: `sync-${Date.now()}`, operator: "Exists" }];
      const { metadata } = await cluster.patch("GPUStorage", ref(name), { spec: { tolerations } });
      return cluster.untilObject(
        "GPUStorage",
        ref(name),
        ({ status }) => status.observedGeneration === metadata.generation,
      );
    },
    /** The one running pod with these labels. */
    running: (selection: Json, node?: string) =>
      cluster.until(`a running pod of ${JSON.stringify(selection)} on ${node ?? "any node"}`, async () => {
        const [pod, ...others] = await cluster.list("Pod", selection);
        const runs = pod?.status.phase === "Running" && !pod.metadata.deletionTimestamp;
        return runs && others.length === 0 && (!node || pod.spec.nodeName === node) && pod;
      }),
    unitPods: (name: string) => ({ namespace, labels: { [LABEL.unit]: name } }),
  };
}
