import { z } from "zod";
import { compact } from "./canonical.ts";
import { envFrom, unitEnvs } from "./env.ts";
import { volumeMounts } from "./mounts.ts";
import { PROBES, probes } from "./probes.ts";
import { inWords, namedList, notMatching, type Rule, text, withRules } from "./rules.ts";
import { celQuantity, dnsLabel, image, isAtMost, nestedQuantity, ONE_LINE, portNumber, pullPolicy } from "./scalars.ts";

/** What the workload and its init containers both take from a Kubernetes container. */
export const containerFields = (maxMounts: number) => ({
  envFrom: envFrom
    .optional()
    .describe("Secrets and ConfigMaps whose keys all become variables. `envs` wins over them."),
  workingDir: text(new RegExp(`^(/${ONE_LINE})?$`), 1024, "must be an absolute path, such as /workspace")
    .optional()
    .describe("The folder that the command starts in. Default: the image's."),
  imagePullPolicy: pullPolicy.optional().describe("Default: Always for the tag latest or no tag, else IfNotPresent."),
  volumeMounts: volumeMounts(maxMounts)
    .optional()
    .describe("Where to mount `volumes`. For a GPUStorage, use `storageMounts`."),
});

/** Those of Pod Security's baseline level, and others that reach no further than the pod. */
const CAPABILITIES = [
  ...["AUDIT_WRITE", "CHOWN", "DAC_OVERRIDE", "FOWNER", "FSETID", "KILL", "MKNOD", "NET_BIND_SERVICE", "SETFCAP"],
  ...["SETGID", "SETPCAP", "SETUID", "SYS_CHROOT"],
  ...["IPC_LOCK", "IPC_OWNER", "NET_RAW", "SYS_NICE", "SYS_PTRACE", "SYS_RESOURCE"],
];

const added = text(
  new RegExp(`^(${CAPABILITIES.join("|")})$`),
  32,
  `must be one of ${inWords(CAPABILITIES)}; others could reach the node's devices, so remove them`,
);

const dropped = text(/^[A-Za-z_]+$/, 32, "must be a capability's name, such as NET_RAW, or ALL").toUpperCase();

const capabilities = z.strictObject({
  add: z
    .array(added)
    .max(32)
    .optional()
    .describe("Capabilities to add, as far as the namespace's Pod Security level allows."),
  drop: z.array(dropped).max(64).optional().describe("Capabilities to take away."),
});

export const securityContext = compact(
  z.strictObject({ capabilities: compact(capabilities).optional().describe("The workload's Linux capabilities.") }),
);

const amounts = compact(
  z.strictObject({
    cpu: nestedQuantity.optional().describe("CPU cores."),
    memory: nestedQuantity.optional().describe("Memory."),
    "ephemeral-storage": nestedQuantity.optional().describe("Scratch disk."),
  }),
);

type Amounts = z.output<typeof amounts>;

function withinLimit(name: keyof Amounts): Rule<{ requests?: Amounts; limits?: Amounts }> {
  const [request, limit] = ["requests", "limits"].map((side) => `self.${side}.${name.replace("-", "__dash__")}`);
  return {
    rule: `!has(self.requests) || !has(self.limits) || !has(${request}) || !has(${limit}) || !${celQuantity(`${request}`)}.isGreaterThan(${celQuantity(`${limit}`)})`,
    holds: ({ requests, limits }) => isAtMost(requests?.[name] ?? 0, limits?.[name] ?? requests?.[name] ?? 0),
    message: `${name} is above its limit; lower the request, or raise the limit`,
    fieldPath: ".requests",
  };
}

const resources = withRules(
  z.strictObject({
    requests: amounts.optional().describe("What is reserved for the container."),
    limits: amounts.optional().describe("The most that it may use."),
  }),
  ...amounts.keyof().options.map(withinLimit),
);

export const OWN_CONTAINER = /^(runtime-worker|ssh-server|ssh-frpc|gpu-runtime-.*)$/;

const initContainer = withRules(
  z.strictObject({
    name: withRules(
      dnsLabel,
      notMatching(
        OWN_CONTAINER,
        "runtime-worker, ssh-server, ssh-frpc and gpu-runtime-* name the unit's own containers; choose another name",
      ),
    ).describe("The container's name."),
    image: image.describe("Its image."),
    command: z.array(z.string()).optional().describe("Replaces the image's entrypoint. No shell reads it."),
    args: z.array(z.string()).optional().describe("Replaces the image's arguments."),
    envs: unitEnvs(64).optional().describe("Environment variables, in order."),
    ...containerFields(16),
    resources: compact(resources).optional().describe("Its size. From stock, a sidecar's comes out of the slot."),
    restartPolicy: z
      .enum(["Always"])
      .optional()
      .describe("Makes it a sidecar, which keeps running beside the workload."),
    ...probes(portNumber.describe("The port's number.")),
  }),
  {
    rule: `has(self.restartPolicy) || !(${PROBES.map((probe) => `has(self.${probe})`).join(" || ")})`,
    holds: (self) => self.restartPolicy !== undefined || PROBES.every((probe) => !self[probe]),
    message: "must be Always for a container with probes; set it to make a sidecar, or remove the probes",
    fieldPath: ".restartPolicy",
  },
);

// With more, the rules on their resources would be over budget on a server that does not bound a quantity's length.
export const initContainers = namedList(compact(initContainer), 7);
