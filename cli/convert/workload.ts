import { isFields } from "../../hooks/kube/fields.ts";
import type { Field } from "./field.ts";
import { isBuiltIn, kindOf, valuesOf } from "./objects.ts";

/** A Deployment, StatefulSet, Job or Pod. */
export interface Workload {
  object: Field;
  podMetadata: Field;
  pod: Field;
  /** The container that becomes the unit's workload. */
  main: Field;
  /** The rest of `containers`, which become sidecars. */
  others: Field[];
  initContainers: Field[];
}

const GPU_RESOURCE = /^[^/]+\/(.*gpu(?!.?(mem|core)).*|mig-.*|i915|xe|gaudi|neuron|neuroncore|tpu|ascend.*)$/i;

export const isGpuResource = (name: string): boolean => GPU_RESOURCE.test(name);

/** Whether an object of any kind, or a container, has a GPU among its resources. */
export const asksForGpu = ({ value }: Field): boolean =>
  [...valuesOf("limits", value), ...valuesOf("requests", value)]
    .flatMap((amounts) => (isFields(amounts) ? Object.entries(amounts) : []))
    .some(([name, amount]) => isGpuResource(name) && Number(amount) !== 0);

export const WORKLOAD_KINDS = ["Deployment", "StatefulSet", "Job", "Pod"];

export const isWorkload = (object: Field): boolean => isBuiltIn(object, ...WORKLOAD_KINDS);

export const DEFAULT_CONTAINER = "kubectl.kubernetes.io/default-container";

export function workloadOf(object: Field): Workload | undefined {
  const template = kindOf(object) === "Pod" ? object : object.get("spec", "template");
  const [podMetadata, pod] = [template.get("metadata"), template.get("spec")];
  const containers = pod.get("containers").items();
  const preferred = podMetadata.get("annotations", DEFAULT_CONTAINER).text;
  const main =
    containers.find(asksForGpu) ??
    containers.find((container) => container.get("name").text === preferred) ??
    containers[0];
  if (!main)
    return void pod
      .get("containers")
      .fail("is missing; if this file is a patch, convert the output of kustomize build");
  const others = containers.filter((container) => container !== main);
  return { object, podMetadata, pod, main, others, initContainers: pod.get("initContainers").items() };
}

export const containersOf = ({ main, others, initContainers }: Workload): Field[] => [
  main,
  ...others,
  ...initContainers,
];
