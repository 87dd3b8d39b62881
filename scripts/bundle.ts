// Packs the hook server into the one file that the install carries in a ConfigMap. The file is
// committed, so that kustomize can install from Git with no build and no published image.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { brotliCompressSync, brotliDecompressSync } from "node:zlib";
import { build } from "esbuild";
import { packagePath } from "../cli/package-path.ts";

const TARGET = packagePath("manifests", "hooks", "hooks.mjs.br");

const { outputFiles } = await build({
  absWorkingDir: packagePath(),
  entryPoints: ["hooks/server/main.ts"],
  bundle: true,
  minify: true,
  platform: "node",
  target: "node20",
  format: "esm",
  // The CommonJS packages in the bundle require Node's own modules.
  banner: { js: 'import { createRequire } from "node:module"; const require = createRequire(import.meta.url);' },
  write: false,
});
const code = Buffer.concat(outputFiles.map((file) => file.contents));

// Compressed bytes may differ between versions of Node, and new bytes would roll the hook pods.
const current = existsSync(TARGET) && brotliDecompressSync(readFileSync(TARGET)).equals(code);
if (!current) writeFileSync(TARGET, brotliCompressSync(code));
