import { spawnSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../cli/package-path.ts";
import { kubernetesBinaries } from "./binaries.ts";
import { objectsIn } from "./client.ts";
import type { Json } from "./connection.ts";
import { type Command, run } from "./process.ts";

export function whyNoRelease(commit: string): string | undefined {
  if (spawnSync("git", ["cat-file", "-e", `${commit}^{commit}`], { cwd: packagePath() }).status === 0) return undefined;
  return `the Git history here lacks ${commit.slice(0, 7)}; run git fetch --unshallow`;
}

/** An earlier version, as it was shipped: its manifests and its bundled hooks, from this repository's history. */
export class Release {
  private constructor(readonly root: string) {}

  static async unpack(commit: string, root: string): Promise<Release> {
    mkdirSync(root);
    const archive = join(root, "release.tar");
    const shipped = ["crds", "compositecontrollers", "manifests"];
    await run(["git", "archive", `--output=${archive}`, commit, ...shipped], { cwd: packagePath() });
    await run(["tar", "-xf", archive], { cwd: root });
    return new Release(root);
  }

  /** The bundle unpacks itself into TMPDIR. */
  get hooksCommand(): Command {
    return ["env", `TMPDIR=${this.root}`, process.execPath, join(this.root, "manifests/hooks/start.mjs")];
  }

  /** What its `install --hooks-url` printed. */
  async manifests(hooksUrl: string): Promise<string> {
    const kubectl = join(await kubernetesBinaries(), "kubectl");
    const objects = objectsIn(await run([kubectl, "kustomize", join(this.root, "manifests")]));
    for (const { spec } of objects.filter(({ kind }) => kind === "CompositeController")) {
      for (const { webhook } of Object.values<Json>(spec.hooks)) webhook.url = hooksUrl + new URL(webhook.url).pathname;
    }
    const items = objects.filter(({ metadata }) => metadata.name !== "gpu-runtime-hooks");
    return JSON.stringify({ apiVersion: "v1", kind: "List", items });
  }
}

export const LAST_RELEASE = "b8292cd5483155fdf0b0f5e20f0b1bcb7dc0e434";
