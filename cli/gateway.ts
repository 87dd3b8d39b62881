import { Command } from "commander";
import { defaultGatewaySettings, GATEWAY_FLAGS } from "../gateway/settings.ts";
import { toOptions } from "../hooks/server/flags.ts";

const CONFIG_FLAG = {
  config: { value: "file", help: "a YAML file of these settings, with keys such as apiPort", parse: String },
};

const HELP = `
A flag wins over its environment variable, and that over the file. Logs are JSON lines on standard output.

Examples:
  gpu-runtime gateway                 then open http://127.0.0.1:8080/swagger/index.html
  gpu-runtime gateway --auth token    for other people, each with their own Kubernetes token`;

export function gatewayCommand(): Command {
  const command = new Command("gateway").description("serve the REST API and the storage browser's proxy");
  const options = toOptions({ ...CONFIG_FLAG, ...GATEWAY_FLAGS }, { ...defaultGatewaySettings }, "GPU_RUNTIME_GATEWAY");
  for (const option of options) command.addOption(option);

  return command.addHelpText("after", HELP).action(async () => {
    const { settingsOf } = await import("./gateway-settings.ts");
    const settings = settingsOf(command);
    const { runGateway } = await import("../gateway/run.ts");
    await runGateway(settings);
  });
}
