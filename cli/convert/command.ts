import { Command, InvalidArgumentError } from "commander";
import { specName } from "../../hooks/api/scalars.ts";
import { UnreadableInput } from "../manifests/sources.ts";
import type { ConvertFlags } from "./run.ts";

const HELP = `
A Deployment, StatefulSet, Job or Pod becomes a GPUUnit, and a PVC that the files
define becomes a GPUStorage. Other objects pass through. The result goes to
standard output. Whatever is dropped or changed gets a warning on standard error.

Examples:
  gpu-runtime convert vllm.yaml > unit.yaml
  helm template ollama ./chart | gpu-runtime convert --spec-name g1.1 - | gpu-runtime plan -

Exit codes:
  0  converted, with or without warnings
  1  errors, or warnings with --strict; nothing is printed
  2  a path cannot be read, is too large, or holds no objects`;

function checkedSpecName(value: string): string {
  const [issue] = specName.safeParse(value).error?.issues ?? [];
  if (issue) throw new InvalidArgumentError(`It ${issue.message}.`);
  return value;
}

async function run(paths: string[], flags: ConvertFlags, command: Command): Promise<void> {
  const { runConvert } = await import("./run.ts");
  process.exitCode = await runConvert(paths, flags).catch((error: unknown) => {
    if (!(error instanceof UnreadableInput)) throw error;
    return command.error(`error: ${error.message}`, { exitCode: 2 });
  });
}

export const convertCommand = (): Command =>
  new Command("convert")
    .description("turn Deployments, StatefulSets, Jobs, Pods and PVCs into units and storages")
    .argument("<path...>", "files, folders, or - for standard input")
    .option(
      "--spec-name <name>",
      "take the GPUs from the pool that offers this specName (default: on demand)",
      checkedSpecName,
    )
    .option("--strict", "fail on warnings too")
    .addHelpText("after", HELP)
    .action(run);
