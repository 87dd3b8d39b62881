import { type ParsedFile, parseFile } from "./parse.ts";
import { sourcesAt, UnreadableInput } from "./sources.ts";

export type { Manifest } from "./parse.ts";

/** Every object in the given files, folders and standard input (`-`), whatever its kind. */
export async function readManifests(paths: string[]): Promise<ParsedFile & { files: number }> {
  const parsed: ParsedFile[] = [];
  for await (const source of sourcesAt(paths)) parsed.push(parseFile(source));
  const manifests = parsed.flatMap((file) => file.manifests);
  const problems = parsed.flatMap((file) => file.problems);
  // Otherwise a check would pass when the command before it in a pipe had failed.
  if (manifests.length + problems.length === 0) {
    const places = paths.map((path) => (path === "-" ? "standard input" : path)).join(", ");
    throw new UnreadableInput(`found no objects in ${places}; give files or folders of YAML or JSON manifests`);
  }
  return { manifests, problems, files: parsed.length };
}
