// The long run: npm run simulate -- [--histories N] [--seed N] [--no-shrink]
import { parseArgs } from "node:util";
import fc from "fast-check";
import { anyHistory, type History } from "./history.ts";
import { ruleBrokenBy } from "./play.ts";
import { trace } from "./trace.ts";

const { values } = parseArgs({
  options: {
    "no-shrink": { type: "boolean" },
    histories: { type: "string", default: "10000" },
    seed: { type: "string", default: String(Date.now() % 1e9) },
  },
});
const [count, first] = [Number(values.histories), Number(values.seed)];
if (!Number.isInteger(count) || !Number.isInteger(first) || count < 1) {
  console.error("--histories and --seed take whole numbers, and --histories at least 1.");
  process.exit(2);
}

/** Each history has a seed of its own, so that `--seed N --histories 1` plays it again. */
const historyFor = (seed: number): History => fc.sample(anyHistory, { seed, numRuns: 1, unbiased: true })[0];

function shrink(seed: number, rule: string): History {
  const property = fc.property(anyHistory, (history) => ruleBrokenBy(history) !== rule);
  return fc.check(property, { seed, numRuns: 1, unbiased: true }).counterexample?.[0] ?? historyFor(seed);
}

const failures = new Map<string, number[]>();
console.log(`Playing ${count} histories from seed ${first}.`);
for (let played = 1; played <= count; played++) {
  const seed = first + played - 1;
  const rule = ruleBrokenBy(historyFor(seed));
  if (rule) console.log(`Seed ${seed}: ${rule}`);
  if (rule) failures.set(rule, [...(failures.get(rule) ?? []), seed]);
  if (played % 250 === 0) console.log(`${played} played, ${[...failures.values()].flat().length} failed.`);
}

const { user, system } = process.cpuUsage();
console.log(
  `${count - [...failures.values()].flat().length} of ${count} passed, in ${Math.round((user + system) / 1e6)} s of CPU.`,
);
if (failures.size > 0 && count > 1) console.log("To shrink and trace one: npm run simulate -- --histories 1 --seed N");
const [rule] = failures.keys();
if (rule && count === 1) console.log(trace(values["no-shrink"] ? historyFor(first) : shrink(first, rule)).join("\n"));
process.exitCode = failures.size > 0 ? 1 : 0;
