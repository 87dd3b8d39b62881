import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { packagePath } from "../cli/package-path.ts";
import { generatedFiles } from "./generate/files.ts";

for (const [path, content] of generatedFiles()) {
  mkdirSync(dirname(packagePath(path)), { recursive: true });
  writeFileSync(packagePath(path), content);
  console.log(path);
}
