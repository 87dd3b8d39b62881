import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

// The compiled command lies one folder deeper than its source.
const parent = dirname(dirname(fileURLToPath(import.meta.url)));
const root = existsSync(join(parent, "manifests")) ? parent : dirname(parent);

/** The path of a file that ships with the package, such as `crds`. */
export const packagePath = (...segments: string[]): string => join(root, ...segments);
