import type { Node } from "kubernetes-types/core/v1.js";
import type { Stored } from "../../../gateway/kube/cluster.ts";
import { API_VERSION, PLURAL } from "../../../hooks/api/group.ts";
import { DEFAULT_GPU_RESOURCE } from "../../../hooks/api/placement.ts";
import type { KubeObject, StorageClass } from "../../../hooks/kube/objects.ts";
import { listOf } from "../../../hooks/kube/status.ts";
import { gpuTypeTerms } from "../../../hooks/kube/workload.ts";
import type { Kube } from "../kube.ts";
import { type Check, failed, ok, warning } from "./finding.ts";

type Pool = Stored<"GPUStockPool">;
type DeviceClass = KubeObject & { spec: { extendedResourceName?: string } };

const GPU_RESOURCE = /^[^/]+\/(gpu|mig-)/;
const PRODUCT_LABELS = ["nvidia.com/gpu.product", "amd.com/gpu.product-name"];
const PREFERRED_CLASS = "rook-ceph-block";

const poolsOf = (kube: Kube): Promise<Pool[]> => kube.list(`/apis/${API_VERSION}/${PLURAL.GPUStockPool}`);
const titleOf = ({ metadata }: Pool): string => `Pool ${metadata.namespace}/${metadata.name}`;
const namesOf = (nodes: Node[]): string => listOf(nodes.map(({ metadata }) => metadata?.name ?? ""));
const amountOn = ({ status }: Node, resource = DEFAULT_GPU_RESOURCE): number =>
  Number.parseInt(status?.allocatable?.[resource] ?? "0", 10);

/** The nodes that have GPUs, the pools that want some, and the resources that count them. */
async function survey(kube: Kube): Promise<{ nodes: Node[]; pools: Pool[]; resources: string[] }> {
  const [all, allPools] = await Promise.all([kube.list<Node>("/api/v1/nodes"), poolsOf(kube)]);
  const pools = allPools.filter(({ spec }) => spec.gpu && spec.replicas);
  const resources = [...new Set(all.flatMap(({ status }) => Object.keys(status?.allocatable ?? {})))].filter(
    (resource) =>
      (GPU_RESOURCE.test(resource) || pools.some(({ spec }) => spec.gpuResource === resource)) &&
      all.some((node) => amountOn(node, resource) > 0),
  );
  return { nodes: all.filter((node) => resources.some((resource) => amountOn(node, resource) > 0)), pools, resources };
}

const fits = ({ spec }: Pool, node: Node): boolean => amountOn(node, spec.gpuResource) >= (spec.gpu ?? 0);

export const checkGpuNodes: Check = async (kube) => {
  const { nodes, pools, resources } = await survey(kube);
  const classes = await kube.list<DeviceClass>("/apis/resource.k8s.io/v1/deviceclasses");
  const throughDra = classes.flatMap(({ metadata, spec }) => {
    const ownName = `deviceclass.resource.kubernetes.io/${metadata.name}`;
    return [
      spec.extendedResourceName ?? [],
      pools.some((pool) => pool.spec.gpuResource === ownName) ? ownName : [],
    ].flat();
  });
  if (nodes.length === 0 && throughDra.length > 0) {
    return warning(
      `A DeviceClass serves ${listOf(throughDra)}, and its devices are not counted.`,
      "See `kubectl get resourceslices`.",
    );
  }
  if (nodes.length === 0) {
    return failed(
      "No node advertises a GPU.",
      "Install your vendor's device plugin, such as the one in NVIDIA's GPU Operator.",
    );
  }
  const totals = resources.map(
    (resource) => `${nodes.reduce((sum, node) => sum + amountOn(node, resource), 0)} ${resource}`,
  );
  const unserved = pools.find(
    (pool) => !throughDra.includes(pool.spec.gpuResource ?? "") && !nodes.some((node) => fits(pool, node)),
  );
  if (unserved) {
    const { gpu, gpuResource } = unserved.spec;
    return failed(
      `${titleOf(unserved)} needs a node with ${gpu} ${gpuResource}, and there is none.`,
      `Change its gpu or gpuResource. In all, the nodes have ${totals.join(", ")}.`,
    );
  }
  return ok(`${totals.join(", ")}, on ${namesOf(nodes)}.`);
};

function hasLabelsFor({ spec }: Pool, node: Node): boolean {
  const labels = node.metadata?.labels ?? {};
  const terms = gpuTypeTerms({ gpuType: spec.gpuType, gpuResource: spec.gpuResource ?? DEFAULT_GPU_RESOURCE });
  const product = terms?.[0]?.matchExpressions?.[0];
  return (
    Object.entries(spec.nodeSelector ?? {}).every(([key, value]) => labels[key] === value) &&
    (product?.values?.includes(labels[product.key] ?? "") ?? true)
  );
}

export const checkNodeLabels: Check = async (kube) => {
  const { nodes, pools } = await survey(kube);
  if (nodes.length === 0) return warning("There is no GPU node to check.", "See GPU nodes.");
  const productOf = ({ metadata }: Node): string | undefined =>
    PRODUCT_LABELS.map((key) => metadata?.labels?.[key]).find(Boolean);
  const products = `Products: ${[...new Set(nodes.flatMap((node) => productOf(node) ?? []))].join(", ") || "none"}.`;
  const discovery = "GPU feature discovery labels each node with its product.";

  for (const key of ["kubernetes.io/os", "kubernetes.io/hostname"]) {
    const lacking = nodes.filter(({ metadata }) => !metadata?.labels?.[key]);
    if (lacking.length > 0) {
      return failed(
        `The label ${key}, which keeps pods apart, is missing on ${namesOf(lacking)}.`,
        "Restart the kubelet there, or set it with `kubectl label node`.",
      );
    }
  }
  const unmatched = pools.find((pool) => {
    const roomy = nodes.filter((node) => fits(pool, node));
    return roomy.length > 0 && !roomy.some((node) => hasLabelsFor(pool, node));
  });
  if (unmatched) {
    return failed(
      `${titleOf(unmatched)} has a gpuType or nodeSelector that no GPU node matches. ${products}`,
      `Correct the pool, or label the nodes. ${discovery}`,
    );
  }
  const unlabelled = nodes.filter((node) => !productOf(node));
  if (unlabelled.length === 0) return ok(products);
  return warning(
    `No gpuType can select ${namesOf(unlabelled)}: there is no label ${PRODUCT_LABELS[0]}.`,
    `${discovery} Install it.`,
  );
};

export const checkRuntimeClasses: Check = async (kube) => {
  const [classes, pools] = await Promise.all([
    kube.list<KubeObject>("/apis/node.k8s.io/v1/runtimeclasses"),
    poolsOf(kube),
  ]);
  const names = classes.map(({ metadata }) => metadata.name);
  const broken = pools.find(({ spec }) => spec.runtimeClassName && !names.includes(spec.runtimeClassName));
  if (broken) {
    return failed(
      `${titleOf(broken)} names ${broken.spec.runtimeClassName}, which does not exist.`,
      "Create that RuntimeClass, or change the pool's runtimeClassName.",
    );
  }
  const unnamed = pools.find(
    ({ spec }) => spec.gpu && spec.gpuResource?.startsWith("nvidia.com/") && !spec.runtimeClassName,
  );
  if (unnamed && names.includes("nvidia")) {
    return warning(
      `${titleOf(unnamed)} does not name the RuntimeClass nvidia.`,
      "If its units see no GPU, give it runtimeClassName: nvidia.",
    );
  }
  return ok(
    pools.some(({ spec }) => spec.runtimeClassName)
      ? "Those that pools name exist."
      : "Pools use the nodes' default runtime.",
  );
};

export const checkStorageClass: Check = async (kube) => {
  const classes = await kube.list<StorageClass>("/apis/storage.k8s.io/v1/storageclasses");
  const chosen =
    classes.find(({ metadata }) => metadata.name === PREFERRED_CLASS) ??
    classes.find(({ metadata }) => metadata.annotations?.["storageclass.kubernetes.io/is-default-class"] === "true");
  if (!chosen) {
    const fix = "Run `kubectl annotate storageclass NAME storageclass.kubernetes.io/is-default-class=true`.";
    return failed("There is no default class, so a storage that names none stays Pending.", fix);
  }
  const { name } = chosen.metadata;
  return chosen.allowVolumeExpansion
    ? ok(`New storages use ${name}.`)
    : warning(
        `New storages use ${name}, on which they cannot grow.`,
        "Set its allowVolumeExpansion, if its driver can do that.",
      );
};
