import { z } from "zod";
import { allDifferent, celMatches, namedList, text, withRules } from "./rules.ts";
import { dnsLabel } from "./scalars.ts";

const PATH_CHARACTER = "[^/:\\x00-\\x1f\\x7f]";
const NOT_PLAIN = /\/\.\.?(\/|$)/;
const SYSTEM_PATH = /^\/((dev|proc|sys|\.gpu-runtime)(\/|$)|$)/;

const mountPath = withRules(
  text(
    new RegExp(`^/(${PATH_CHARACTER}+/)*${PATH_CHARACTER}*$`),
    1024,
    "must be an absolute path such as /workspace/data, with no ':' or '//'",
  ),
  {
    rule: `!${celMatches("self", NOT_PLAIN)}`,
    holds: (self) => !NOT_PLAIN.test(self),
    message: "cannot hold '.' or '..' as a step; write the path that it leads to",
  },
  {
    rule: `!${celMatches("self", SYSTEM_PATH)}`,
    holds: (self) => !SYSTEM_PATH.test(self),
    message:
      "cannot be /, or lie in /dev, /proc, /sys or /.gpu-runtime; use a folder such as /workspace (shmSize sets the size of /dev/shm)",
  },
).overwrite((path) => path.replace(/\/$/, ""));

const mount = z.strictObject({
  name: dnsLabel.describe("The name of a GPUStorage in this namespace."),
  mountPath: mountPath.describe("Where it appears in the container."),
  readOnly: z.boolean().default(false).describe("Mounts it read-only."),
});

export const storageMounts = withRules(namedList(mount, 16), {
  rule: "self.all(a, self.exists_one(b, b.mountPath == a.mountPath || b.mountPath == a.mountPath + '/'))",
  holds: (self) => allDifferent(self.map((item) => item.mountPath)),
  message: "two storages have the same mountPath; give each its own",
}).default([]);
