import type { KubeObject } from "../../../hooks/kube/objects.ts";
import { listOf } from "../../../hooks/kube/status.ts";
import { readKustomization } from "../../install/kustomization.ts";
import { packagePath } from "../../package-path.ts";
import type { Kube } from "../kube.ts";
import { type Check, failed, ok, REINSTALL, warning } from "./finding.ts";

interface Schema {
  properties?: Record<string, Schema>;
  items?: Schema;
}

interface Definition extends KubeObject {
  spec: { versions: { schema?: { openAPIV3Schema?: Schema } }[] };
}

let shippedObjects: KubeObject[] | undefined;

/** What this version of the package installs. */
function shipped(kind: string): KubeObject[] {
  shippedObjects ??= readKustomization(packagePath("manifests")).resources;
  return shippedObjects.filter((object) => object.kind === kind);
}

async function find<Item extends KubeObject>(
  kube: Kube,
  { apiVersion, kind, metadata }: KubeObject,
): Promise<Item | undefined> {
  const plural = kind.toLowerCase().replace(/y$/, "ie").replace(/ss$/, "sse").concat("s");
  return (
    await kube.list<Item>(`/apis/${apiVersion}/${plural}`, { fieldSelector: `metadata.name=${metadata.name}` })
  )[0];
}

export const checkInstalled =
  (...kinds: [string, ...string[]]): Check =>
  async (kube) => {
    const wanted = kinds.flatMap(shipped);
    const found = await Promise.all(wanted.map((object) => find(kube, object)));
    const missing = wanted
      .filter((_object, index) => !found[index])
      .map(({ kind, metadata }) => `${kind} ${metadata.name}`);
    if (missing.length > 0) return failed(`Missing: ${listOf(missing)}.`, REINSTALL);
    return ok(`All ${shipped(kinds[0]).length} are installed.`);
  };

export const checkDefinitions: Check = async (kube) => {
  const installed = await checkInstalled("CustomResourceDefinition")(kube);
  if (installed.result !== "ok") return installed;
  for (const wanted of shipped("CustomResourceDefinition") as Definition[]) {
    const served = new Set(fieldsOf(schemaOf(await find<Definition>(kube, wanted))));
    const lacking = fieldsOf(schemaOf(wanted)).filter((field) => !served.has(field));
    if (lacking.length > 0) {
      return warning(`${wanted.metadata.name} is older than this plugin, and lacks ${listOf(lacking)}.`, REINSTALL);
    }
  }
  return installed;
};

const schemaOf = (definition: Definition | undefined): Schema =>
  definition?.spec.versions[0]?.schema?.openAPIV3Schema ?? {};

const fieldsOf = ({ properties, items }: Schema, prefix = ""): string[] =>
  Object.entries(properties ?? items?.properties ?? {}).flatMap(([name, field]) => [
    prefix + name,
    ...fieldsOf(field, `${prefix}${name}.`),
  ]);
