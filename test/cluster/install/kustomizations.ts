import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { parse, stringify } from "yaml";
import { packagePath } from "../../../cli/package-path.ts";
import { objectsIn } from "../../harness/client.ts";
import type { Cluster } from "../../harness/cluster.ts";
import type { Json } from "../../harness/connection.ts";
import { run } from "../../harness/process.ts";

/** The files that Git has or would take, from the repository's root. */
async function repositoryFiles() {
  const list = async (...flags: string[]) =>
    (await run(["git", "ls-files", "-z", ...flags], { cwd: packagePath() })).split("\0").filter(Boolean);
  const deleted = new Set(await list("--deleted"));
  return (await list("--cached", "--others", "--exclude-standard")).filter((file) => !deleted.has(file));
}

export async function copyRepository(target: string) {
  const files = await repositoryFiles();
  for (const file of files) cpSync(packagePath(file), join(target, file), { verbatimSymlinks: true });
  return files;
}

// The tests fetch nothing, so these stand in for the objects of other projects that we patch.
const metacontroller = { name: "metacontroller", namespace: "metacontroller" };
const labels = { app: "metacontroller" };
const METACONTROLLER = [
  { apiVersion: "rbac.authorization.k8s.io/v1", kind: "ClusterRole", metadata: { name: "metacontroller" }, rules: [] },
  {
    apiVersion: "apps/v1",
    kind: "StatefulSet",
    metadata: metacontroller,
    spec: {
      selector: { matchLabels: labels },
      template: { metadata: { labels }, spec: { containers: [{ name: "metacontroller", image: "stand-in" }] } },
    },
  },
];
const ARGO_CD = [{ apiVersion: "v1", kind: "ConfigMap", metadata: { name: "argocd-cm", namespace: "argocd" } }];

/** A copy of the repository in which kustomize needs no network. */
export class Workspace {
  /** Every folder that has a kustomization. */
  folders: string[] = [];
  private overlays = 0;

  constructor(private readonly cluster: Cluster) {}

  async create() {
    const files = await copyRepository(this.path("."));
    this.folders = files.filter((file) => /(^|\/)kustomization\.ya?ml$/i.test(file)).map(dirname);
    this.write("stand-ins/metacontroller", {}, METACONTROLLER);
    this.write("stand-ins/argocd", {}, ARGO_CD);
    for (const folder of this.folders) {
      const kustomization = this.read(folder);
      for (const list of ["resources", "components"]) {
        kustomization[list] &&= kustomization[list].map((entry: string) => this.local(folder, entry));
      }
      writeFileSync(this.path(folder, "kustomization.yaml"), stringify(kustomization));
    }
  }

  /** A component cannot be built alone, so it is added to everything that it might change. */
  build(folder: string) {
    if (this.read(folder).kind !== "Component") return this.kustomize(folder);
    return this.overlay({
      resources: ["manifests", "manifests/metacontroller", "stand-ins/argocd"],
      components: [folder],
    });
  }

  /** Builds a kustomization whose paths start at the repository's root. */
  overlay({ resources, components = [], ...rest }: Json) {
    const folder = `overlay-${this.overlays++}`;
    const up = (paths: string[]) => paths.map((path) => `../${path}`);
    this.write(folder, { ...rest, resources: up(resources), components: up(components) });
    return this.kustomize(folder);
  }

  private async kustomize(folder: string) {
    return objectsIn(await this.cluster.kubectl(["kustomize", this.path(folder)]));
  }

  private local(folder: string, entry: string) {
    if (!/^(https?|ssh):\/\//.test(entry)) return entry;
    if (entry.includes("/metacontroller/metacontroller//")) return relative(folder, "stand-ins/metacontroller");
    const own = /gpu-runtime(?:\.git)?\/\/([^?]+)/.exec(entry)?.[1];
    if (!own) throw new Error(`${folder} refers to ${entry}. Give it a stand-in.`);
    return relative(folder, own);
  }

  private path(...segments: string[]) {
    return join(this.cluster.host.path("repository"), ...segments);
  }

  private read(folder: string) {
    return parse(readFileSync(this.path(folder, "kustomization.yaml"), "utf8"));
  }

  private write(folder: string, kustomization: Json, objects?: Json[]) {
    mkdirSync(this.path(folder), { recursive: true });
    if (objects) writeFileSync(this.path(folder, "objects.yaml"), asStream(objects));
    writeFileSync(
      this.path(folder, "kustomization.yaml"),
      stringify({ resources: ["objects.yaml"], ...kustomization }),
    );
  }
}

export const asStream = (objects: Json[]) => objects.map((object) => `---\n${JSON.stringify(object)}\n`).join("");
