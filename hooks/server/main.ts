// The entry of the hooks-only bundle that `gpu-runtime install` puts in a ConfigMap.
import { serveCommand } from "./command.ts";

void serveCommand().parseAsync();
