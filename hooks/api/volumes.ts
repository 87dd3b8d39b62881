import { z } from "zod";
import { canonicalQuantity } from "../kube/quantity.ts";
import { compact } from "./canonical.ts";
import { ownMetadata } from "./metadata.ts";
import { projections } from "./projections.ts";
import { exactlyOne, namedList, notMatching, text, withRules } from "./rules.ts";
import { dnsLabel, image, intOrString, nestedQuantity, ONE_LINE, objectName, pullPolicy } from "./scalars.ts";

const readOnly = z.boolean().optional().describe("Makes every mount of it read-only.");

const emptyDir = z.strictObject({
  medium: z.enum(["Memory", ""]).optional().describe("Memory keeps it in RAM, which counts as the unit's memory."),
  sizeLimit: nestedQuantity.optional().describe("The most that it may hold."),
});

const persistentVolumeClaim = z.strictObject({
  claimName: objectName.describe("The name of a PVC in this namespace. For a GPUStorage, use `storageMounts`."),
  readOnly,
});

const claimSize = z.strictObject({
  storage: intOrString(
    { minimum: 1, pattern: /^(0*[1-9][0-9]*(\.[0-9]*)?|0*\.0*[1-9][0-9]*)([KMGTPE]i|[kMGTPE])?$/ },
    "must be a size above zero, such as 100Gi (not GB)",
  )
    .transform(canonicalQuantity)
    .describe("The volume's size, such as 100Gi."),
});

const accessModes = withRules(
  z
    .array(z.enum(["ReadWriteOnce", "ReadWriteOncePod", "ReadWriteMany", "ReadOnlyMany"]))
    .min(1)
    .max(4),
  {
    rule: "size(self) == 1 || !('ReadWriteOncePod' in self)",
    holds: (self) => self.length === 1 || !self.includes("ReadWriteOncePod"),
    message: "ReadWriteOncePod cannot go with another mode; keep one",
  },
);

// With volumeName, or a PVC for its source, the claim could get at a storage that another unit holds.
const claimSpec = z.strictObject({
  accessModes: accessModes.describe("How the volume may be mounted."),
  resources: z.strictObject({ requests: claimSize.describe("What is asked for.") }).describe("The volume's size."),
  storageClassName: objectName.optional().describe("The volume's class. Default: the cluster's."),
  volumeMode: z.enum(["Filesystem"]).optional().describe("Always Filesystem."),
  dataSource: z
    .strictObject({
      apiGroup: z.enum(["snapshot.storage.k8s.io"]).describe("The source's API group."),
      kind: z.enum(["VolumeSnapshot"]).describe("The source's kind."),
      name: objectName.describe("The name of a VolumeSnapshot in this namespace."),
    })
    .optional()
    .describe("A snapshot to start from."),
});

const ephemeral = z.strictObject({
  volumeClaimTemplate: compact(
    z.strictObject({
      metadata: ownMetadata.optional().describe("Put on the PVC."),
      spec: claimSpec.describe("The PVC's spec."),
    }),
  ).describe("The PVC to create for each pod."),
});

const csi = z.strictObject({
  driver: objectName.max(63).describe("The CSI driver's name."),
  readOnly,
  fsType: z.string().optional().describe("The file system, such as ext4."),
  volumeAttributes: z.record(z.string(), z.string()).optional().describe("Settings for the driver."),
  nodePublishSecretRef: z
    .strictObject({ name: objectName.describe("The name of a Secret in this namespace.") })
    .optional()
    .describe("A Secret to hand to the driver."),
});

const nfs = z.strictObject({
  server: z.string().min(1).describe("The server's host name or address."),
  path: text(new RegExp(`^/${ONE_LINE}$`), 1024, "must be an absolute path, such as /exports/data").describe(
    "The exported folder.",
  ),
  readOnly,
});

const imageSource = z.strictObject({
  reference: image.describe("The image."),
  pullPolicy: pullPolicy.optional().describe("Default: Always for the tag latest or no tag, else IfNotPresent."),
});

const sources = {
  ...projections,
  emptyDir: compact(emptyDir).optional().describe("An empty folder that lasts as long as the pod."),
  persistentVolumeClaim: compact(persistentVolumeClaim).optional().describe("A PVC that is not a GPUStorage's."),
  ephemeral: ephemeral.optional().describe("A PVC that is created and deleted with the pod."),
  csi: compact(csi).optional().describe("A volume that a CSI driver makes for the pod, such as a bucket."),
  nfs: compact(nfs).optional().describe("An NFS export."),
  image: imageSource.optional().describe("The files of an image, read-only. The cluster must support image volumes."),
};

export const VOLUME_SOURCES = Object.keys(sources);

export const OWN_VOLUME =
  /^(shm|storage-[0-9a-f]{10}|ssh-(home|tmp|keys|host-key|token|server-run|frpc-run)|gpu-runtime-.*)$/;

const volumeName = withRules(
  dnsLabel,
  notMatching(
    OWN_VOLUME,
    "is the name of one of the unit's own volumes; choose another (shmSize sets the size of /dev/shm)",
  ),
);

const volume = withRules(
  z.strictObject({
    name: volumeName.describe("The name that `volumeMounts` use."),
    ...sources,
    // Known, so that its refusal can say what to use instead.
    hostPath: z
      .strictObject({ path: z.string().describe("Refused."), type: z.string().optional().describe("Refused.") })
      .optional()
      .describe("Refused: a unit cannot mount the node's files."),
  }),
  exactlyOne([...VOLUME_SOURCES, "hostPath"], VOLUME_SOURCES),
  {
    rule: "!has(self.hostPath)",
    holds: (self) => !self.hostPath,
    message:
      "would open the node's files and devices to the unit; use a GPUStorage for data that lasts, emptyDir for " +
      "scratch, shmSize for /dev/shm, or a PVC on a local PersistentVolume",
    fieldPath: ".hostPath",
  },
);

export const volumes = namedList(volume, 32);
