import { createHash } from "node:crypto";
import { chmodSync, cpSync, createReadStream, lstatSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { attempt, run } from "../process.ts";

export interface Image {
  /** As a pod names it, with a tag. */
  name: string;
  otherNames?: string[];
  /** Adds busybox and its applets. Default true. */
  shell?: boolean;
  /** From a path in the image to a program on this machine. The libraries that it links come along. */
  programs?: Record<string, string>;
  /** From a path in the image to text. A file that starts with `#!` is executable. */
  files?: Record<string, string>;
  /** Makes any other change to the image's root folder. */
  finish?: (root: string) => unknown;
  entrypoint?: string[];
  command?: string[];
  env?: Record<string, string>;
  user?: string;
  workingDir?: string;
  stopSignal?: string;
}

/** Copies the libraries of this machine that these files link. */
export async function addLibraries(root: string, files: string[]): Promise<void> {
  const linked = new Set((await attempt(["ldd", ...files])).stdout.match(/(?<=\s)\/\S+(?= \(0x)/g));
  for (const library of linked) {
    if (!library.startsWith(root)) cpSync(library, join(root, library), { dereference: true });
  }
}

async function addProgram(root: string, path: string, source: string): Promise<void> {
  cpSync(source, join(root, path), { dereference: true });
  await addLibraries(root, [source]);
}

async function addShell(root: string): Promise<void> {
  await addProgram(root, "bin/busybox", "/bin/busybox");
  for (const applet of (await run(["/bin/busybox", "--list"])).trim().split("\n")) {
    const path = join(root, "bin", applet);
    if (!lstatSync(path, { throwIfNoEntry: false })) symlinkSync("busybox", path);
  }
  mkdirSync(join(root, "tmp"), { recursive: true });
  chmodSync(join(root, "tmp"), 0o1777);
}

async function fill(root: string, { shell = true, programs = {}, files = {}, finish }: Image): Promise<void> {
  mkdirSync(root, { recursive: true });
  for (const [path, source] of Object.entries(programs)) await addProgram(root, path, source);
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text, { mode: text.startsWith("#!") ? 0o755 : 0o644 });
  }
  if (shell) await addShell(root);
  await finish?.(root);
}

/** Packs a one-layer image in an empty folder, and returns the path of an archive that containerd imports. */
export async function packImage(image: Image, folder: string): Promise<string> {
  await fill(join(folder, "root"), image);
  await run(["tar", "--numeric-owner", "-cf", "layer.tar", "-C", "root", "."], { cwd: folder });
  const hash = createHash("sha256");
  await pipeline(createReadStream(join(folder, "layer.tar")), hash);
  const env = { PATH: "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin", ...image.env };
  const config = {
    architecture: process.arch === "x64" ? "amd64" : process.arch,
    os: "linux",
    config: {
      Entrypoint: image.entrypoint,
      Cmd: image.command,
      Env: Object.entries(env).map((pair) => pair.join("=")),
      User: image.user,
      WorkingDir: image.workingDir,
      StopSignal: image.stopSignal,
    },
    rootfs: { type: "layers", diff_ids: [`sha256:${hash.digest("hex")}`] },
  };
  const manifest = [
    { Config: "config.json", RepoTags: [image.name, ...(image.otherNames ?? [])], Layers: ["layer.tar"] },
  ];
  writeFileSync(join(folder, "config.json"), JSON.stringify(config));
  writeFileSync(join(folder, "manifest.json"), JSON.stringify(manifest));
  await run(["tar", "-cf", "image.tar", "manifest.json", "config.json", "layer.tar"], { cwd: folder });
  return join(folder, "image.tar");
}
