import { API_VERSION } from "../../hooks/api/group.ts";
import { formatProblem, type Remark } from "../manifests/problem.ts";
import { readManifests } from "../manifests/read.ts";
import { yamlOf } from "../manifests/write.ts";
import { counted } from "../validate/run.ts";
import { type Conversion, convert } from "./convert.ts";

export interface ConvertFlags {
  specName?: string;
  strict?: boolean;
}

const byPlace = (a: Remark, b: Remark): number =>
  a.file.localeCompare(b.file, "en") || (a.line ?? 0) - (b.line ?? 0) || (a.column ?? 0) - (b.column ?? 0);

/** What passes through keeps its comments. The leading line tells kubectl that a first document in JSON is YAML too. */
export const formatDocuments = ({ documents }: Conversion): string =>
  documents
    .map(({ object, original }) => `---\n${original?.text?.replace(/(?<!\n)$/, "\n") ?? yamlOf(object)}`)
    .join("");

function summary({ documents }: Conversion): string {
  const made = (kind: string): string =>
    counted(
      documents.filter(({ object, original }) => !original && object.apiVersion === API_VERSION && object.kind === kind)
        .length,
      kind,
    );
  const passed = documents.filter(({ original }) => original).length;
  return `Made ${made("GPUUnit")} and ${made("GPUStorage")}, and passed ${counted(passed, "object")} through.`;
}

/** Prints the converted manifests, and returns the exit code. */
export async function runConvert(paths: string[], { specName, strict = false }: ConvertFlags): Promise<number> {
  const { manifests, problems } = await readManifests(paths);
  const conversion = convert(manifests, specName);
  const remarks = [...problems, ...conversion.remarks].sort(byPlace);
  for (const line of new Set(remarks.map(formatProblem))) process.stderr.write(`${line}\n`);

  const has = (wanted: Remark["severity"]): boolean => remarks.some(({ severity }) => severity === wanted);
  // Half a result, piped into kubectl, would be applied.
  if (has("error") || (strict && has("warning"))) {
    const fix = has("error") ? "Fix the errors above" : "Fix the warnings above, or leave out --strict";
    process.stderr.write(`Nothing was converted. ${fix}.\n`);
    return 1;
  }
  process.stdout.write(formatDocuments(conversion));
  process.stderr.write(`${summary(conversion)}\n`);
  return 0;
}
