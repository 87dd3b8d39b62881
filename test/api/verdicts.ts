import { parseFile } from "../../cli/manifests/parse.ts";
import { formatProblem } from "../../cli/manifests/problem.ts";
import { checkManifests } from "../../cli/validate/check.ts";
import { parsePool, parseStorage, parseUnit } from "../../hooks/api/parse.ts";

const PARSERS = { GPUStockPool: parsePool, GPUUnit: parseUnit, GPUStorage: parseStorage };

export const parsed = (object) => PARSERS[object.kind](JSON.parse(JSON.stringify(object)));

export const read = (content: string | Buffer) => parseFile({ file: "a.yaml", bytes: Buffer.from(content) });

/** The lines that `validate` prints for a file. */
export function problemsIn(content: string | Buffer) {
  const { manifests, problems } = read(content);
  return [...problems, ...checkManifests(manifests)].map(formatProblem);
}

/** What the hooks and `validate` each hold against an object. Empty text means that it is accepted. */
export const complaints = (object) => ({
  hooks: parsed(object).message ?? "",
  validate: problemsIn(JSON.stringify(object)).join("\n"),
});
