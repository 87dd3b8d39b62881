import { Command } from "commander";
import { checkUsageFlags, type ServerFlags, serverOptions, settingOptions, usageOptions } from "./flags.ts";

const ROUTES_HELP = `
Routes:
  POST /{pool,unit,storage}/{sync,customize}   Metacontroller's v2 hooks
  GET  /healthz, /readyz, /metrics

A flag wins over its environment variable. Logs are JSON lines on standard output.

Example:
  gpu-runtime serve --port 8080 --ssh-server-addr frps.example.com`;

export function serveCommand(): Command {
  const command = new Command("serve").description("answer Metacontroller's hook calls over HTTP");
  for (const option of serverOptions()) command.addOption(option.helpGroup("Server:"));
  for (const option of settingOptions()) command.addOption(option.helpGroup("Settings:"));
  for (const option of usageOptions()) command.addOption(option.helpGroup("GPU usage:"));
  return command.addHelpText("after", ROUTES_HELP).action(async (flags: ServerFlags) => {
    checkUsageFlags(command, flags);
    const { runServer } = await import("./run.ts");
    await runServer(flags);
  });
}
