import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { packagePath } from "../../cli/package-path.ts";

const PROGRAMS = { "kubectl-gpu": "main", "kubectl_complete-gpu": "complete" };

export const writeProgram = (path, line) => writeFileSync(path, `#!/bin/sh\nexec ${line} "$@"\n`, { mode: 0o755 });

/**
 * Puts the plugin's two programs in `<folder>/bin`, and returns that. Tests start them a hundred times, and a bundle
 * starts in a fraction of the time that the sources take. The package's own build has a suite of its own.
 */
export async function buildPlugin(folder) {
  const bin = join(folder, "bin");
  mkdirSync(bin, { recursive: true });
  for (const name of ["manifests", "crds", "compositecontrollers"]) symlinkSync(packagePath(name), join(folder, name));
  await build({
    entryPoints: Object.values(PROGRAMS).map((name) => packagePath(`cli/plugin/${name}.ts`)),
    outdir: join(folder, "cli"),
    outExtension: { ".js": ".mjs" },
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    // The SSH library names it for RSA keys on old versions of Node, and does not depend on it.
    external: ["node-rsa"],
    banner: {
      js: 'import { createRequire as requireFor } from "node:module"; const require = requireFor(import.meta.url);',
    },
  });
  for (const [program, name] of Object.entries(PROGRAMS)) {
    writeProgram(join(bin, program), `'${process.execPath}' '${join(folder, "cli", name)}.mjs'`);
  }
  return bin;
}
