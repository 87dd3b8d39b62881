import { readFileSync } from "node:fs";
import { packagePath } from "../cli/package-path.ts";

/** The text of a page's first fenced block that contains `phrase`. */
export function codeBlock(page: string, phrase: string): string {
  const blocks = [...readFileSync(packagePath(page), "utf8").matchAll(/^```\w*\n(.*?)^```$/gms)];
  const block = blocks.map(([, text = ""]) => text).find((text) => text.includes(phrase));
  if (block === undefined) throw new Error(`${page} has no code block with "${phrase}".`);
  return block;
}
