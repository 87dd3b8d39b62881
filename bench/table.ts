import { markdown } from "./markdown.ts";
import { median } from "./median.ts";
import type { Figures } from "./meter.ts";
import { STRANGERS } from "./scenes.ts";
import { SUBJECTS, type SubjectName } from "./subjects.ts";
import { type Result, SCENES, type Scene } from "./trial.ts";

export const SUBJECT_TITLES: Record<SubjectName, string> = {
  floor: "floor",
  peer: "peer",
  demand: "on demand",
  stock: "from stock",
};

const SCENE_TITLES: Record<Scene, (size: number) => string> = {
  one: () => "one unit",
  fill: (size) => `fill ${size} slots`,
  burst: (size) => `burst of ${size}`,
  rest: (size) => `${size} at rest`,
  churn: (size) => `${size} at rest, ${STRANGERS} other pods`,
};

const COLUMNS: [keyof Figures, string, number][] = [
  ["calls", "calls", 1],
  ["writes", "writes", 1],
  ["controllerCpu", "controller CPU s", 2],
  ["controllerMib", "controller MiB", 0],
  ["hooksCpu", "hooks CPU s", 2],
  ["hooksMib", "hooks MiB", 0],
  ["unitSyncMs", "unit sync ms", 2],
];

const valuesOf = (results: Result[], figure: keyof Figures): number[] =>
  results.map((result) => result[figure] ?? Number.NaN).filter(Number.isFinite);

/** The median and the range of some seconds. */
export function timeCell(values: number[]): string {
  if (values.length === 0) return "";
  const [scale, digits, unit] = median(values) < 1 ? [1000, 0, "ms"] : [1, 1, "s"];
  const [middle, low, high] = [median(values), Math.min(...values), Math.max(...values)].map((each) =>
    (each * scale).toFixed(digits),
  );
  return `${middle} ${unit}${values.length > 1 ? ` (${low}-${high})` : ""}`;
}

/** The median of each figure over the runs, and the range of the times. */
export function table(results: Result[]): string {
  const sizes = [...new Set(results.map((result) => result.size))].sort((a, b) => a - b);
  const rows = [["scene", "subject", "time to Ready", ...COLUMNS.map(([, title]) => title)]];
  for (const scene of SCENES) {
    for (const size of sizes) {
      for (const subject of SUBJECTS) {
        const runs = results.filter((each) => each.scene === scene && each.size === size && each.subject === subject);
        const cells = COLUMNS.map(([figure, , digits]) =>
          median(valuesOf(runs, figure)).toFixed(digits).replace("NaN", ""),
        );
        if (runs.length > 0)
          rows.push([
            SCENE_TITLES[scene](size),
            SUBJECT_TITLES[subject],
            timeCell(valuesOf(runs, "seconds")),
            ...cells,
          ]);
      }
    }
  }
  return markdown(rows);
}
