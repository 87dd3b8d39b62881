import { z } from "zod";
import { celMatches, text, withRules } from "./rules.ts";
import { LABEL_KEY, labelValue, objectName } from "./scalars.ts";

export const DEFAULT_GPU_RESOURCE = "nvidia.com/gpu";

const MAX_LABELS = 64;
const KEY = new RegExp(`^${LABEL_KEY}$`);

export const gpuType = labelValue.min(1);

export const nodeSelector = withRules(
  z
    .record(z.string(), labelValue)
    .refine((labels) => Object.keys(labels).length <= MAX_LABELS, `may have at most ${MAX_LABELS} labels`)
    .meta({ maxProperties: MAX_LABELS }),
  {
    rule: `self.all(key, size(key) <= 253 && ${celMatches("key", KEY)})`,
    holds: (self) => Object.keys(self).every((key) => key.length <= 253 && KEY.test(key)),
    message: "every key must be a label's name, such as disktype or topology.kubernetes.io/zone",
  },
);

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
