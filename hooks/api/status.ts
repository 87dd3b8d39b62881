import { z } from "zod";

export const time = z.string().meta({ format: "date-time" });

const condition = z.object({
  type: z.string().describe("What the condition is about. Ready sums up the others."),
  status: z.enum(["True", "False", "Unknown"]).describe("Whether it holds."),
  reason: z.string().describe("The cause, as one stable word."),
  message: z.string().describe("What is awaited and, where you can act, what to do."),
  lastTransitionTime: time.describe("When `status` last changed."),
  observedGeneration: z.int().optional().describe("The `metadata.generation` that the condition describes."),
});

/** The fields that every kind's status has, beside its phase. */
export const commonStatus = (conditions: string) => ({
  conditions: z.array(condition).meta({
    description: conditions,
    "x-kubernetes-list-type": "map",
    "x-kubernetes-list-map-keys": ["type"],
  }),
  observedGeneration: z.int().optional().describe("The `metadata.generation` that this status describes."),
  lastSyncTime: time
    .optional()
    .describe("When the rest of the status last changed. It stands still while nothing happens."),
});

/** The `observedGeneration` of an object that has not been synced yet. */
export const NOT_OBSERVED = -1;
