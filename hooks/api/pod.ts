import { z } from "zod";
import { affinity } from "./affinity.ts";
import { initContainers } from "./container.ts";
import { ownMetadata } from "./metadata.ts";
import type { storageMounts } from "./mounts.ts";
import { HANDLERS } from "./probes.ts";
import { celHas, type Rule } from "./rules.ts";
import { bytes, celQuantity, cores, int32, isAtMost, objectName } from "./scalars.ts";
import type { unitTemplate } from "./template.ts";
import { volumes } from "./volumes.ts";

/** What a unit takes from a pod and a Job. None has a default: one that is left out must stay out of a revision. */
export const podFields = {
  restartPolicy: z
    .enum(["Always", "OnFailure", "Never"])
    .optional()
    .describe("Always, the default, keeps the unit running. With OnFailure or Never it runs to completion, as a Job."),
  backoffLimit: int32
    .optional()
    .describe("The retries of a run; an eviction or a drain is not one. Default: 6 for OnFailure, and 0 for Never."),
  volumes: volumes.optional().describe("Volumes beside the storages, for `volumeMounts` to name."),
  initContainers: initContainers
    .optional()
    .describe("Containers that run first, in order, and sidecars. They see the unit's storages and no GPU."),
  serviceAccountName: objectName.optional().describe("The pod's service account. Only with one is a token mounted."),
  terminationGracePeriodSeconds: int32
    .optional()
    .describe("The time between SIGTERM and SIGKILL. The unit keeps its slot meanwhile. Default: 30."),
  podMetadata: ownMetadata.optional().describe("Put on the unit's pod."),
  runAsGroup: int32.optional().describe("The workload's group ID. Default: the image's."),
  fsGroup: int32.optional().describe("The group that is given the volumes' files. Default: 1000."),
  supplementalGroups: z.array(int32).max(64).optional().describe("Further groups of the pod's processes."),
  ephemeralStorage: bytes
    .optional()
    .describe("Scratch disk, such as 100Gi. From stock it must fit the slot, and may be left out."),
  affinity: affinity.optional().describe("On demand: where the unit runs."),
  requests: z
    .strictObject({
      cpu: cores.optional().describe("The cores to reserve, up to `cpu`."),
      memory: bytes.optional().describe("The memory to reserve, up to `memory`."),
    })
    .optional()
    .describe("On demand: what to reserve, if less than the limits that `cpu` and `memory` state."),
};

type Pod = z.output<z.ZodObject<typeof podFields>> & {
  cpu?: string;
  memory?: string;
  template: z.output<typeof unitTemplate>;
  storageMounts: z.output<typeof storageMounts>;
};

/** Whether the unit runs to completion. */
export const isRun = ({ restartPolicy = "Always" }: Pick<Pod, "restartPolicy">): boolean => restartPolicy !== "Always";

/** A rule about each volume mount `m`, once for the workload and once for the init containers. */
function everyMount(
  cel: string,
  holds: (mount: { name: string; mountPath: string }, pod: Pod) => boolean,
  message: string,
): Rule<Pod>[] {
  return [
    {
      rule: `!(${celHas("template.volumeMounts")}) || self.template.volumeMounts.all(m, ${cel})`,
      holds: (self) => (self.template.volumeMounts ?? []).every((mount) => holds(mount, self)),
      message,
      fieldPath: ".template.volumeMounts",
    },
    {
      rule: `!has(self.initContainers) || self.initContainers.all(c, !has(c.volumeMounts) || c.volumeMounts.all(m, ${cel}))`,
      holds: (self) =>
        (self.initContainers ?? []).flatMap((c) => c.volumeMounts ?? []).every((mount) => holds(mount, self)),
      message,
      fieldPath: ".initContainers",
    },
  ];
}

const belowLimit = (name: "cpu" | "memory"): Rule<Pod> => ({
  rule: `!(${celHas(`requests.${name}`)}) || has(self.${name}) && !${celQuantity(`self.requests.${name}`)}.isGreaterThan(${celQuantity(`self.${name}`)})`,
  holds: ({ requests, [name]: limit }) => !requests?.[name] || (limit !== undefined && isAtMost(requests[name], limit)),
  message: `needs a limit that is at least as high; set spec.${name}, or lower the request`,
  fieldPath: `.requests.${name}`,
});

const DEFAULT_GRACE_SECONDS = 30;

function sleepsWithinGrace(handler: (typeof HANDLERS)[number]): Rule<Pod> {
  const path = `template.lifecycle.${handler}.sleep`;
  return {
    rule: `!(${celHas(path)}) || self.${path}.seconds <= self.?terminationGracePeriodSeconds.orValue(${DEFAULT_GRACE_SECONDS})`,
    holds: ({ template, terminationGracePeriodSeconds = DEFAULT_GRACE_SECONDS }) =>
      (template.lifecycle?.[handler]?.sleep?.seconds ?? 0) <= terminationGracePeriodSeconds,
    message: "is longer than the grace period; shorten it, or raise terminationGracePeriodSeconds",
    fieldPath: `.${path}.seconds`,
  };
}

export const POD_RULES: Rule<Pod>[] = [
  {
    rule: "!has(self.backoffLimit) || has(self.restartPolicy) && self.restartPolicy != 'Always'",
    holds: (self) => self.backoffLimit === undefined || isRun(self),
    message: "counts the retries of a run; set restartPolicy to OnFailure or Never, or remove this",
    fieldPath: ".backoffLimit",
  },
  ...everyMount(
    "has(self.volumes) && self.volumes.exists(v, v.name == m.name)",
    (mount, { volumes = [] }) => volumes.some(({ name }) => name === mount.name),
    "a volume mount names no volume; add it to spec.volumes, or mount a GPUStorage with spec.storageMounts",
  ),
  ...everyMount(
    "!has(self.storageMounts) || !self.storageMounts.exists(s, s.mountPath == m.mountPath || s.mountPath == m.mountPath + '/' || s.mountPath + '/' == m.mountPath)",
    (mount, { storageMounts }) => storageMounts.every(({ mountPath }) => mountPath !== mount.mountPath),
    "a volume mount has the mountPath of one of spec.storageMounts, which every container gets; give each its own",
  ),
  {
    rule: "!has(self.volumes) || !has(self.storageMounts) || !self.volumes.exists(v, has(v.persistentVolumeClaim) && self.storageMounts.exists(s, s.name == v.persistentVolumeClaim.claimName))",
    holds: ({ volumes = [], storageMounts }) =>
      !volumes.some((volume) => storageMounts.some(({ name }) => name === volume.persistentVolumeClaim?.claimName)),
    message: "a persistentVolumeClaim is a GPUStorage's; list that storage once more in storageMounts instead",
    fieldPath: ".volumes",
  },
  {
    rule: "has(self.serviceAccountName) || !has(self.volumes) || !self.volumes.exists(v, has(v.projected) && v.projected.sources.exists(s, has(s.serviceAccountToken)))",
    holds: ({ serviceAccountName, volumes = [] }) =>
      serviceAccountName !== undefined ||
      !volumes.some(({ projected }) => projected?.sources.some((source) => source.serviceAccountToken)),
    message: "is needed for a projected serviceAccountToken; name the account, even if it is default",
    fieldPath: ".serviceAccountName",
  },
  belowLimit("cpu"),
  belowLimit("memory"),
  ...HANDLERS.map(sleepsWithinGrace),
];
