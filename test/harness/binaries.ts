import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { cached } from "./cache.ts";
import { findProgram, run } from "./process.ts";

const MODULE = fileURLToPath(new URL("kubernetes", import.meta.url));
const goMod = readFileSync(join(MODULE, "go.mod"), "utf8");
const [, VERSION, MAJOR, MINOR] = /k8s\.io\/kubernetes (v(\d+)\.(\d+)\.\d+)/.exec(goMod) ?? [];
const TOOLS = /^tool \(([^)]*)\)/m.exec(goMod)?.[1]?.trim().split(/\s+/) ?? [];

async function build(folder: string): Promise<void> {
  if (!findProgram("go")) throw new Error("The cluster tests build Kubernetes from source. Put Go on PATH.");
  // Without its version stamped in, the API server cannot tell which features are on.
  const stamps = Object.entries({ gitVersion: VERSION, gitMajor: MAJOR, gitMinor: MINOR })
    .map(([key, value]) => `-X k8s.io/component-base/version.${key}=${value}`)
    .join(" ");
  console.error(`Building Kubernetes ${VERSION}. This happens once, and takes about 15 minutes on two cores.`);
  for (const [index, tool] of TOOLS.entries()) {
    const name = tool.includes("etcd") ? "etcd" : basename(tool);
    console.error(`[${index + 1}/${TOOLS.length}] ${name}`);
    const command = ["go", "build", "-buildvcs=false", "-ldflags", `-s -w ${stamps}`, "-o", join(folder, name), tool];
    await run(command, { cwd: MODULE, env: { CGO_ENABLED: "0" } });
  }
}

/** The folder that holds etcd, kubectl, kubelet and the control plane's programs. */
export const kubernetesBinaries = (): Promise<string> =>
  cached(`kubernetes-${VERSION}-${createHash("sha256").update(goMod).digest("hex").slice(0, 8)}`, build);
