import { z } from "zod";
import { omitEmpty } from "./canonical.ts";
import { duration, idleFields } from "./lifetime.ts";
import { storageMounts } from "./mounts.ts";
import { type Parsed, parentSchema } from "./parent.ts";
import { DEFAULT_GPU_RESOURCE, gpuType, imagePullSecrets, nodeSelector, tolerations } from "./placement.ts";
import { isRun, POD_RULES, podFields } from "./pod.ts";
import { immutable, text, withRules } from "./rules.ts";
import { bytes, cores, gpuCount, gpuResourceName, image, int32, objectName, specName } from "./scalars.ts";
import { sshSpecSchema, sshStatusSchema } from "./ssh.ts";
import { commonStatus, time } from "./status.ts";
import { unitTemplate } from "./template.ts";

export const UNIT_REASONS = [
  "UnitReady",
  "UnitProgressing",
  "StockNotReady",
  "StorageNotReady",
  "PodStartupFailed",
  "InvalidSpec",
  "NoSuchSpec",
  "NoSlotFits",
  "StorageInUse",
  "Unschedulable",
  "QuotaExceeded",
  "Suspended",
  "Expired",
  "Completed",
  "RunFailed",
  "DeploymentSyncFailed",
  "ServiceSyncFailed",
  "ReferenceNotReady",
  "Idle",
] as const;

export const IDLE_REASONS = ["GPUsIdle", "GPUsInUse", "UsageUnknown"] as const;

const access = z.strictObject({
  primaryPort: z
    .string()
    .max(15)
    .optional()
    .describe("The name of the port that must answer for the unit to be Ready. Default: the first port."),
  scheme: text(/^[a-z][-a-z0-9+.]*$/, 32, "must be a URL scheme in lower case, such as http or https, without '://'")
    .default("http")
    .describe("The scheme of `status.accessURL`."),
  healthPath: text(/^\/[!-~]*$/, 1024, "must be a URL path that starts with '/' and has no spaces, such as /health")
    .optional()
    .describe("A path on the primary port that must answer a GET with success. Left out, a TCP connection is enough."),
});

const unitFields = z.strictObject({
  specName: specName.describe(
    "The flavour to run on: a pool's `specName`, or any name for a unit on demand. Immutable.",
  ),
  gpu: gpuCount.optional().describe("The number of GPUs. From stock it must fit the slot, and may be left out."),
  memory: bytes.optional().describe("Memory, such as 16Gi. From stock it must fit the slot, and may be left out."),
  cpu: cores
    .optional()
    .describe('CPU cores, such as 4, "0.5" or 500m. From stock they must fit the slot, and may be left out.'),
  image: image.optional().describe("The workload's image. Default: the pool's image, else busybox."),
  template: unitTemplate.describe("How the workload runs. An image that you name keeps its own entrypoint."),
  access: access.prefault({}).describe("How the workload is reached, and what makes it Ready."),
  storageMounts: storageMounts.describe("The storages to mount."),
  ssh: sshSpecSchema.optional().describe("SSH access to the unit's storage and network."),
  suspend: z.boolean().default(false).describe("Stops the unit and gives its GPU back. Its storages keep their data."),
  expiresAt: text(
    z.regexes.datetime({ offset: true }),
    64,
    "must be a date and time with its zone, such as 2030-01-31T18:00:00Z",
  )
    .optional()
    .describe("When to stop the unit as `suspend` does. Remove it, or move it on, to start again."),
  maxLifetime: duration
    .optional()
    .describe(
      "Stops the unit this long after its pod was placed, such as 8h. Of the pool's and this, the shorter counts.",
    ),
  idle: z.strictObject(idleFields).optional().describe("Stops the unit when its GPUs are idle."),
  shmSize: bytes.optional().describe("The size of /dev/shm, which counts as memory. Default: half of the memory."),
  runAsUser: int32.optional().describe("The workload's user ID. Default: the image's."),
  imagePullSecrets: imagePullSecrets.describe("Secrets for pulling the unit's images."),
  // Not a default of the CRD, where it would mislead on a unit whose pool counts another resource.
  gpuResource: gpuResourceName
    .optional()
    .transform((name) => name ?? DEFAULT_GPU_RESOURCE)
    .describe(`On demand: the resource that \`gpu\` counts. Default: ${DEFAULT_GPU_RESOURCE}.`),
  gpuType: gpuType.optional().describe("On demand: a GPU product, matched to the node label nvidia.com/gpu.product."),
  nodeSelector: nodeSelector.optional().describe("On demand: labels that the node must have."),
  tolerations: tolerations.describe("On demand: taints to tolerate, beside the GPU resource's own."),
  runtimeClassName: objectName.optional().describe("On demand: the pod's RuntimeClass."),
  ...podFields,
});

const HAS_PORTS = "has(self.template) && has(self.template.ports) && size(self.template.ports) > 0";

export const unitSpecSchema = withRules(
  unitFields,
  immutable("specName", "create another unit, which can mount the same storages"),
  {
    rule: `!has(self.access) || !has(self.access.primaryPort) || (${HAS_PORTS} && self.template.ports.exists(p, p.name == self.access.primaryPort))`,
    holds: ({ access: { primaryPort }, template: { ports } }) =>
      primaryPort === undefined || ports.some((port) => port.name === primaryPort),
    message: "names no port; use the name of one of template.ports, or add that port",
    fieldPath: ".access.primaryPort",
  },
  {
    rule: `!has(self.access) || !has(self.access.healthPath) || (${HAS_PORTS} && (has(self.access.primaryPort) ? self.template.ports.all(p, p.name != self.access.primaryPort || p.protocol == 'TCP') : self.template.ports[0].protocol == 'TCP'))`,
    holds: ({ access: { primaryPort, healthPath }, template: { ports } }) =>
      healthPath === undefined ||
      (ports.length > 0 &&
        ports.every((port) => port.name !== (primaryPort ?? ports[0]?.name) || port.protocol === "TCP")),
    message: "needs a primary port that is TCP; add one to template.ports, or remove healthPath",
    fieldPath: ".access.healthPath",
  },
  {
    rule: `!has(self.ssh) || !self.ssh.enabled || !(${HAS_PORTS}) || self.template.ports.all(p, p.port != self.ssh.port)`,
    holds: ({ ssh, template: { ports } }) => !ssh?.enabled || ports.every(({ port }) => port !== ssh.port),
    message: "is also in template.ports, and the two share the pod's network; change one of the numbers",
    fieldPath: ".ssh.port",
  },
  ...POD_RULES,
)
  .overwrite((spec) =>
    omitEmpty({ ...spec, restartPolicy: isRun(spec) ? spec.restartPolicy : undefined }, [
      ...Object.keys(podFields),
      "idle",
    ]),
  )
  .describe("What the unit runs, and what it needs.");

export const unitStatusSchema = z.object({
  phase: z
    .enum(["Pending", "Progressing", "Ready", "Failed", "Suspended", "Succeeded"])
    .describe("The unit in one word. Pending means that it has no pod yet."),
  readyReplicas: z.int().optional().describe("1 while the unit's pod is ready, else 0."),
  serviceName: z.string().optional().describe("The unit's Service."),
  accessURL: z.string().optional().describe("The primary port's address inside the cluster."),
  source: z.enum(["Stock", "OnDemand"]).optional().describe("Where the unit's GPU comes from."),
  pool: z.string().optional().describe("The pool whose slot the unit holds."),
  slot: z.int().optional().describe("The index of that slot."),
  nodeName: z.string().optional().describe("The node that the unit runs on."),
  ssh: sshStatusSchema.optional().describe("How to log in."),
  stopsAt: time.optional().describe("When `maxLifetime` or `idle` will stop the unit."),
  run: z
    .object({
      jobName: z.string().optional().describe("The run's Job, for `kubectl logs job/NAME`."),
      startedAt: time.optional().describe("When the run started."),
      finishedAt: time.optional().describe("When it ended."),
      exitCode: z.int().optional().describe("The exit code of its last attempt."),
      attempts: z.int().optional().describe("How many times the workload was started."),
    })
    .optional()
    .describe("The run of a unit whose `restartPolicy` is OnFailure or Never."),
  restarts: z.int().optional().describe("How many times the workload was started again after a crash or an eviction."),
  lastTermination: z
    .object({
      reason: z.string().optional().describe("Why it ended, such as OOMKilled, Error or Evicted."),
      exitCode: z.int().optional().describe("Its exit code."),
      finishedAt: time.optional().describe("When it ended."),
    })
    .optional()
    .describe("The last crash or eviction. It stays after the unit has recovered."),
  ...commonStatus("The conditions Ready, SSHReady and Idle, and Complete or Failed once a run has ended."),
});

export const unitSchema = parentSchema(unitSpecSchema);

export type UnitSpec = z.output<typeof unitSpecSchema>;
export type UnitStatus = z.output<typeof unitStatusSchema>;
export type UnitReason = (typeof UNIT_REASONS)[number];
export type GPUUnit = Parsed<UnitSpec>;
