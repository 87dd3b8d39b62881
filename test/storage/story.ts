import { isFinished } from "../../hooks/kube/diagnosis.ts";
import { ANNOTATION } from "../../hooks/kube/labels.ts";
import { clusterWith } from "../fixtures.ts";
import type { MemoryCluster } from "../memory-cluster.ts";

export const PVC = "PersistentVolumeClaim";
export const JOB_PODS = { owner: "Job" };

/** A cluster that notes every prepare pod, and refuses to go on if two of one storage ever run at once. */
export function watchedCluster(...objects) {
  const cluster = clusterWith(...objects);
  const started: string[] = [];
  cluster.refuse((object) => {
    if (object.kind !== "Pod" || object.metadata.ownerReferences?.[0]?.kind !== "Job") return undefined;
    const storage = object.metadata.labels["runtime.lokiwager.io/storage"];
    if (!cluster.pods({ ...JOB_PODS, storage }).every(isFinished)) throw new Error(`Two pods fill ${storage}.`);
    started.push(object.spec.initContainers?.[0].image ?? "copy");
    return undefined;
  });
  return { cluster, started };
}

export const nonce = (cluster: MemoryCluster, value: string) =>
  cluster.annotate("GPUStorage", "data", { [ANNOTATION.recoveryNonce]: value });

export const deleteJob = (cluster: MemoryCluster) => cluster.delete("Job", cluster.list("Job")[0].metadata.name);

export const messageOf = (cluster: MemoryCluster, type: string) =>
  cluster.condition("GPUStorage", "data", type)?.message;
