import { z } from "zod";
import { omitEmpty } from "./canonical.ts";
import { envs } from "./env.ts";
import { type Parsed, parentSchema } from "./parent.ts";
import { imagePullSecrets, nodeSelector, tolerations } from "./placement.ts";
import { immutable, withRules } from "./rules.ts";
import { bytes, celQuantity, cores, dnsLabel, image, objectName } from "./scalars.ts";
import { commonStatus } from "./status.ts";
import { words } from "./template.ts";

export const PREPARE_REASONS = [
  "StoragePreparePending",
  "StoragePrepareRunning",
  "StoragePrepareReady",
  "StoragePrepareFailed",
  "StoragePrepareSkipped",
] as const;

export const RESIZE_REASONS = ["StorageResized", "StorageResizing", "StorageResizeRefused"] as const;

export const ACCESSOR_REASONS = ["StorageAccessorPending", "StorageAccessorReady", "StorageAccessorFailed"] as const;

export const PROTECTION_REASONS = ["StorageProtected", "StorageProtectionPending"] as const;

/** The reasons of the condition Ready. */
export const STORAGE_REASONS = [
  "StorageReady",
  "StoragePending",
  "StorageClaimLost",
  "InvalidSpec",
  "WaitingForFirstConsumer",
  "ClaimNotOwned",
  "StoragePreparePending",
  "StoragePrepareRunning",
  "StoragePrepareFailed",
] as const;

const prepare = withRules(
  z.strictObject({
    fromImage: image.optional().describe("The image of a Job that fills the volume, which it sees at /workspace."),
    command: words.describe("Replaces that image's entrypoint. No shell reads it."),
    args: words.describe("Replaces that image's arguments."),
    envs: envs.default([]).describe("That Job's environment variables, in order."),
    fromStorageName: dnsLabel.optional().describe("A GPUStorage in this namespace to copy, in place of `fromImage`."),
    copyMethod: z
      .enum(["Files", "Clone"])
      .optional()
      .describe("How `fromStorageName` is copied: Files, the default, by a Job, or Clone, by the CSI driver."),
    fromSnapshot: objectName.optional().describe("A VolumeSnapshot in this namespace to start from."),
    retries: z
      .int()
      .min(0)
      .max(100)
      .optional()
      .describe("Further attempts before the prepare has failed; an eviction or a drain is not one. Default: 0."),
    memory: bytes.optional().describe("The Job's memory limit. Default: 2Gi."),
    resources: z
      .strictObject({
        cpu: cores.optional().describe("Its CPU cores."),
        memory: bytes.optional().describe("Its memory, in place of `prepare.memory`."),
        ephemeralStorage: bytes.optional().describe("Its scratch disk."),
      })
      .optional()
      .describe("The size of the Job's pod."),
    imagePullSecrets: imagePullSecrets.describe("Secrets for pulling the Job's image."),
  }),
  {
    rule: "!has(self.fromImage) || !has(self.fromStorageName)",
    holds: (self) => self.fromImage === undefined || self.fromStorageName === undefined,
    message: "cannot go with fromImage; remove one of the two",
    fieldPath: ".fromStorageName",
  },
  {
    rule: `has(self.fromImage) || (${["command", "args", "envs"].map((list) => `(!has(self.${list}) || size(self.${list}) == 0)`).join(" && ")})`,
    holds: (self) => self.fromImage !== undefined || self.command.length + self.args.length + self.envs.length === 0,
    message: "is needed to run command, args and envs; name an image, or remove them",
    fieldPath: ".fromImage",
  },
  {
    rule: "!has(self.fromSnapshot) || !has(self.fromImage) && !has(self.fromStorageName)",
    holds: (self) => !self.fromSnapshot || (!self.fromImage && !self.fromStorageName),
    message: "cannot go with fromImage or fromStorageName; keep one source",
    fieldPath: ".fromSnapshot",
  },
  {
    rule: "!has(self.copyMethod) || has(self.fromStorageName)",
    holds: (self) => !self.copyMethod || self.fromStorageName !== undefined,
    message: "says how fromStorageName is copied; name that storage, or remove this",
    fieldPath: ".copyMethod",
  },
  {
    rule: "!has(self.memory) || !has(self.resources) || !has(self.resources.memory)",
    holds: (self) => !self.memory || !self.resources?.memory,
    message: "cannot go with resources.memory; remove one of the two",
    fieldPath: ".memory",
  },
).overwrite((self) => omitEmpty(self, ["resources"]));

export const storageSpecSchema = withRules(
  z.strictObject({
    size: bytes.describe("The volume's size, such as 20Gi. It may grow, and go back only as far as `status.capacity`."),
    storageClassName: objectName
      .optional()
      .describe("The StorageClass. Default: rook-ceph-block if it exists, else the cluster's default. Immutable."),
    accessMode: z
      .enum(["ReadWriteOnce", "ReadWriteMany"])
      .default("ReadWriteOnce")
      .describe("ReadWriteOnce serves one unit at a time, and ReadWriteMany any number. Immutable."),
    prepare: prepare
      .optional()
      // Go clients send an empty object for a block that is left out.
      .overwrite((self) => (self?.fromImage || self?.fromStorageName || self?.fromSnapshot ? self : undefined))
      .describe("Fills the volume once. After a success, no change here touches the data again."),
    accessor: z
      .strictObject({ enabled: z.boolean().default(false).describe("Runs the file browser.") })
      .prefault({})
      .describe("A read-only file browser on port 5000, under `/storage/<namespace>/<name>/`."),
    deletionProtection: z.boolean().default(false).describe("While true, deleting the storage is refused."),
    nodeSelector: nodeSelector
      .optional()
      .describe("Labels of the nodes where prepare and accessor pods run, and so where a node-local volume lands."),
    tolerations: tolerations.describe("Taints that the prepare and accessor pods tolerate."),
  }),
  immutable("storageClassName", "create another storage, and copy this one with prepare.fromStorageName"),
  immutable("accessMode", "create another storage, and copy this one with prepare.fromStorageName"),
).describe("The volume's size and class, and how it is filled.");

export const storageStatusSchema = z.object({
  phase: z
    .enum(["Pending", "Ready", "Failed"])
    .describe("The storage in one word. Ready means that a unit may mount it."),
  claimName: z.string().optional().describe("The PersistentVolumeClaim that holds the data."),
  capacity: z.string().max(64).optional().describe("The volume's real size."),
  mountedBy: z.array(z.string()).optional().describe("The units that hold the storage."),
  prepare: z
    .object({
      phase: z.enum(["NotRequested", "Pending", "Running", "Succeeded", "Failed"]).describe("The prepare in one word."),
      jobName: z.string().optional().describe("The Job of the latest attempt."),
      observedDigest: z.string().optional().describe("A digest of that attempt's `prepare` and recovery nonce."),
      recoveryPhase: z
        .enum(["None", "Required", "Running", "Succeeded"])
        .optional()
        .describe("Required after a failure, until `prepare` or the recovery nonce changes."),
    })
    .optional()
    .describe("How far the filling of the volume has come."),
  accessor: z
    .object({
      phase: z.enum(["Disabled", "Pending", "Ready", "Failed"]).describe("The file browser in one word."),
      serviceName: z.string().optional().describe("Its Service."),
      accessURL: z.string().optional().describe("Its address inside the cluster."),
    })
    .optional()
    .describe("The state of the file browser."),
  ...commonStatus("The conditions Ready, Prepared, AccessorReady, Resized and, with `deletionProtection`, Protected."),
});

const sizeAtLeast = (floor: string): string => `!${celQuantity("self.spec.size")}.isLessThan(${floor})`;

export const storageSchema = withRules(
  parentSchema(storageSpecSchema),
  {
    rule: "!has(self.spec.prepare) || !has(self.spec.prepare.fromStorageName) || self.spec.prepare.fromStorageName != self.metadata.name",
    holds: (self) => self.spec.prepare?.fromStorageName !== self.metadata.name,
    message: "is this storage itself; name the storage to copy from",
    fieldPath: ".spec.prepare.fromStorageName",
  },
  {
    rule: `!has(oldSelf.status) || !has(oldSelf.status.capacity) || ${sizeAtLeast(celQuantity("oldSelf.spec.size"))} || ${sizeAtLeast("quantity(oldSelf.status.capacity)")}`,
    message: "a volume cannot shrink; keep at least status.capacity, or copy the data to a smaller storage",
    messageExpression:
      "'a volume cannot shrink; keep at least its capacity of ' + oldSelf.status.capacity + ', or copy the data to a smaller storage'",
    fieldPath: ".spec.size",
  },
);

export type StorageSpec = z.output<typeof storageSpecSchema>;
export type StorageStatus = z.output<typeof storageStatusSchema>;
export type StorageReason = (typeof STORAGE_REASONS)[number] | PrepareReason;
export type PrepareReason = (typeof PREPARE_REASONS)[number];
export type AccessorReason = (typeof ACCESSOR_REASONS)[number];
export type ResizeReason = (typeof RESIZE_REASONS)[number];
export type GPUStorage = Parsed<StorageSpec>;
