// Packs the hook server into the one file that the install carries in a ConfigMap. The file is
// committed, so that kustomize can install from Git with no build and no published image.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { brotliCompressSync, brotliDecompressSync } from "node:zlib";
import { build, type Plugin } from "esbuild";
import { packagePath } from "../cli/package-path.ts";

const TARGET = packagePath("manifests", "hooks", "hooks.mjs.br");

// Zod's translations are never used, and would take a fifth of the room that the ConfigMap has.
const withoutTranslations: Plugin = {
  name: "without-translations",
  setup: (bundler) => bundler.onLoad({ filter: /zod.v4.locales.index\.js$/ }, () => ({ contents: "export {};" })),
};

const { outputFiles, metafile } = await build({
  absWorkingDir: packagePath(),
  entryPoints: ["hooks/server/main.ts"],
  bundle: true,
  minify: true,
  platform: "node",
  target: "node20",
  format: "esm",
  // The CommonJS packages in the bundle require Node's own modules.
  banner: { js: 'import { createRequire } from "node:module"; const require = createRequire(import.meta.url);' },
  plugins: [withoutTranslations],
  metafile: true,
  write: false,
});

/** A bundled package's licence asks that it travel with the code. */
function licenceOf(folder: string): string {
  const files = readdirSync(packagePath(folder)).filter((file) => /^(licen[cs]e|notice)/i.test(file));
  const texts = files.sort().map((file) => readFileSync(packagePath(folder, file), "utf8"));
  return `/*! ${folder.split("node_modules/").at(-1)}\n${texts.join("\n").replaceAll("*/", "* /")}*/\n`;
}

const packages = Object.keys(metafile.inputs).flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
const licences = [...new Set(packages)].sort().map(licenceOf);
const code = Buffer.from([...outputFiles.map((file) => file.text), ...licences].join(""));

// Compressed bytes may differ between versions of Node, and new bytes would roll the hook pods.
const current = existsSync(TARGET) && brotliDecompressSync(readFileSync(TARGET)).equals(code);
if (!current) writeFileSync(TARGET, brotliCompressSync(code));
