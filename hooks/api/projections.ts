import { z } from "zod";
import { WORKER_CONTAINER } from "../kube/names.ts";
import { compact } from "./canonical.ts";
import { fieldRef, resourceFieldRef } from "./downward.ts";
import { allDifferent, exactlyOne, keyedList, oneOf, patterned, withRules } from "./rules.ts";
import { INNER_PATH, INNER_PATH_FIX, nestedDataKey, objectName } from "./scalars.ts";

const fileMode = z.int().min(0).max(0o777).optional();
const defaultMode = fileMode.describe("The files' permissions, such as 0440 in YAML or 288 in JSON. Default: 0644.");

const file = {
  path: patterned(new RegExp(`^${INNER_PATH}$`), 256, INNER_PATH_FIX).describe("The file's path in the volume."),
  mode: fileMode.describe("The file's permissions."),
};

const keysOf = (kind: string) => ({
  items: keyedList("path", z.strictObject({ key: nestedDataKey.describe(`A key of the ${kind}.`), ...file }), 64)
    .optional()
    .describe("The keys to show, and where. Default: each key under its own name."),
  optional: z.boolean().optional().describe(`Start even if the ${kind} or a key is missing.`),
});

const nameOf = (kind: string) => objectName.describe(`The name of a ${kind} in this namespace.`);

const podFile = withRules(
  z.strictObject({
    ...file,
    fieldRef: fieldRef([
      "metadata.name",
      "metadata.namespace",
      "metadata.uid",
      "metadata.labels",
      "metadata.annotations",
    ]),
    resourceFieldRef: resourceFieldRef(WORKER_CONTAINER),
  }),
  exactlyOne(["fieldRef", "resourceFieldRef"]),
);

const podFiles = keyedList("path", podFile, 16).min(1).describe("The files.");

const token = z
  .strictObject({
    path: file.path,
    audience: z.string().optional().describe("Whom the token is for. Default: the API server."),
    expirationSeconds: z
      .int()
      .min(600)
      .max(2 ** 32)
      .optional()
      .describe("How long a token lasts. Default: 3600."),
  })
  // Metacontroller replaces the list of sources whole, and would take the API server's default out at every sync.
  .overwrite((self) => ({ ...self, expirationSeconds: self.expirationSeconds ?? 3600 }));

const filesOf = (kind: string) =>
  compact(z.strictObject({ name: nameOf(kind), ...keysOf(kind) }))
    .optional()
    .describe(`The keys of a ${kind}, as files.`);

const source = oneOf({
  configMap: filesOf("ConfigMap"),
  secret: filesOf("Secret"),
  downwardAPI: z.strictObject({ items: podFiles }).optional().describe("Fields of the pod, as files."),
  serviceAccountToken: compact(token).optional().describe("A token of `serviceAccountName`."),
});

const pathsOf = ({ configMap, secret, downwardAPI }: z.output<typeof source>): string[] =>
  (configMap ?? secret ?? downwardAPI)?.items?.map(({ path }) => path) ?? [];

const sources = z
  .array(source)
  .min(1)
  .max(16, { abort: true })
  // This has no CEL twin: comparing every file of every source with every other is far over budget.
  .refine((self) => allDifferent(self.flatMap(pathsOf)), "two sources have a file of the same path; give each its own");

/** The volumes whose files the kubelet writes. */
export const projections = {
  configMap: compact(z.strictObject({ name: nameOf("ConfigMap"), ...keysOf("ConfigMap"), defaultMode }))
    .optional()
    .describe("The keys of a ConfigMap, as files."),
  secret: compact(z.strictObject({ secretName: nameOf("Secret"), ...keysOf("Secret"), defaultMode }))
    .optional()
    .describe("The keys of a Secret, as files."),
  downwardAPI: z.strictObject({ items: podFiles, defaultMode }).optional().describe("Fields of the pod, as files."),
  projected: z
    .strictObject({ sources: sources.describe("What the folder holds."), defaultMode })
    .optional()
    .describe("Several sources in one folder."),
};
