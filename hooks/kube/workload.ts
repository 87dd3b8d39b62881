import type { Template } from "../api/template.ts";
import type {
  Affinity,
  Container,
  Deployment,
  NodeSelectorTerm,
  PodAffinityTerm,
  PodSpec,
  ResourceRequirements,
  Service,
  Toleration,
} from "./objects.ts";
import { addQuantities } from "./quantity.ts";

export interface Size {
  gpu?: number;
  gpuResource: string;
  memory?: string;
  cpu?: string;
  ephemeralStorage?: string;
}

interface Placement extends Pick<Size, "gpu" | "gpuResource"> {
  gpuType?: string;
  nodeSelector?: Record<string, string>;
  tolerations: Toleration[];
  runtimeClassName?: string;
}

/** The API server drops an empty list, so one that we asked for would differ for ever. */
export const unlessEmpty = <Item>(items: Item[] | undefined): Item[] | undefined => (items?.length ? items : undefined);

export const OLD_POD_FIRST = { type: "RollingUpdate", rollingUpdate: { maxSurge: 0, maxUnavailable: 1 } };

/** Selects these pods on any node, since every node has this label with one value. */
export const anywhere = (matchLabels: Record<string, string>): PodAffinityTerm => ({
  topologyKey: "kubernetes.io/os",
  labelSelector: { matchLabels },
});

export const SLEEP = ["sleep", "2147483647"];

/** What a container requests where its size is not stated, so that it is never best-effort. */
export const UNSIZED_REQUEST = { cpu: "50m", memory: "64Mi" };

/** Requests equal limits, as far as the size is stated. `room` is reserved on top. */
export function resourcesFor(size: Size, room?: { cpu: string; memory: string }): ResourceRequirements {
  const limits: Record<string, string> = size.gpu ? { [size.gpuResource]: String(size.gpu) } : {};
  if (size.ephemeralStorage) limits["ephemeral-storage"] = size.ephemeralStorage;
  const requests = { ...limits };
  for (const name of ["cpu", "memory"] as const) {
    const amount = size[name] ?? UNSIZED_REQUEST[name];
    requests[name] = room ? addQuantities(amount, room[name]) : amount;
    if (size[name]) limits[name] = requests[name];
  }
  return { requests, ...(Object.keys(limits).length > 0 && { limits }) };
}

/** A default that the API server filled in for one image would outlast a change to another. */
export const pullPolicy = (image: string): string => (/(@|:(?!latest$))[^/]*$/.test(image) ? "IfNotPresent" : "Always");

/** What a container runs. With `sleeps`, a template that has no command or args keeps it idle. */
export function processOf(template: Template, sleeps: boolean): Pick<Container, "command" | "args" | "ports"> {
  const idle = sleeps && template.command.length + template.args.length === 0;
  return {
    command: idle ? SLEEP : unlessEmpty(template.command),
    args: unlessEmpty(template.args),
    ports: unlessEmpty(template.ports.map(({ name, port, protocol }) => ({ name, containerPort: port, protocol }))),
  };
}

export function placementOf(placement: Placement): Pick<PodSpec, "nodeSelector" | "tolerations" | "runtimeClassName"> {
  const { gpu, gpuResource, nodeSelector, tolerations, runtimeClassName } = placement;
  // Nodes that offer MIG or time-sliced names are still tainted with the vendor's plain one.
  const taints = gpu ? new Set([gpuResource, `${vendorOf(gpuResource)}/gpu`]) : [];
  const own = [...taints].map((key) => ({ key, operator: "Exists", effect: "NoSchedule" }));
  return {
    nodeSelector: Object.keys(nodeSelector ?? {}).length > 0 ? nodeSelector : undefined,
    tolerations: unlessEmpty([...own, ...tolerations]),
    runtimeClassName,
  };
}

/** A DRA class is named for its vendor too, as in `gpu.nvidia.com`. */
const vendorOf = (gpuResource: string): string | undefined =>
  gpuResource.replace(/^deviceclass\.resource\.kubernetes\.io\/([^.]*\.)?/, "").split("/")[0];

const LABEL_VALUE_LENGTH = 63;

/** NVIDIA's feature discovery puts the maker before most products, and `-SHARED` after time-sliced ones. */
export function gpuTypeTerms({
  gpuType,
  gpuResource,
}: Pick<Placement, "gpuType" | "gpuResource">): NodeSelectorTerm[] | undefined {
  if (!gpuType) return undefined;
  const amd = vendorOf(gpuResource) === "amd.com";
  const key = amd ? "amd.com/gpu.product-name" : "nvidia.com/gpu.product";
  const spellings = amd ? [gpuType] : [gpuType, `NVIDIA-${gpuType}`].flatMap((name) => [name, `${name}-SHARED`]);
  const values = spellings.filter((value) => value.length <= LABEL_VALUE_LENGTH);
  return [{ matchExpressions: [{ key, operator: "In", values }] }];
}

export const requiring = (nodeSelectorTerms: NodeSelectorTerm[] | undefined): Affinity["nodeAffinity"] =>
  nodeSelectorTerms && { requiredDuringSchedulingIgnoredDuringExecution: { nodeSelectorTerms } };

/** Unlike `nodeName`, this leaves the scheduler to wait for the GPU and to bind the volumes. */
export const nodeAffinityFor = (node: string): Affinity["nodeAffinity"] =>
  requiring([{ matchFields: [{ key: "metadata.name", operator: "In", values: [node] }] }]);

export const serviceFor = (name: string, labels: Record<string, string>, ports: Template["ports"]): Service => ({
  apiVersion: "v1",
  kind: "Service",
  metadata: { name, labels },
  spec: {
    selector: labels,
    ports: ports.map(({ name, port, protocol }) => ({ name, port, targetPort: port, protocol })),
  },
});

/** One pod at most. By default the old pod goes first: a surge pod would wait for ever for the GPU that it holds. */
export const deploymentOf = (
  metadata: Deployment["metadata"],
  matchLabels: Record<string, string> | undefined,
  spec: Omit<NonNullable<Deployment["spec"]>, "selector">,
): Deployment => ({
  apiVersion: "apps/v1",
  kind: "Deployment",
  metadata,
  spec: { revisionHistoryLimit: 0, strategy: OLD_POD_FIRST, selector: { matchLabels }, ...spec },
});
