import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Command } from "commander";
import { isMap, isScalar, LineCounter, type Node, parseAllDocuments } from "yaml";
import { GATEWAY_FLAGS, type GatewaySettings, type GivenSettings, mergeSettings } from "../gateway/settings.ts";
import { decode } from "./manifests/decode.ts";
import { formatProblem } from "./manifests/problem.ts";

const EXIT_USAGE = 2;

/** Characters that an editor does not show for what they are, and that YAML's own errors would not name. */
const LOOKALIKES: [RegExp, string][] = [
  [/\uFFFD/g, "this is not UTF-8; save the file as UTF-8"],
  [/\u00A0/g, "this is a no-break space, as in text copied from a web page; type a plain one"],
];

/** Flags and environment variables win over the file, and the file over the defaults. */
export function settingsOf(command: Command): GatewaySettings {
  const { config, ...options } = command.opts<GivenSettings & { config?: string }>();
  const from = (source: "env" | "cli"): GivenSettings =>
    Object.fromEntries(Object.entries(options).filter(([name]) => command.getOptionValueSource(name) === source));
  try {
    return mergeSettings(config ? readSettings(config) : {}, from("env"), from("cli"));
  } catch (error) {
    return command.error((error as Error).message, { exitCode: EXIT_USAGE });
  }
}

const isSetting = (name: string): name is keyof GivenSettings => Object.hasOwn(GATEWAY_FLAGS, name);

function readText(file: string): string {
  try {
    return decode(readFileSync(file)).text;
  } catch (error) {
    throw new Error(formatProblem({ severity: "error", file, message: `cannot be read: ${(error as Error).message}` }));
  }
}

function readSettings(file: string): GivenSettings {
  const lineCounter = new LineCounter();
  const fault = (offset: number | undefined, message: string, field?: string): Error => {
    const { line, col: column } = lineCounter.linePos(offset ?? 0);
    return new Error(formatProblem({ severity: "error", file, line, column, field, message }));
  };

  const source = readText(file);
  const documents = [...parseAllDocuments(source, { lineCounter, prettyErrors: false })];
  const [error] = documents.flatMap(({ errors }) => errors);
  const isComment = (offset: number): boolean => /(^|\s)#[^\n]*$/.test(source.slice(0, offset));
  for (const [pattern, message] of LOOKALIKES) {
    const found = [...source.matchAll(pattern)].find(({ index }) => !isComment(index));
    if (found) throw fault(found.index, message);
  }
  if (error) throw fault(error.pos[0], error.message);
  const isEmpty = (node: unknown): boolean => node === null || (isScalar(node) && node.value === null);
  const [root, second] = documents.map(({ contents }) => contents).filter((node) => !isEmpty(node));
  if (second) throw fault(second.range[0], "a second YAML document starts here; put all settings in one");
  if (!root) return {};
  if (!isMap<Node, Node | null>(root)) throw fault(root.range[0], 'must hold lines such as "apiPort: 8080"');

  const settings: Record<string, unknown> = {};
  for (const { key, value } of root.items) {
    const name = String(key);
    const at = key.range?.[0];
    if (!isSetting(name)) throw fault(at, `is not a setting; use ${Object.keys(GATEWAY_FLAGS).join(", ")}`, name);
    if (isEmpty(value)) continue;
    if (!isScalar(value)) throw fault(at, "must be one plain value", name);
    // As it was typed, so that the file and the flag read alike: a namespace 007 is no number.
    const text = value.source ?? "";
    try {
      settings[name] = name === "kubeconfig" ? resolve(dirname(file), text) : GATEWAY_FLAGS[name].parse(text);
    } catch (problem) {
      throw fault(at, `${JSON.stringify(text)} is not valid. ${(problem as Error).message}`, name);
    }
  }
  return settings;
}
