import { z } from "zod";
import { compact, omitEmpty } from "./canonical.ts";
import { allDifferent, notMatching, type Rule, text, withRules } from "./rules.ts";
import { dnsLabel, INNER_PATH, INNER_PATH_FIX } from "./scalars.ts";

const PATH_CHARACTER = "[^/:\\x00-\\x1f\\x7f]";

const mountPath = (maxLength: number) =>
  withRules(
    text(
      new RegExp(`^/(${PATH_CHARACTER}+/)*${PATH_CHARACTER}*$`),
      maxLength,
      "must be an absolute path such as /workspace/data, with no ':' or '//'",
    ),
    notMatching(/\/\.\.?(\/|$)/, "cannot hold '.' or '..' as a step; write the path that it leads to"),
    notMatching(
      /^\/((dev|proc|sys|\.gpu-runtime)(\/|$)|$)/,
      "cannot be /, or lie in /dev, /proc, /sys or /.gpu-runtime; use a folder such as /workspace (shmSize sets the size of /dev/shm)",
    ),
    notMatching(
      /^(\/var)?\/run\/nvidia-container-devices/,
      "is where NVIDIA's toolkit reads which GPUs to expose; mount it elsewhere, and ask for GPUs with spec.gpu",
    ),
  )
    .overwrite((path) => path.replace(/\/$/, ""))
    .describe("Where it appears in the container.");

const subPath = text(new RegExp(`^(${INNER_PATH})?$`), 256, INNER_PATH_FIX).optional();

// Not a list with mountPath for its key: what a client has applied on the server is recorded by key, and the API
// server can carry those records over to an atomic list, but not to another key.
const differentPaths: Rule<{ mountPath: string }[]> = {
  rule: "self.all(a, self.exists_one(b, b.mountPath == a.mountPath || b.mountPath == a.mountPath + '/'))",
  holds: (self) => allDifferent(self.map((item) => item.mountPath)),
  message: "two mounts have the same mountPath; give each its own",
};

const storageMount = z
  .strictObject({
    name: dnsLabel.describe("The name of a GPUStorage in this namespace."),
    mountPath: mountPath(1024),
    readOnly: z.boolean().default(false).describe("Mounts it read-only."),
    subPath: subPath.describe("A folder or file of the storage to mount, in place of all of it."),
  })
  .overwrite((self) => omitEmpty(self, ["subPath"]));

export const storageMounts = withRules(z.array(storageMount).max(16, { abort: true }), differentPaths)
  .meta({ "x-kubernetes-list-type": "atomic" })
  .default([]);

const volumeMount = withRules(
  z.strictObject({
    name: dnsLabel.describe("The name of one of `volumes`."),
    mountPath: mountPath(256),
    readOnly: z.boolean().optional().describe("Mounts it read-only."),
    subPath: subPath.describe("A folder or file of the volume to mount, in place of all of it."),
    subPathExpr: subPath.describe("As `subPath`, with `$(NAME)` standing for a variable."),
  }),
  {
    rule: "!has(self.subPath) || !has(self.subPathExpr) || self.subPath == '' || self.subPathExpr == ''",
    holds: (self) => !self.subPath || !self.subPathExpr,
    message: "cannot go with subPath; remove one of the two",
    fieldPath: ".subPathExpr",
  },
);

export const volumeMounts = (maxItems: number) =>
  withRules(z.array(compact(volumeMount)).max(maxItems, { abort: true }), differentPaths);
