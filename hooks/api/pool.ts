import { z } from "zod";
import { omitEmpty } from "./canonical.ts";
import { duration, idleFields } from "./lifetime.ts";
import { type Parsed, parentSchema } from "./parent.ts";
import { DEFAULT_GPU_RESOURCE, gpuType, imagePullSecrets, nodeSelector, tolerations } from "./placement.ts";
import { immutable, withRules } from "./rules.ts";
import { bytes, cores, gpuCount, gpuResourceName, image, objectName, specName } from "./scalars.ts";
import { commonStatus } from "./status.ts";
import { template } from "./template.ts";

export const POOL_REASONS = [
  "DeploymentReady",
  "DeploymentProgressing",
  "ScaledToZero",
  "PodStartupFailed",
  "InvalidSpec",
  "Unschedulable",
  "SpecNameTaken",
  "NodeUnavailable",
] as const;

export const poolSpecSchema = withRules(
  z.strictObject({
    specName: specName.describe("The flavour that units ask for: free text, such as g1.1. Immutable."),
    replicas: z.int().min(0).max(2000).default(1).describe("The number of slots, free and taken together."),
    spare: z.int().min(0).max(2000).optional().describe("The most free slots to keep warm. Default: all of them."),
    queue: z
      .enum(["Oldest", "FairShare"])
      .optional()
      .describe("Who is next: Oldest, the default, or the oldest unit of the namespace that holds the fewest slots."),
    maxLifetime: duration
      .optional()
      .describe(
        "Stops a unit this long after its pod was placed, such as 8h. Of the unit's and this, the shorter counts.",
      ),
    idle: z
      .strictObject({
        ...idleFields,
        when: z
          .enum(["Always", "WhenWaiting"])
          .optional()
          .describe(
            "Always, the default, or WhenWaiting: only as many as there are units in the queue, longest idle first.",
          ),
      })
      .optional()
      .describe("Stops units whose GPUs are idle."),
    gpu: gpuCount.optional().describe("The GPUs of one slot. Left out, a slot has none."),
    memory: bytes.optional().describe("The memory of one slot, such as 16Gi."),
    cpu: cores.optional().describe('The CPU cores of one slot, such as 4, "0.5" or 500m.'),
    ephemeralStorage: bytes.optional().describe("The scratch disk of one slot, such as 100Gi."),
    image: image
      .optional()
      .describe("What placeholders run, which pulls it ahead of need. Also the image of units that name none."),
    template: template.describe("How a placeholder runs. With no command or args, it sleeps."),
    gpuType: gpuType
      .optional()
      .describe("A GPU product, such as A100-SXM4-80GB. Selects nodes by the label nvidia.com/gpu.product."),
    gpuResource: gpuResourceName
      .default(DEFAULT_GPU_RESOURCE)
      .describe("The resource that `gpu` counts: whole GPUs, a MIG profile, a time-sliced name or another vendor's."),
    nodeSelector: nodeSelector.optional().describe("Labels that a slot's node must have. Units inherit them."),
    tolerations: tolerations.describe("Taints that slots tolerate, beside the GPU resource's own. Units inherit them."),
    runtimeClassName: objectName.optional().describe("The RuntimeClass of placeholders. Units inherit it."),
    imagePullSecrets: imagePullSecrets.describe("Secrets for pulling the placeholders' image."),
  }),
  immutable("specName", "create another pool for the new name"),
)
  .overwrite((spec) => omitEmpty(spec, ["idle"]))
  .describe("The size, number and placement of the pool's slots.");

export const poolStatusSchema = z.object({
  phase: z
    .enum(["Ready", "Progressing", "Empty", "Failed"])
    .describe("The pool in one word. It is Ready even when every slot is taken, and Empty at zero replicas."),
  replicas: z.int().describe("The slots that exist."),
  available: z.int().describe("The slots that are warm and free."),
  allocated: z.int().describe("The slots that units hold."),
  warming: z.int().describe("The free slots whose placeholder is not ready yet."),
  unavailable: z.int().optional().describe("The free slots on a node that is cordoned, tainted or not ready."),
  waiting: z.int().describe("The units that are queued for a slot."),
  serviceName: z.string().optional().describe("The placeholders' Service, if the template has ports."),
  selector: z.string().optional().describe("The label selector of the placeholders, for the scale subresource."),
  ...commonStatus("The condition Ready."),
});

export const poolSchema = parentSchema(poolSpecSchema);

export type PoolSpec = z.output<typeof poolSpecSchema>;
export type PoolStatus = z.output<typeof poolStatusSchema>;
export type PoolReason = (typeof POOL_REASONS)[number];
export type GPUStockPool = Parsed<PoolSpec>;
