import { packagePath } from "../../cli/package-path.ts";
import type { Settings } from "../../hooks/kube/settings.ts";
import type { Host } from "./host.ts";
import type { Command, Daemon } from "./process.ts";
import { until } from "./wait.ts";

export const PARENT_KINDS = ["GPUStockPool", "GPUUnit", "GPUStorage"];

/** Runs one of this repository's TypeScript files. */
export const script = (path: string, ...args: string[]): Command => [
  process.execPath,
  "--import",
  packagePath("node_modules/tsx/dist/loader.mjs"),
  packagePath(path),
  ...args,
];

/** The `gpu-runtime` command, from source. */
export const gpuRuntime = (...args: string[]): Command => script("cli/main.ts", ...args);

export const settingFlags = (settings: Partial<Settings>): string[] =>
  Object.entries(settings).map(([name, value]) => `--${name.replace(/[A-Z]/g, "-$&").toLowerCase()}=${value}`);

export interface HooksOptions {
  name?: string;
  port: number;
  /** Takes the flags of `gpu-runtime serve`. */
  command?: Command;
  settings: () => Partial<Settings>;
}

export function hooksDaemon(host: Host, options: HooksOptions): Daemon {
  const { name = "hooks", port, command = gpuRuntime("serve"), settings } = options;
  // Node's fetch may never settle if a forwarded connection closes as soon as it opens.
  const serves = async (): Promise<boolean> =>
    (await fetch(`http://127.0.0.1:${port}/readyz`, { signal: AbortSignal.timeout(3000) })).ok;
  return host.daemon({
    name,
    command: () => [...command, "--host=127.0.0.1", `--port=${port}`, ...settingFlags(settings())],
    ready: (self) => until(name, async () => !self.running || serves(), { explain: () => self.log(20) }),
  });
}
