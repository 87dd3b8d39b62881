import { createHash } from "node:crypto";
import { cpSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { cached } from "../cache.ts";
import { run } from "../process.ts";
import { addLibraries, type Image } from "./image.ts";

// Debian's, whose paths are the same in an image. One from a version manager may come first on PATH.
const PYTHON = "/usr/bin/python3";

/** A root folder that holds exactly these packages from PyPI, under `usr/local`. */
function installed(requirementsFile: string, standardLibrary: string): Promise<string> {
  const digest = createHash("sha256").update(standardLibrary).update(readFileSync(requirementsFile)).digest("hex");
  return cached(`python-${digest.slice(0, 8)}`, (root) => {
    const options = ["--quiet", "--no-deps", "--ignore-installed", "--only-binary=:all:", `--root=${root}`];
    return run([PYTHON, "-m", "pip", "install", ...options, "--requirement", requirementsFile]);
  });
}

const extensionsIn = (folder: string): string[] =>
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".so"))
    .map((path) => join(folder, path));

/** The image, with this machine's Python and the packages that a requirements file lists. Needs `python3-pip`. */
export async function withPython(image: Image, requirementsFile?: string): Promise<Image> {
  const standardLibrary = (await run([PYTHON, "-c", "import sysconfig; print(sysconfig.get_path('stdlib'))"])).trim();
  const packages = requirementsFile && (await installed(requirementsFile, standardLibrary));
  return {
    ...image,
    programs: { [PYTHON]: PYTHON, ...image.programs },
    finish: async (root) => {
      symlinkSync("python3", join(root, "usr/bin/python"));
      // Python compiles again whatever is not as old as its .pyc says.
      await run(["cp", "--recursive", "--dereference", "--preserve=timestamps", "--parents", standardLibrary, root]);
      if (packages) cpSync(packages, root, { recursive: true, preserveTimestamps: true });
      await addLibraries(root, extensionsIn(root));
      await image.finish?.(root);
    },
  };
}
