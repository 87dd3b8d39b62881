import { readFileSync } from "node:fs";
import { stringify } from "yaml";
import { packagePath } from "../../cli/package-path.ts";
import { GROUP, PLURAL } from "../../hooks/api/group.ts";

export const ARGOCD_FOLDER = "manifests/components/argocd";

const lua = (name: string): string => readFileSync(packagePath(ARGOCD_FOLDER, "lua", `${name}.lua`), "utf8");

const key = (what: "health" | "actions", kind: string): string => `resource.customizations.${what}.${GROUP}_${kind}`;

const actions = (discovery: string, names: string[]): string =>
  stringify(
    { "discovery.lua": lua(discovery), definitions: names.map((name) => ({ name, "action.lua": lua(name) })) },
    { blockQuote: "literal" },
  );

/** Argo CD takes scripts only inline, and one for each kind. */
export const argocdPatch = (): object => ({
  apiVersion: "v1",
  kind: "ConfigMap",
  metadata: { name: "argocd-cm" },
  data: {
    ...Object.fromEntries(Object.keys(PLURAL).map((kind) => [key("health", kind), lua("health")])),
    [key("actions", "GPUUnit")]: actions("unit-actions", ["suspend", "resume", "restart"]),
    [key("actions", "GPUStorage")]: actions("storage-actions", ["recover"]),
  },
});
