import { Command, Option } from "commander";
import { namespace, settingOptions } from "../../hooks/server/flags.ts";
import { UnreadableInput } from "../manifests/sources.ts";
import type { PlanFlags } from "./run.ts";

const HELP = `
The real hooks run against an in-memory cluster until nothing changes. Pods and
volumes are simulated: every image starts, every Job succeeds, and there is
always a node with room. Secrets, ConfigMaps, ServiceAccounts, StorageClasses,
ResourceQuotas and PersistentVolumeClaims in the same files take part; other kinds
are passed over. What a unit refers to and the files lack is taken to exist.
No Secret's data is printed.

Exit codes:
  0  planned, whether or not everything ends Ready
  1  the manifests have errors
  2  a path cannot be read, or holds nothing to plan

Examples:
  gpu-runtime plan examples/quickstart
  kustomize build overlays/prod | gpu-runtime plan - --output yaml`;

export function planCommand(): Command {
  const command = new Command("plan")
    .description("show what pools, units and storages become, with no cluster")
    .argument("<path...>", 'YAML or JSON files, folders of them, or "-" for standard input')
    .addOption(
      new Option("-o, --output <format>", "print the objects themselves, not a tree").choices(["yaml", "json"]),
    )
    .option("-n, --namespace <name>", "for objects that name no namespace", namespace, "default");
  for (const option of settingOptions()) command.addOption(option.helpGroup("Settings, as for serve:"));
  return command.addHelpText("after", HELP).action(async (paths: string[], flags: PlanFlags) => {
    const { runPlan } = await import("./run.ts");
    process.exitCode = await runPlan(paths, flags).catch((error: unknown) => {
      if (!(error instanceof UnreadableInput)) throw error;
      return command.error(`error: ${error.message}`, { exitCode: 2 });
    });
  });
}
