import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { packagePath } from "../../../cli/package-path.ts";
import type { Laptop } from "./laptop.ts";

/** Each `$ ` line of the page's console blocks, with what it is shown to print. */
function stepsOf(page: string) {
  const blocks = [...readFileSync(packagePath(page), "utf8").matchAll(/```console\n(.*?)```/gs)];
  return blocks
    .flatMap(([, block = ""]) => block.split(/^\$ /m).slice(1))
    .map((step) => {
      const [command = "", ...shown] = step.split("\n");
      return { command, shown: shown.join("\n") };
    });
}

/** Without what differs from run to run: the steps of a wait, ages, the node's name and the columns' widths. */
const steady = (output: string) =>
  output
    .replace(/^ +(\d+[ms])+ {2}.*\n|^ {8}.*\n/gm, "")
    .replace(/ (\d+[ms])+$/gm, " AGE")
    .replace(/on node [\w-]+/g, "on node NODE")
    .replace(/ +/g, " ")
    .trim();

export function tutorialTests(laptop: Laptop) {
  async function follow(steps) {
    for (const { command, shown } of steps) {
      const printed = async () => steady(await laptop.run(["sh", "-c", `exec 2>&1; ${command}`]));
      // A pool's counts and a storage's users follow a unit by a moment.
      if (command === "kubectl gpu ls") await expect.poll(printed).toBe(steady(shown));
      else expect(await printed(), command).toBe(steady(shown));
    }
  }

  it("prints what it shows, and leaves nothing behind", async () => {
    const steps = stepsOf("docs/first-gpu.md");
    expect(steps.length).toBeGreaterThan(8);
    await follow(steps);
    expect(await laptop.run(["kubectl", "get", "gpuunits,gpustorages", "--output=name"])).toBe("");
  });

  it("has a short form in the README, which prints what it shows", async () => {
    const steps = stepsOf("README.md").filter(({ command }) => command.startsWith("kubectl gpu"));
    expect(steps).toHaveLength(5);
    await follow(steps);
    await laptop.run(["kubectl", "gpu", "delete", "dev", "train", "storage/work"]);
  });
}
