import { definitionOf } from "../../simulator/api/crd-schema.ts";
import { formatProblem, type Problem } from "../manifests/problem.ts";
import { readManifests } from "../manifests/read.ts";
import { checkManifests } from "./check.ts";
import { typeFindings } from "./recognize.ts";

/** The result of `validate`, and its `--output json`. */
export interface Report {
  valid: boolean;
  files: number;
  checked: number;
  passedOver: number;
  problems: Problem[];
}

const byPlace = (a: Problem, b: Problem): number => a.file.localeCompare(b.file, "en") || (a.line ?? 0) - (b.line ?? 0);

export async function validate(paths: string[], strict: boolean): Promise<Report> {
  const { manifests, files, problems: unparsed } = await readManifests(paths);
  const problems = [...unparsed, ...checkManifests(manifests)].sort(byPlace);
  const checked = manifests.filter(({ object }) => definitionOf(object) || typeFindings(object).length > 0).length;
  return {
    valid: problems.every(({ severity }) => severity === "warning" && !strict),
    files,
    checked,
    passedOver: manifests.length - checked,
    problems,
  };
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

export function reportText({ files, checked, passedOver, problems }: Report): string {
  const errors = problems.filter(({ severity }) => severity === "error").length;
  const warnings = problems.length - errors;
  const verdict = [errors > 0 ? counted(errors, "error") : "no errors", warnings > 0 && counted(warnings, "warning")];
  const summary =
    `Checked ${counted(checked, "object")} in ${counted(files, "file")}: ${verdict.filter(Boolean).join(", ")}.` +
    (passedOver > 0 ? ` Passed over ${counted(passedOver, "object")} of other kinds.` : "");
  return [...problems.map(formatProblem), summary].join("\n");
}
