import type { Taint } from "kubernetes-types/core/v1.js";
import type { Kinds } from "../api/kinds.ts";

export type Node = Kinds["Node"];

const FITS_ALL = "simulated.gpu-runtime/fits-all";

export const UNREACHABLE = "node.kubernetes.io/unreachable";

export interface NodeOptions {
  /** Of `nvidia.com/gpu`; 1 by default. */
  gpus?: number;
  /** Laid over 64 CPUs, 512Gi of memory and the GPUs. */
  resources?: Record<string, string>;
  labels?: Record<string, string>;
  taints?: Taint[];
  /** Has every resource without limit, and matches every node selector. */
  fitsAll?: boolean;
}

export const simulatedNode = (name: string, options: NodeOptions = {}): Node => ({
  apiVersion: "v1",
  kind: "Node",
  metadata: {
    name,
    labels: { "kubernetes.io/hostname": name, "kubernetes.io/os": "linux", ...options.labels },
    annotations: options.fitsAll ? { [FITS_ALL]: "true" } : undefined,
  },
  spec: { taints: options.taints },
  status: {
    allocatable: { cpu: "64", memory: "512Gi", "nvidia.com/gpu": String(options.gpus ?? 1), ...options.resources },
  },
});

export const fitsAll = (node: Node): boolean => node.metadata.annotations?.[FITS_ALL] === "true";

export const isUnreachable = (node: Node): boolean =>
  node.spec?.taints?.some(({ key }) => key === UNREACHABLE) ?? false;
