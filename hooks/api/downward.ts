import { z } from "zod";
import { WORKER_CONTAINER } from "../kube/names.ts";
import { omitEmpty } from "./canonical.ts";
import { patterned, withRules } from "./rules.ts";
import { intOrString, LABEL_KEY } from "./scalars.ts";

// Both references are parsed with the API server's defaults, because Metacontroller replaces a projected volume's
// sources whole, and would take the defaults out again at every sync.

/** A field of the pod: one of `paths`, or a single label or annotation. */
export const fieldRef = (paths: string[]) =>
  z
    .strictObject({
      apiVersion: z.enum(["v1"]).optional().describe("The version that `fieldPath` is written for."),
      fieldPath: patterned(
        new RegExp(`^(${paths.join("|").replaceAll(".", "\\.")}|metadata\\.(labels|annotations)\\['${LABEL_KEY}'\\])$`),
        300,
        `must be ${paths.join(", ")}, metadata.labels['KEY'] or metadata.annotations['KEY']`,
      ).describe(`${paths.join(", ")}, or \`metadata.labels['KEY']\`, or \`metadata.annotations['KEY']\`.`),
    })
    .overwrite((self) => ({ ...self, apiVersion: "v1" as const }))
    .optional()
    .describe("Takes the value from a field of the pod.");

const CPU = ["limits.cpu", "requests.cpu"] as const;
const BYTES = ["limits.memory", "requests.memory", "limits.ephemeral-storage", "requests.ephemeral-storage"] as const;

const resourceFields = withRules(
  z.strictObject({
    containerName: z
      .enum([WORKER_CONTAINER, ""])
      .optional()
      .describe("The workload's container. Left out, a variable reads its own container."),
    resource: z.enum([...CPU, ...BYTES]).describe("The request or limit to read."),
    divisor: intOrString(
      { minimum: 0, maximum: 1, pattern: /^(0|1(m|[kMGTPE]|[KMGTPE]i)?)$/ },
      "must be 1, or one of a unit, such as 1m or 1Mi",
    )
      .transform(String)
      .optional()
      .describe("The unit to count in, such as 1m or 1Mi. Default: 1."),
  }),
  {
    rule: `!has(self.divisor) || type(self.divisor) == int || self.divisor in ['0', '1'] || (self.divisor in ['1m']) == (self.resource in ['${CPU.join("', '")}'])`,
    holds: ({ divisor = "0", resource }) =>
      ["0", "1"].includes(divisor) || (divisor === "1m") === resource.endsWith(".cpu"),
    message: "does not fit the resource; count CPU in 1 or 1m, and bytes in 1, 1Ki, 1Mi and so on",
    fieldPath: ".divisor",
  },
);

/** A request or limit of a container. A volume belongs to no container, so there the reference must name one. */
export const resourceFieldRef = (containerName?: typeof WORKER_CONTAINER) =>
  resourceFields
    .overwrite((self) =>
      omitEmpty({ ...self, containerName: self.containerName || containerName, divisor: self.divisor ?? "0" }),
    )
    .optional()
    .describe("Takes the value from a container's requests or limits.");
