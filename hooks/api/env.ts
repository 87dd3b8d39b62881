import { z } from "zod";
import { compact } from "./canonical.ts";
import { fieldRef, resourceFieldRef } from "./downward.ts";
import { exactlyOne, namedList, noneOf, oneOf, text, withRules } from "./rules.ts";
import { dataKey, objectName } from "./scalars.ts";

const keyOf = (kind: string) =>
  z
    .strictObject({
      name: objectName.describe(`The name of a ${kind} in this namespace.`),
      key: dataKey.describe(`The key in that ${kind}.`),
      optional: z.boolean().optional().describe(`Start without the variable if the ${kind} or the key is missing.`),
    })
    .optional()
    .describe(`Takes the value from a ${kind}.`);

const keyRefs = { secretKeyRef: keyOf("Secret"), configMapKeyRef: keyOf("ConfigMap") };

const NAME = "[-_A-Za-z][-._A-Za-z0-9]*";
const NAME_FIX = "must be letters, digits, '_', '-' and '.', and start with a letter or '_'";

const envName = withRules(
  text(new RegExp(`^${NAME}$`), 253, NAME_FIX),
  noneOf(
    ["NVIDIA_VISIBLE_DEVICES"],
    "NVIDIA_VISIBLE_DEVICES would expose GPUs that belong to others; remove it, and ask for GPUs with spec.gpu",
  ),
);

const workloadEnvName = withRules(
  envName,
  noneOf(
    ["SPEC_NAME", "UNIT_NAME", "GPU_COUNT", "MEMORY_LIMIT"],
    "SPEC_NAME, UNIT_NAME, GPU_COUNT and MEMORY_LIMIT are set for you; remove this variable, or rename it",
  ),
);

const variables = <Source extends object>(name: z.ZodString, valueFrom: z.ZodType<Source>, maxItems: number) =>
  namedList(
    withRules(
      z.strictObject({
        name: name.describe("The variable's name."),
        value: z.string().optional().describe("Its value. `$(NAME)` stands for a variable earlier in the list."),
        valueFrom: valueFrom.optional().describe("Where to read the value, in place of `value`."),
      }),
      {
        rule: "!has(self.valueFrom) || !has(self.value) || self.value == ''",
        holds: (self) => !self.valueFrom || !self.value,
        message: "cannot go with value; remove one of the two",
        fieldPath: ".valueFrom",
      },
    )
      // A pod does not store an empty value, so a child that had one would never look up to date.
      .overwrite(({ value, ...rest }) => (value ? { ...rest, value } : rest)),
    maxItems,
  );

export const envs = variables(envName, oneOf(keyRefs), 512);

export const poolEnvs = variables(workloadEnvName, oneOf(keyRefs), 512);

const POD_FIELDS = [
  ...["metadata.name", "metadata.namespace", "metadata.uid", "spec.nodeName", "spec.serviceAccountName"],
  ...["status.hostIP", "status.hostIPs", "status.podIP", "status.podIPs"],
];

export const unitEnvs = (maxItems: number) =>
  variables(
    workloadEnvName,
    oneOf({ ...keyRefs, fieldRef: fieldRef(POD_FIELDS), resourceFieldRef: resourceFieldRef() }),
    maxItems,
  );

const allOf = (kind: string) =>
  compact(
    z.strictObject({
      name: objectName.describe(`The name of a ${kind} in this namespace.`),
      optional: z.boolean().optional().describe(`Start even if the ${kind} is missing.`),
    }),
  )
    .optional()
    .describe(`Makes a variable of each key of a ${kind}.`);

const envSource = withRules(
  z.strictObject({
    prefix: withRules(text(new RegExp(`^(${NAME})?$`), 253, NAME_FIX), {
      rule: "self == '' || !'NVIDIA_VISIBLE_DEVICES'.startsWith(self)",
      holds: (self) => self === "" || !"NVIDIA_VISIBLE_DEVICES".startsWith(self),
      message:
        "could spell NVIDIA_VISIBLE_DEVICES, which would expose GPUs that belong to others; choose another prefix",
    })
      .optional()
      .describe("Put before each variable's name."),
    secretRef: allOf("Secret"),
    configMapRef: allOf("ConfigMap"),
  }),
  exactlyOne(["secretRef", "configMapRef"]),
);

export const envFrom = z.array(compact(envSource)).max(32, { abort: true });
