import { z } from "zod";
import { omitEmpty } from "./canonical.ts";
import { containerFields, securityContext } from "./container.ts";
import { poolEnvs, unitEnvs } from "./env.ts";
import { lifecycle, PORT_USES, portNumberOrName, probes } from "./probes.ts";
import { allDifferent, celHas, namedList, type Rule, text, withRules } from "./rules.ts";
import { PORT_NAME, portNumber } from "./scalars.ts";

export const words = z.array(z.string()).default([]);

const port = z.strictObject({
  name: text(
    PORT_NAME,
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

const ENVS = "Environment variables, in order.";

const processFields = {
  command: words.describe("Replaces the image's entrypoint. No shell reads it."),
  args: words.describe("Replaces the image's arguments."),
  envs: poolEnvs.default([]).describe(ENVS),
  ports: ports.default([]).describe("The ports that the container listens on. A Service exposes them all."),
};

export const template = z.strictObject(processFields).prefault({});

const workloadFields = {
  ...containerFields(32),
  ...probes(portNumberOrName),
  lifecycle: lifecycle
    .optional()
    .describe("What to do just after the container starts, and just before it is stopped."),
  securityContext: securityContext.optional().describe("What the workload may do. It is never privileged."),
};

/** The API server would accept the pod, and the probe would never succeed. */
const namesAPort = (path: string): Rule<{ ports: { name: string }[] }> => ({
  rule: `!(${celHas(path)}) || type(self.${path}) == int || has(self.ports) && self.ports.exists(p, p.name == self.${path})`,
  holds: (self) => {
    const used = path.split(".").reduce<unknown>((value, step) => value && Reflect.get(value, step), self);
    return typeof used !== "string" || self.ports.some(({ name }) => name === used);
  },
  message: "names no port; use a number, or the name of one of template.ports",
  fieldPath: `.${path}`,
});

export const unitTemplate = withRules(
  z.strictObject({ ...processFields, envs: unitEnvs(512).default([]).describe(ENVS), ...workloadFields }),
  ...PORT_USES.map(namesAPort),
)
  .overwrite((self) => omitEmpty(self, Object.keys(workloadFields)))
  .prefault({});

export type Template = z.output<typeof template>;
