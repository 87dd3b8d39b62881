import { z } from "zod";
import { compact } from "./canonical.ts";
import { text, withRules } from "./rules.ts";
import { LABEL_KEY, nestedLabelValue, objectName } from "./scalars.ts";

const VALUES = "(has(self.values) ? size(self.values) : 0)";

const onLabel = withRules(
  z.strictObject({
    key: text(
      new RegExp(`^${LABEL_KEY}$`),
      253,
      "must be a label's name, such as topology.kubernetes.io/zone",
    ).describe("The node label."),
    operator: z.enum(["In", "NotIn", "Exists", "DoesNotExist", "Gt", "Lt"]).describe("How it is compared."),
    values: z.array(nestedLabelValue).max(128).optional().describe("What it is compared with."),
  }),
  {
    rule: `self.operator in ['In', 'NotIn'] ? ${VALUES} > 0 : ${VALUES} == (self.operator in ['Gt', 'Lt'] ? 1 : 0)`,
    holds: ({ operator, values = [] }) =>
      operator.endsWith("In") ? values.length > 0 : values.length === (["Gt", "Lt"].includes(operator) ? 1 : 0),
    message: "must have at least one value for In and NotIn, one for Gt and Lt, and none for Exists and DoesNotExist",
    fieldPath: ".values",
  },
);

const onName = z.strictObject({
  key: z.enum(["metadata.name"]).describe("The node's field."),
  operator: z.enum(["In", "NotIn"]).describe("How it is compared."),
  values: z.array(objectName).min(1).max(1).describe("One node's name."),
});

const term = compact(
  z.strictObject({
    matchExpressions: z
      .array(compact(onLabel))
      .max(16)
      .optional()
      .describe("Tests of the node's labels. All must hold."),
    matchFields: z.array(onName).max(16).optional().describe("Tests of the node's name. All must hold."),
  }),
);

const preferred = z.strictObject({
  weight: z.int().min(1).max(100).describe("How much the preference counts."),
  preference: term.describe("The nodes to prefer."),
});

const nodeAffinity = z.strictObject({
  requiredDuringSchedulingIgnoredDuringExecution: z
    .strictObject({ nodeSelectorTerms: z.array(term).min(1).max(16).describe("A node must match one of these.") })
    .optional()
    .describe("The nodes that the unit may run on."),
  preferredDuringSchedulingIgnoredDuringExecution: z
    .array(preferred)
    .max(16)
    .optional()
    .describe("The nodes that it prefers."),
});

export const affinity = compact(
  z.strictObject({ nodeAffinity: compact(nodeAffinity).optional().describe("Rules about the unit's node.") }),
);
