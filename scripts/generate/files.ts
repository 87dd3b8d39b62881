import { stringify } from "yaml";
import { crdOf } from "../../hooks/api/crd.ts";
import { DEFINITIONS, type Definition } from "../../hooks/api/definitions.ts";
import { PLURAL } from "../../hooks/api/group.ts";
import { ARGOCD_FOLDER, argocdPatch } from "./argocd.ts";
import { CHART_FOLDER, chartSettings, valuesSchema } from "./chart.ts";
import { editorSchemaOf } from "./editor-schema.ts";
import { referenceOf } from "./reference.ts";

const yamlFile = (value: unknown, source: string): string =>
  `# Made by \`npm run generate\` from ${source}.\n` +
  stringify(value, { version: "1.1", lineWidth: 0, aliasDuplicateObjects: false });

const crdFile = ({ kind }: Definition): string => `${PLURAL[kind]}.yaml`;

/** Every generated file's content, by its path in the package. */
export function generatedFiles(): Map<string, string> {
  const definitions = Object.values(DEFINITIONS);
  const files = new Map<string, string>();
  for (const definition of definitions) {
    const name = definition.kind.toLowerCase();
    files.set(`crds/${crdFile(definition)}`, yamlFile(crdOf(definition), "hooks/api"));
    files.set(`schemas/${name}.json`, `${JSON.stringify(editorSchemaOf(definition), null, 2)}\n`);
    files.set(`docs/reference/${name}.md`, referenceOf(definition));
  }
  const kustomization = {
    apiVersion: "kustomize.config.k8s.io/v1beta1",
    kind: "Kustomization",
    resources: definitions.map(crdFile),
  };
  files.set(`${ARGOCD_FOLDER}/argocd-cm.yaml`, yamlFile(argocdPatch(), "the scripts in lua/"));
  files.set(`${CHART_FOLDER}/files/settings.yaml`, yamlFile(chartSettings(), "hooks/server/flags.ts"));
  files.set(`${CHART_FOLDER}/values.schema.json`, `${JSON.stringify(valuesSchema(), null, 2)}\n`);
  return files.set("crds/kustomization.yaml", yamlFile(kustomization, "hooks/api"));
}
