import { SyntaxFault } from "./problem.ts";

export interface Chunk {
  text: string;
  offset: number;
}

/** The objects of `jq` output and the like, which follow each other with no separator. */
function jsonStream(text: string): Chunk[] | undefined {
  if (!/^\s*\{\s*"/.test(text)) return undefined;
  const chunks: Chunk[] = [];
  let offset = 0;
  let depth = 0;
  let quoted = false;
  for (const { 0: token, index } of text.matchAll(/\\.|["{}]/g)) {
    if (token === '"') quoted = !quoted;
    if (!quoted && token === "{") depth++;
    if (!quoted && token === "}" && --depth === 0) {
      chunks.push({ text: text.slice(offset, index + 1), offset });
      offset = index + 1;
    }
  }
  const whole = text.slice(offset).trim() === "" && chunks.every((chunk) => /^\s*\{/.test(chunk.text));
  return whole ? chunks : undefined;
}

/** kubectl cuts at every line that starts with `---` before it parses anything, and so do we. */
export function splitDocuments(text: string): Chunk[] {
  const stream = jsonStream(text);
  if (stream) return stream;
  const chunks: Chunk[] = [];
  let offset = 0;
  for (const { 0: line, index } of text.matchAll(/(?<=^|\n)---[^\n]*/g)) {
    if (!/^---\s*(#|$)/.test(line)) {
      throw new SyntaxFault("kubectl takes nothing but a comment after ---; move the rest to the next line", index);
    }
    chunks.push({ text: text.slice(offset, index), offset });
    offset = index + line.length + 1;
  }
  return [...chunks, { text: text.slice(offset), offset }];
}
