import { mustGet } from "../../gateway/kube/cluster.ts";
import { containerStatus, isLive, oldestFirst } from "../../hooks/kube/diagnosis.ts";
import { ANNOTATION, LABEL } from "../../hooks/kube/labels.ts";
import { WORKER_CONTAINER } from "../../hooks/kube/names.ts";
import type { ContainerStatus, Pod } from "../../hooks/kube/objects.ts";
import type { Kube } from "./kube.ts";
import { messageOf, type Unit } from "./status.ts";

export const getUnit = (kube: Kube, name: string): Promise<Unit> =>
  mustGet(kube.cluster, "GPUUnit", kube.namespace, name);

/** Oldest first, and without those of an earlier unit of the same name. */
export async function podsOf(kube: Kube, { metadata }: Unit): Promise<Pod[]> {
  const pods = await kube.listHere<Pod>("pods", { labelSelector: `${LABEL.unit}=${metadata.name}` });
  return pods
    .filter((pod) => pod.metadata.annotations?.[ANNOTATION.unitUid] === metadata.uid)
    .filter((pod) => pod.spec?.containers.some(({ name }) => name === WORKER_CONTAINER))
    .sort(oldestFirst);
}

export const containerOf = (pod: Pod, container = WORKER_CONTAINER): ContainerStatus | undefined =>
  containerStatus(pod, container);

/** The name of the pod whose workload runs. It need not be ready: a shell is the way to find out why it is not. */
export async function runningPod(kube: Kube, name: string): Promise<string> {
  const unit = await getUnit(kube, name);
  const pod = (await podsOf(kube, unit)).findLast((each) => isLive(each) && containerOf(each)?.state?.running);
  if (pod) return pod.metadata.name;
  const next = unit.status?.phase === "Suspended" ? "resume" : "describe";
  throw new Error(`Unit ${name} is not running. ${messageOf(unit)}\nTry: ${kube.hint(`${next} ${name}`)}`);
}
