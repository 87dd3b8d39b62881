import { Command, InvalidArgumentError, Option } from "commander";
import { baseUrl, checkUsageFlags, namespace, settingOptions, usageOptions } from "../../hooks/server/flags.ts";
import type { UsageOptions } from "../../hooks/server/usage/options.ts";
import type { InstallOptions } from "./render.ts";

const HELP = `
The cluster needs Kubernetes 1.30 or later, and Metacontroller. To upgrade or to change a
setting, apply the output again with every flag that you want to keep.

Examples:
  gpu-runtime install | kubectl apply -f -
  gpu-runtime install --ssh-server-addr frps.example.com | kubectl apply -f -
  gpu-runtime install --hooks-url http://10.0.0.5:8080 | kubectl apply -f -`;

function imageReference(text: string): string {
  if (/^[a-z0-9][\w.:/@-]*$/i.test(text)) return text;
  throw new InvalidArgumentError("Give an image reference, such as example.com/gpu-runtime:1.0.");
}

/** Where the component `prometheus` mounts its Secret. */
const CREDENTIALS = "/etc/prometheus/";

function checkCredentials(command: Command, flags: UsageOptions): void {
  checkUsageFlags(command, flags);
  const stray = [flags.prometheusTokenFile, flags.prometheusCaFile].find(
    (file) => file && !file.startsWith(CREDENTIALS),
  );
  if (!stray) return;
  command.error(
    `error: the hooks' pods have no ${stray}. Put it in the Secret gpu-runtime-prometheus, and give ${CREDENTIALS}<key>.`,
    { exitCode: 2 },
  );
}

export function installCommand(): Command {
  const settings = [...settingOptions(), ...usageOptions()];
  const command = new Command("install")
    .description("print the whole install, for kubectl apply -f -")
    .option("--image <ref>", "run the hooks from this image, built with the Dockerfile", imageReference)
    .addOption(
      new Option("--node-image <ref>", "run the bundled hooks on this image of Node 20 or later")
        .argParser(imageReference)
        .conflicts("image"),
    )
    .addOption(
      new Option("--hooks-url <url>", "call hooks that run elsewhere; give their settings to `serve`")
        .argParser(baseUrl("http://10.0.0.5:8080"))
        .conflicts(["image", "nodeImage"]),
    )
    .addOption(
      new Option("--metacontroller-namespace <name>", "where Metacontroller runs, if not in metacontroller")
        .argParser(namespace)
        .conflicts("hooksUrl"),
    );
  for (const option of settings) command.addOption(option.helpGroup("Settings:"));

  return command.addHelpText("after", HELP).action(async (flags: InstallOptions & UsageOptions) => {
    // Defaults are left out, so that an upgrade brings its own.
    const chosen = settings.filter(
      (option) => (command.getOptionValueSource(option.attributeName()) ?? "default") !== "default",
    );
    const lost = chosen.find(
      (option) =>
        option.attributeName() !== "stockNamespace" && command.getOptionValueSource(option.attributeName()) === "cli",
    );
    if (flags.hooksUrl && lost) {
      command.error(`error: ${lost.long} does not reach hooks at --hooks-url. Give it to "gpu-runtime serve".`, {
        exitCode: 2,
      });
    }
    if (!flags.hooksUrl) checkCredentials(command, flags);
    const environment = Object.fromEntries(
      chosen.map((option) => [option.envVar, String(command.getOptionValue(option.attributeName()))]),
    );
    const { installYaml } = await import("./render.ts");
    process.stdout.write(installYaml({ ...flags, environment }));
  });
}
