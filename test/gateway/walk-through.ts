import { mkdirSync, readFileSync } from "node:fs";
import { expect } from "vitest";
import { packagePath } from "../../cli/package-path.ts";
import { run } from "../harness/process.ts";

/** Runs the shell blocks of the manual's walk-through, and expects the text that is printed under each. */
export async function followWalkThrough(cluster, home) {
  const section = readFileSync(packagePath("docs/gateway.md"), "utf8")
    .split(/^## Walk-through$/m)[1]
    .split(/^## /m)[0];
  const [[, functions], ...steps] = section.matchAll(/```sh\n(.*?)```\n(?:```text\n(.*?)```)?/gs);
  expect(steps).toHaveLength(7);

  mkdirSync(`${home}/.ssh`, { recursive: true });
  await run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", `${home}/.ssh/id_ed25519`]);
  for (const [, commands, printed] of steps) {
    const shell = ["timeout", "150", "bash", "--norc", "-euo", "pipefail", "-c", functions + commands];
    const { code, stdout, stderr } = await cluster.realNode.attempt(shell, { cwd: home, env: { HOME: home } });
    const context = code === 0 ? commands : `${commands}\n${await cluster.report()}`;
    expect({ code, stdout, stderr }, context).toEqual({ code: 0, stdout: printed, stderr: "" });
  }
}
