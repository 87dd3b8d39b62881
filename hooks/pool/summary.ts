import { API_VERSION } from "../api/group.ts";
import type { GPUStockPool } from "../api/pool.ts";
import type { Claim } from "../grants/claim.ts";
import { LABEL } from "../kube/labels.ts";
import { digest } from "../kube/names.ts";
import type { KubeObject } from "../kube/objects.ts";
import { unlessEmpty } from "../kube/workload.ts";
import type { Counts } from "./status.ts";

const NEXT_LISTED = 100;

/** What everybody may know about a shared pool. Units are named by a digest, which only their own readers can match. */
export function summaryOf(
  { metadata, spec }: GPUStockPool,
  { available, waiting }: Counts,
  queue: Claim[],
): KubeObject & { summary: object } {
  const { specName, gpu, gpuResource, gpuType, memory, cpu, replicas } = spec;
  const next = unlessEmpty(queue.slice(0, NEXT_LISTED).map(({ unit }) => digest(unit.uid)));
  return {
    apiVersion: API_VERSION,
    kind: "GPUStockSummary",
    metadata: { name: metadata.name, labels: { [LABEL.pool]: metadata.name } },
    summary: {
      specName,
      gpu,
      gpuResource,
      gpuType,
      memory,
      cpu,
      replicas,
      available,
      waiting,
      queue: spec.queue,
      next,
    },
  };
}
