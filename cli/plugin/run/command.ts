import { UsageError } from "../errors.ts";
import { print } from "../output.ts";
import { asList, serialize } from "../serialize.ts";
import { type RunFlags, storageManifests, unitManifest } from "./manifests.ts";

export async function run(name: string, words: string[], flags: RunFlags): Promise<void> {
  const unit = unitManifest(name, words, flags);
  const storages = storageManifests(flags);
  if (flags.dryRun) {
    const objects = [...storages, unit];
    if (flags.output === "json") return print(serialize(asList(objects), "json"));
    return print(objects.map((object) => serialize(object, "yaml")).join("\n---\n"));
  }
  if (flags.once && flags.wait && flags.output) {
    throw new UsageError("--once prints the run's logs, so --output needs --no-wait or --dry-run with it.");
  }
  const { start } = await import("./start.ts");
  await start(unit, storages, flags);
}
