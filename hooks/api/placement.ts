import { z } from "zod";
import { labelMap } from "./metadata.ts";
import { text, withRules } from "./rules.ts";
import { LABEL_KEY, labelValue, objectName } from "./scalars.ts";

export const DEFAULT_GPU_RESOURCE = "nvidia.com/gpu";

export const gpuType = labelValue.min(1);

export const nodeSelector = labelMap(labelValue);

const tolerationFields = z.strictObject({
  key: text(new RegExp(`^(${LABEL_KEY})?$`), 253, "must be a taint's key, such as dedicated or nvidia.com/gpu")
    .optional()
    .describe("The taint's key. Left out, with the operator Exists, it matches every taint."),
  operator: z
    .enum(["Equal", "Exists", ""])
    .optional()
    .describe("Equal, the default, compares the value. Exists matches any value."),
  value: labelValue.optional().describe("The taint's value, for the operator Equal."),
  effect: z
    .enum(["NoSchedule", "PreferNoSchedule", "NoExecute", ""])
    .optional()
    .describe("The taint's effect. Left out, it matches every effect."),
  tolerationSeconds: z.int().optional().describe("How long the pod stays on a node that gets a NoExecute taint."),
});

const toleration = withRules(
  tolerationFields,
  {
    rule: "self.?key.orValue('') != '' || self.?operator.orValue('') == 'Exists'",
    holds: (self) => Boolean(self.key) || self.operator === "Exists",
    message: "must be Exists when there is no key; set it, or name the taint's key",
    fieldPath: ".operator",
  },
  {
    rule: "self.?value.orValue('') == '' || self.?operator.orValue('') != 'Exists'",
    holds: (self) => !self.value || self.operator !== "Exists",
    message: "cannot go with the operator Exists; remove it, or use Equal",
    fieldPath: ".value",
  },
  {
    rule: "!has(self.tolerationSeconds) || self.?effect.orValue('') == 'NoExecute'",
    holds: (self) => self.tolerationSeconds === undefined || self.effect === "NoExecute",
    message: "needs the effect NoExecute; set that, or remove this",
    fieldPath: ".tolerationSeconds",
  },
)
  // A pod does not store empty strings, so a child that had one would never look up to date.
  .overwrite((self) => Object.fromEntries(Object.entries(self).filter(([, value]) => value !== "")));

export const tolerations = z.array(toleration).max(64).default([]);

export const imagePullSecrets = z
  .array(z.strictObject({ name: objectName.describe("The name of a Secret in this namespace.") }))
  .max(16)
  .default([]);
