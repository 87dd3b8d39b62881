import { LineCounter, type ParsedNode, parseDocument, type YAMLError } from "yaml";
import { type Fields, isFields } from "../../hooks/kube/fields.ts";
import { decode } from "./decode.ts";
import { type Finding, type Path, type Position, type Problem, SyntaxFault } from "./problem.ts";
import type { Source } from "./sources.ts";
import { type Chunk, splitDocuments } from "./split.ts";
import { ValueReader } from "./values.ts";

/** One object of a user's file, of any kind, as kubectl would read it. */
export interface Manifest {
  object: Fields;
  file: string;
  /** Its document, unless it shares that with others in a list. */
  text?: string;
  /** Where a field is or, if it is missing, the nearest one around it. */
  locate: (path: Path) => Position;
  /** A scalar field as it was typed. */
  spelling: (path: Path) => string | undefined;
  /** What the reader noticed in this object. It counts only if the object is of a kind that we check. */
  findings: Finding[];
}

export interface ParsedFile {
  manifests: Manifest[];
  problems: Problem[];
}

const SYNTAX_FIXES: Partial<Record<YAMLError["code"], string>> = {
  TAB_AS_INDENT: "YAML cannot be indented with tabs; use spaces",
  MULTIPLE_DOCS: "kubectl ignores all that follows a line of three dots; start the next object with ---",
  BLOCK_AS_IMPLICIT_KEY: "check the indentation here and on the next line, and quote any value that holds ': '",
  MULTILINE_IMPLICIT_KEY: "this is not `key: value`; check for a missing colon, or a missing space after it",
  RESOURCE_EXHAUSTION: "nested too deeply to read",
};

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters that kubectl refuses.
const CONTROL_CHARACTER = /[\x00-\x08\x0b\x0c\x0e-\x1f]/;

function refuseControlCharacters(text: string): void {
  const offset = text.search(CONTROL_CHARACTER);
  if (offset < 0) return;
  const message = text.includes("\0")
    ? "is not text that kubectl reads; save it as UTF-8, or as UTF-16 with a byte-order mark"
    : `holds the control character ${JSON.stringify(text[offset])}, which kubectl refuses; remove it`;
  throw new SyntaxFault(message, offset);
}

function syntaxFix({ code, message, pos }: YAMLError, text: string): string {
  const [line = ""] = text.slice(text.lastIndexOf("\n", pos[0] - 1) + 1).split("\n", 1);
  if (line.includes("\u00A0")) return "this line has a no-break space, as pasted from a web page; type a plain space";
  if (line.startsWith("```")) return "this is a Markdown fence, as copied from a page or a chat; remove the line";
  if (/^\s*\/\//.test(line)) return "kubectl takes no // comments; remove it, or use # in YAML";
  if (/^\s*\{\{/m.test(text) || line.includes("{{"))
    return "this is a template; render it first, as with helm template";
  return SYNTAX_FIXES[code] ?? `is not valid YAML: ${message}`;
}

function syntaxTree({ text, offset }: Chunk): ParsedNode | null {
  const { contents, errors } = parseDocument(text, {
    schema: "failsafe",
    resolveKnownTags: false,
    uniqueKeys: false,
    prettyErrors: false,
  });
  // Later errors mostly follow from the first.
  const [error] = errors;
  if (error) throw new SyntaxFault(syntaxFix(error, text), offset + error.pos[0]);
  return contents;
}

/** The objects in a document, with their paths in it: the document itself, or its `items`, whatever its kind. */
function objectsIn(value: unknown, path: Path): { object: Fields; path: Path }[] {
  if (!isFields(value)) return [];
  const { apiVersion, kind, items } = value;
  if (typeof kind !== "string" || !Array.isArray(items)) return [{ object: value, path }];
  return items.flatMap((item, index) => {
    // The items of a typed list, such as GPUUnitList, may leave their type out.
    if (kind !== "List" && isFields(item) && !item.kind && !item.apiVersion) {
      Object.assign(item, { apiVersion, kind: kind.replace(/List$/, "") });
    }
    return objectsIn(item, [...path, "items", index]);
  });
}

function positionsIn(text: string): (offset: number) => Position {
  const lines = new LineCounter();
  lines.addNewLine(0);
  for (let end = text.indexOf("\n"); end >= 0; end = text.indexOf("\n", end + 1)) lines.addNewLine(end + 1);
  return (offset) => {
    const { line, col } = lines.linePos(offset);
    return { line, column: col };
  };
}

export function parseFile({ file, bytes }: Source): ParsedFile {
  const { text, lossy, bareReturns } = decode(bytes);
  const positionOf = positionsIn(text);
  const reader = new ValueReader(lossy);
  const problems: Problem[] = [];

  function reportingFaults<Item>(read: () => Item[]): Item[] {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof SyntaxFault)) throw error;
      problems.push({ severity: "error", file, ...positionOf(error.offset), message: error.message });
      return [];
    }
  }

  function manifestsIn(chunk: Chunk): Manifest[] {
    const tree = syntaxTree(chunk);
    const root = reader.document(tree, chunk.offset);
    const start = chunk.offset + (tree?.range[0] ?? 0);
    if (Array.isArray(root) && root.some((item) => isFields(item) && item.apiVersion && item.metadata)) {
      throw new SyntaxFault("kubectl takes no bare list of objects; part them with ---, or use kind: List", start);
    }
    return objectsIn(root, []).map(({ object, path: prefix }) => ({
      object,
      file,
      text: prefix.length === 0 ? chunk.text : undefined,
      locate: (path) => positionOf(reader.trace(root, [...prefix, ...path]).at(-1)?.offset ?? start),
      spelling: (path) => reader.trace(object, path)[path.length - 1]?.spelling,
      findings: reader.findings
        .filter(({ path }) => prefix.every((step, index) => path[index] === step))
        .map((finding) => ({ ...finding, path: finding.path.slice(prefix.length) })),
    }));
  }

  const chunks = reportingFaults(() => {
    refuseControlCharacters(text);
    return splitDocuments(text);
  });
  const manifests = chunks.flatMap((chunk) => reportingFaults(() => manifestsIn(chunk)));
  if (bareReturns && chunks.length > 1) {
    const message = "with only CR for line ends, kubectl reads just the first object; save the file with LF or CRLF";
    problems.push({ severity: "warning", file, line: 1, column: 1, message });
  }
  return { manifests, problems };
}
