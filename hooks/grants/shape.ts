import { z } from "zod";
import type { PoolSpec } from "../api/pool.ts";
import { bytes, cores } from "../api/scalars.ts";
import { type Amounts, quotaUse } from "../kube/resources.ts";
import { resourcesFor } from "../kube/workload.ts";

const tolerationSchema = z.object({
  key: z.string().optional(),
  operator: z.string().optional(),
  value: z.string().optional(),
  effect: z.string().optional(),
  tolerationSeconds: z.number().optional(),
});

/** A slot's size and placement: all that a unit inherits from its pool. */
export const slotShapeSchema = z.object({
  gpu: z.int().min(0).optional(),
  gpuResource: z.string(),
  memory: bytes.optional(),
  cpu: cores.optional(),
  ephemeralStorage: bytes.optional(),
  image: z.string().optional(),
  nodeSelector: z.record(z.string(), z.string()).optional(),
  tolerations: z.array(tolerationSchema),
  runtimeClassName: z.string().optional(),
});

export type SlotShape = z.output<typeof slotShapeSchema>;

export function shapeOf(spec: PoolSpec): SlotShape {
  const { gpu, gpuResource, memory, cpu, ephemeralStorage, image, nodeSelector, tolerations, runtimeClassName } = spec;
  return { gpu, gpuResource, memory, cpu, ephemeralStorage, image, nodeSelector, tolerations, runtimeClassName };
}

/** What a quota counts for a unit that has a slot's size and no sidecar. */
export const quotaUseOf = (shape: SlotShape): Amounts =>
  quotaUse({ containers: [{ name: "", resources: resourcesFor(shape) }] });
