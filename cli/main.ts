#!/usr/bin/env node
import { Command, type CommanderError } from "commander";
import { serveCommand } from "../hooks/server/command.ts";
import manifest from "../package.json" with { type: "json" };
import { convertCommand } from "./convert/command.ts";
import { gatewayCommand } from "./gateway.ts";
import { installCommand } from "./install/command.ts";
import { planCommand } from "./plan/command.ts";
import { validateCommand } from "./validate/command.ts";

const EXIT_USAGE = 2;

const HELP = `
Examples:
  gpu-runtime plan examples/quickstart       see what some manifests become, with no cluster
  gpu-runtime validate manifests/            check them, as in CI
  gpu-runtime convert deployment.yaml        turn what you run today into units and storages
  gpu-runtime install | kubectl apply -f -   install into a cluster that runs Metacontroller

Exit codes:
  0  success
  1  the input has errors, or the command failed
  2  the command line is wrong, or an input cannot be read

Run "gpu-runtime <command> --help" for a command's options.`;

function exit({ code, exitCode }: CommanderError): never {
  const chosenByCommand = code === "commander.error";
  process.exit(exitCode === 0 || chosenByCommand ? exitCode : EXIT_USAGE);
}

// A reader such as `head` may leave early. The command still ends with its own exit code.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });
}

const program = new Command("gpu-runtime")
  .description(manifest.description)
  .version(manifest.version)
  .addHelpText("after", HELP)
  .exitOverride(exit);

for (const command of [
  planCommand(),
  validateCommand(),
  convertCommand(),
  installCommand(),
  serveCommand(),
  gatewayCommand(),
]) {
  program.addCommand(
    command.exitOverride(exit).showHelpAfterError(`Run "gpu-runtime ${command.name()} --help" for usage.`),
  );
}

program.parseAsync().catch((error: unknown) => {
  process.stderr.write(`error: ${error instanceof Error ? error.message : String(error)}\n`);
  process.exitCode = 1;
});
