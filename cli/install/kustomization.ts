import { isUtf8 } from "node:buffer";
import { readFileSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { parse, parseAllDocuments } from "yaml";
import { z } from "zod";
import type { KubeObject } from "../../hooks/kube/objects.ts";

export interface GeneratedConfigMap extends KubeObject {
  data: Record<string, string>;
  binaryData?: Record<string, string>;
}

export interface Kustomization {
  resources: KubeObject[];
  /** Each reads its files when called. The name that it gives does not yet end in a hash. */
  generators: (() => GeneratedConfigMap)[];
}

const generatorSchema = z.strictObject({
  name: z.string(),
  namespace: z.string(),
  literals: z.array(z.string()).default([]),
  files: z.array(z.string()).default([]),
});

// Strict, because ignoring a feature of kustomize would make the two installs differ in silence.
const kustomizationSchema = z.strictObject({
  apiVersion: z.string().optional(),
  kind: z.literal("Kustomization").optional(),
  resources: z.array(z.string()).default([]),
  configMapGenerator: z.array(generatorSchema).default([]),
});

/** Reads the part of kustomize that the install uses, so that printing it needs no other program. */
export function readKustomization(folder: string): Kustomization {
  const file = join(folder, "kustomization.yaml");
  const parsed = kustomizationSchema.safeParse(parse(readFileSync(file, "utf8")));
  if (!parsed.success) throw new Error(`${file}: ${z.prettifyError(parsed.error)}`);
  const parts = parsed.data.resources.map((entry) => readResource(join(folder, entry)));
  return {
    resources: parts.flatMap((part) => part.resources),
    generators: [
      ...parts.flatMap((part) => part.generators),
      ...parsed.data.configMapGenerator.map((generator) => () => generate(folder, generator)),
    ],
  };
}

function readResource(path: string): Kustomization {
  if (statSync(path).isDirectory()) return readKustomization(path);
  const resources = parseAllDocuments(readFileSync(path, "utf8")).map((document): KubeObject => {
    if (document.errors[0]) throw new Error(`${path}: ${document.errors[0].message}`);
    return document.toJS();
  });
  return { resources: resources.filter(Boolean), generators: [] };
}

function generate(folder: string, generator: z.infer<typeof generatorSchema>): GeneratedConfigMap {
  const { name, namespace, literals, files } = generator;
  const map: GeneratedConfigMap = { apiVersion: "v1", kind: "ConfigMap", metadata: { name, namespace }, data: {} };
  for (const literal of literals) {
    const [key = "", ...value] = literal.split("=");
    map.data[key] = value.join("=");
  }
  for (const file of files) {
    const content = readFileSync(join(folder, file));
    if (isUtf8(content)) map.data[basename(file)] = content.toString();
    else map.binaryData = { ...map.binaryData, [basename(file)]: content.toString("base64") };
  }
  return map;
}
