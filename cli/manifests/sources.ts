import { createReadStream } from "node:fs";
import { readdir, realpath, stat } from "node:fs/promises";
import { join } from "node:path";
import type { Readable } from "node:stream";
import { getSystemErrorMap } from "node:util";
import { MAX_FILE_MEBIBYTES } from "./limits.ts";

/** A path that cannot be read at all, as against a file with mistakes in it. */
export class UnreadableInput extends Error {}

export interface Source {
  file: string;
  bytes: Buffer;
}

const STDIN = "-";
const MANIFEST_FILE = /\.(ya?ml|json)$/i;

function unreadable(path: string, error: unknown): never {
  const { errno } = error as NodeJS.ErrnoException;
  if (errno === undefined) throw error;
  throw new UnreadableInput(`cannot read ${path}: ${getSystemErrorMap().get(errno)?.[1] ?? error}`);
}

async function readWithinLimit(file: string, stream: Readable): Promise<Source> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > MAX_FILE_MEBIBYTES * 2 ** 20) {
      throw new UnreadableInput(`${file} is over the limit of ${MAX_FILE_MEBIBYTES} MiB; split it into smaller files`);
    }
    chunks.push(chunk);
  }
  return { file, bytes: Buffer.concat(chunks) };
}

/** `visited` holds real paths, so that a link loop ends and a file named twice is read once. */
async function* filesAt(path: string, visited: Set<string>, named: boolean): AsyncGenerator<string> {
  const wanted = named || MANIFEST_FILE.test(path);
  const info = await stat(path).catch((error: unknown) => (wanted ? unreadable(path, error) : undefined));
  if (!info || !(info.isDirectory() || named || (wanted && info.isFile()))) return;

  // A pipe, as from the shell's <(…), has no real path.
  const real = await realpath(path).catch(() => path);
  if (visited.has(real)) return;
  visited.add(real);

  if (!info.isDirectory()) return yield path;
  const names = await readdir(path).catch((error: unknown) => unreadable(path, error));
  for (const name of names.sort()) {
    if (!name.startsWith(".") && name !== "node_modules") yield* filesAt(join(path, name), visited, false);
  }
}

/** The bytes of each named file, of the YAML and JSON files under each folder, and of standard input for `-`. */
export async function* sourcesAt(paths: string[]): AsyncGenerator<Source> {
  const visited = new Set<string>();
  for (const path of new Set(paths)) {
    if (path === STDIN) {
      yield await readWithinLimit("<stdin>", process.stdin).catch((error: unknown) => unreadable("<stdin>", error));
      continue;
    }
    for await (const file of filesAt(path, visited, true)) {
      yield await readWithinLimit(file, createReadStream(file)).catch((error: unknown) => unreadable(file, error));
    }
  }
}
