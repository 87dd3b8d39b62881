import { z } from "zod";
import { compact } from "./canonical.ts";
import { exactlyOne, namedList, oneOf, text, withRules } from "./rules.ts";
import { int32, intOrString, PORT_NAME, portNumber } from "./scalars.ts";

export const portNumberOrName = intOrString(
  { minimum: 1, maximum: 65535, pattern: PORT_NAME },
  "must be a port's number, without quotes, or the name of one of template.ports",
).describe("A port's number, or the name of one of `template.ports`.");

type Port = z.ZodType<string | number>;

// The kubelet makes the request, from the node's network and past every NetworkPolicy.
const host = text(/^$/, 253, "would let the node call another address; remove it, and the pod itself is called")
  .optional()
  .describe("Refused: only the pod itself is called.");

const exec = z
  .strictObject({ command: z.array(z.string()).min(1).describe("The command and its arguments. No shell reads it.") })
  .optional()
  .describe("Runs a command in the container. Exit code 0 is success.");

const header = z.strictObject({
  name: text(/^[-A-Za-z0-9]+$/, 128, "must be a header's name: letters, digits and '-'").describe("The header's name."),
  value: z.string().describe("Its value."),
});

const httpGet = (port: Port) =>
  compact(
    z.strictObject({
      path: z.string().optional().describe("The URL's path. Default: /."),
      port,
      scheme: z.enum(["HTTP", "HTTPS"]).optional().describe("Default: HTTP."),
      httpHeaders: namedList(header, 16).optional().describe("Headers to send."),
      host,
    }),
  )
    .optional()
    .describe("Sends a GET. A status from 200 to 399 is success.");

const grpc = compact(
  z.strictObject({
    port: portNumber.describe("The port's number."),
    service: z.string().optional().describe("The service to ask about."),
  }),
);

const probeFields = (port: Port) => ({
  exec,
  httpGet: httpGet(port),
  tcpSocket: compact(z.strictObject({ port, host })).optional().describe("Opens a TCP connection."),
  grpc: grpc.optional().describe("Calls the gRPC health service."),
  initialDelaySeconds: int32.optional().describe("The wait before the first try. Default: 0."),
  periodSeconds: int32.optional().describe("The time between tries. Default: 10."),
  timeoutSeconds: int32.optional().describe("How long a try may take. Default: 1."),
  failureThreshold: int32.optional().describe("How many failures in a row count as failed. Default: 3."),
});

/** On a probe, zero means the default. */
const asProbe = <Schema extends z.ZodType<object>>(schema: Schema): Schema =>
  withRules(schema, exactlyOne(["exec", "httpGet", "tcpSocket", "grpc"])).overwrite(
    (self) => Object.fromEntries(Object.entries(self).filter(([, value]) => value !== 0)) as typeof self,
  );

export function probes(port: Port) {
  const restarting = asProbe(
    z.strictObject({
      ...probeFields(port),
      successThreshold: z.int().min(0).max(1).optional().describe("Always 1."),
      terminationGracePeriodSeconds: int32.min(1).optional().describe("The grace period after this probe has failed."),
    }),
  ).optional();
  const readiness = asProbe(
    z.strictObject({
      ...probeFields(port),
      successThreshold: int32.optional().describe("How many successes in a row count as ready. Default: 1."),
    }),
  ).optional();
  return {
    startupProbe: restarting.describe(
      "Holds the other probes back until it succeeds. If it fails, the container is restarted.",
    ),
    livenessProbe: restarting.describe("If it fails, the container is restarted."),
    readinessProbe: readiness.describe(
      "The unit is Ready only while it succeeds. The workload's replaces the one from `access`.",
    ),
  };
}

const handler = oneOf({
  exec,
  httpGet: httpGet(portNumberOrName),
  sleep: z
    .strictObject({ seconds: int32.min(1).describe("How long, within the grace period.") })
    .optional()
    .describe("Waits."),
}).optional();

export const lifecycle = z.strictObject({
  postStart: handler.describe("Runs just after the container starts."),
  preStop: handler.describe("Runs before the container gets SIGTERM, and counts towards the grace period."),
});

export const PROBES = ["startupProbe", "livenessProbe", "readinessProbe"] as const;
export const HANDLERS = ["postStart", "preStop"] as const;

/** Every place in a container where a port may be named. */
export const PORT_USES = [
  ...PROBES.flatMap((probe) => [`${probe}.httpGet.port`, `${probe}.tcpSocket.port`]),
  ...HANDLERS.map((name) => `lifecycle.${name}.httpGet.port`),
];
