import { mkdtempSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { packagePath } from "../../cli/package-path.ts";
import { objectsIn } from "./client.ts";
import type { Cluster } from "./cluster.ts";
import type { Json } from "./connection.ts";
import { goTool } from "./go-tools.ts";
import { run } from "./process.ts";

export const CHART = packagePath("charts/gpu-runtime");

/** What the chart renders for these values. The release is in `default`, so the chart has every namespace. */
export async function renderChart(values: Json = {}, chart = CHART): Promise<Json[]> {
  const command = [await goTool("helm"), "template", "gpu-runtime", chart, "--namespace=default", "--values=-"];
  return objectsIn(await run(command, { input: JSON.stringify(values), env: { KUBECONFIG: "/dev/null" } }));
}

const STEPS = {
  install: "# Install with Helm",
  move: "## Move an existing install to Helm",
  uninstall: "## Uninstall",
};

/** Runs the command that docs/helm.md gives for a step, with these values in its values.yaml. */
export async function documentedHelm(cluster: Cluster, step: keyof typeof STEPS, values: Json = {}): Promise<string> {
  const [, section = ""] = readFileSync(packagePath("docs/helm.md"), "utf8").split(`${STEPS[step]}\n`);
  const line = /```sh\n(.*?)```/s.exec(section)?.[1];
  if (!line) throw new Error(`docs/helm.md has no command under "${STEPS[step]}".`);
  const cwd = mkdtempSync(cluster.host.path("helm-"));
  symlinkSync(dirname(CHART), join(cwd, "charts"));
  writeFileSync(join(cwd, "values.yaml"), JSON.stringify(values));
  const env = {
    PATH: `${dirname(await goTool("helm"))}:${process.env.PATH}`,
    KUBECONFIG: cluster.kubeconfig,
    KUBECACHEDIR: join(cwd, "cache"),
  };
  return run(["sh", "-ec", line], { cwd, env });
}
