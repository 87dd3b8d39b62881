import { z } from "zod";
import { allDifferent, namedList, noneOf, type Rule, text, withRules } from "./rules.ts";
import { dataKey, objectName, portNumber } from "./scalars.ts";

const keyOf = (kind: string) =>
  z
    .strictObject({
      name: objectName.describe(`The name of a ${kind} in this namespace.`),
      key: dataKey.describe(`The key in that ${kind}.`),
      optional: z.boolean().optional().describe(`Start without the variable if the ${kind} or the key is missing.`),
    })
    .optional()
    .describe(`Takes the value from a ${kind}.`);

const valueFrom = withRules(z.strictObject({ secretKeyRef: keyOf("Secret"), configMapKeyRef: keyOf("ConfigMap") }), {
  rule: "has(self.secretKeyRef) != has(self.configMapKeyRef)",
  holds: (self) => !self.secretKeyRef !== !self.configMapKeyRef,
  message: "needs exactly one of secretKeyRef and configMapKeyRef",
});

const envName = withRules(
  text(/^[-_A-Za-z][-._A-Za-z0-9]*$/, 253, "must be letters, digits, '_', '-' and '.', and start with a letter or '_'"),
  noneOf(
    ["NVIDIA_VISIBLE_DEVICES"],
    "NVIDIA_VISIBLE_DEVICES would expose GPUs that belong to others; remove it, and ask for GPUs with spec.gpu",
  ),
);

/** A container's variables, with further rules on their names. */
export const envs = (...nameRules: Rule<string>[]) =>
  namedList(
    withRules(
      z.strictObject({
        name: withRules(envName, ...nameRules).describe("The variable's name."),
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
    512,
  ).default([]);

export const words = z.array(z.string()).default([]);

const port = z.strictObject({
  name: text(
    /^([0-9]+-)*[0-9]*[a-z][a-z0-9]*(-[a-z0-9]+)*$/,
    15,
    "must be at most 15 lower-case letters, digits and inner '-', with at least one letter, such as http",
  ).describe("The port's name, on the container and on the Service."),
  port: portNumber.describe("The port's number, on the container and on the Service."),
  protocol: z.enum(["TCP", "UDP", "SCTP"]).default("TCP").describe("The port's protocol."),
});

const ports = withRules(namedList(port, 64), {
  rule: "self.all(a, self.exists_one(b, b.port == a.port))",
  holds: (self) => allDifferent(self.map((item) => item.port)),
  message:
    "a port number may be listed only once, even for both TCP and UDP, because Metacontroller merges ports by number " +
    "and would drop one; give each its own number",
});

export const template = z
  .strictObject({
    command: words.describe("Replaces the image's entrypoint. No shell reads it."),
    args: words.describe("Replaces the image's arguments."),
    envs: envs(
      noneOf(
        ["SPEC_NAME", "UNIT_NAME", "GPU_COUNT", "MEMORY_LIMIT"],
        "SPEC_NAME, UNIT_NAME, GPU_COUNT and MEMORY_LIMIT are set for you; remove this variable, or rename it",
      ),
    ).describe("Environment variables, in order."),
    ports: ports.default([]).describe("The ports that the container listens on. A Service exposes them all."),
  })
  .prefault({});

export type Template = z.output<typeof template>;
