import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../cli/package-path.ts";
import { cached } from "./cache.ts";
import { run } from "./process.ts";

type Tool = "actionlint" | "helm" | "kustomize" | "oldest-api-server";

/** The program that `test/harness/<name>/go.mod` names as its tool, built on first use. */
export async function goTool(name: Tool, linkerFlags = ""): Promise<string> {
  const module = packagePath("test/harness", name);
  const digest = createHash("sha256")
    .update(readFileSync(join(module, "go.mod")))
    .digest("hex");
  const folder = await cached(`${name}-${digest.slice(0, 8)}`, (draft) => {
    console.error(`Building ${name}. This happens once.`);
    const command = [
      "go",
      "build",
      "-buildvcs=false",
      "-ldflags",
      `-s -w ${linkerFlags}`,
      "-o",
      join(draft, name),
      "tool",
    ];
    return run(command, { cwd: module, env: { CGO_ENABLED: "0" } });
  });
  return join(folder, name);
}
