import type { Settings } from "../../hooks/kube/settings.ts";
import { settingsFrom } from "../../hooks/server/flags.ts";
import type { Stored } from "../../simulator/api/kinds.ts";
import { formatProblem } from "../manifests/problem.ts";
import { readManifests } from "../manifests/read.ts";
import { checkManifests } from "../validate/check.ts";
import { formatObjects } from "./objects.ts";
import { plan } from "./plan.ts";
import { formatTree } from "./tree.ts";

export interface PlanFlags extends Settings {
  output?: "yaml" | "json";
  namespace: string;
}

const SIMULATED =
  "No cluster was used. Pods and volumes are simulated: every image starts, and every pod finds a node.";

/** Prints the plan, and returns the exit code. */
export async function runPlan(paths: string[], flags: PlanFlags): Promise<number> {
  const { manifests, problems: unparsed } = await readManifests(paths);
  const problems = [...unparsed, ...checkManifests(manifests)];
  for (const problem of problems) process.stderr.write(`${formatProblem(problem)}\n`);
  if (problems.some(({ severity }) => severity === "error")) {
    process.stderr.write("Nothing was planned. Fix the errors above.\n");
    return 1;
  }

  const objects = manifests.map(({ object }) => object as unknown as Stored);
  const result = plan(objects, { settings: settingsFrom(flags), namespace: flags.namespace, now: new Date() });
  for (const refusal of result.refused) {
    process.stderr.write(`${formatProblem({ severity: "warning", file: "simulated cluster", message: refusal })}\n`);
  }
  if (result.families.length === 0) {
    process.stderr.write("error: nothing to plan: the input holds no GPUStockPool, GPUUnit or GPUStorage.\n");
    return 2;
  }

  const assumptions = result.assumed.map((object) => `${object} is not in the input, and is taken to exist.\n`);
  const notice = `${SIMULATED}\n${assumptions.join("")}`;
  if (flags.output) {
    process.stderr.write(notice);
    process.stdout.write(formatObjects(result, flags.output));
  } else {
    process.stdout.write(`${notice}\n${formatTree(result)}`);
  }
  return 0;
}
