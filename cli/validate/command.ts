import { Command, Option } from "commander";
import { MAX_ALIASED_VALUES, MAX_FILE_MEBIBYTES } from "../manifests/limits.ts";
import { UnreadableInput } from "../manifests/sources.ts";

const HELP = `
Folders are searched at any depth for .yaml, .yml and .json files. Objects of other
kinds are passed over. A file may hold ${MAX_FILE_MEBIBYTES} MiB, and its aliases may stand for ${MAX_ALIASED_VALUES} values.

Examples:
  gpu-runtime validate examples/quickstart
  kubectl kustomize overlays/prod | gpu-runtime validate --strict -

Exit codes:
  0  no errors
  1  errors, or warnings with --strict
  2  a path cannot be read, is too large, or holds no objects`;

interface Flags {
  output: "text" | "json";
  strict?: boolean;
}

async function run(paths: string[], { output, strict = false }: Flags, command: Command): Promise<void> {
  const { reportText, validate } = await import("./run.ts");
  try {
    const report = await validate(paths, strict);
    process.stdout.write(`${output === "json" ? JSON.stringify(report, null, 2) : reportText(report)}\n`);
    process.exitCode = report.valid ? 0 : 1;
  } catch (error) {
    if (!(error instanceof UnreadableInput)) throw error;
    command.error(`error: ${error.message}`, { exitCode: 2 });
  }
}

export const validateCommand = (): Command =>
  new Command("validate")
    .description("check pools, units and storages as the API server would, with no cluster")
    .argument("<path...>", "files, folders, or - for standard input")
    .addOption(new Option("-o, --output <format>", "how to print the result").choices(["text", "json"]).default("text"))
    .option("--strict", "fail on warnings too")
    .addHelpText("after", HELP)
    .action(run);
