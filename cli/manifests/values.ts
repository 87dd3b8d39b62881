import { type Alias, isAlias, isMap, isScalar, type ParsedNode, type Scalar, type YAMLMap, type YAMLSeq } from "yaml";
import { type Fields, isFields } from "../../hooks/kube/fields.ts";
import { MAX_ALIASED_VALUES, MAX_DEPTH } from "./limits.ts";
import { errorAt, type Finding, type Path, SyntaxFault, warningAt } from "./problem.ts";
import { scalarValue } from "./scalar.ts";

/** Where a field or a list's item stands in its file. */
interface Origin {
  offset: number;
  /** A scalar as it was typed. */
  spelling?: string;
}

type Origins = Map<string | number, Origin>;

/** Turns one file's YAML nodes into the values that kubectl would send, and remembers where each came from. */
export class ValueReader {
  /** What kubectl would read without complaint, but hardly as its writer meant. Of the latest document. */
  findings: Finding[] = [];
  private readonly origins = new WeakMap<object, Origins>();
  private anchors = new Map<string, { value: unknown; size: number }>();
  private base = 0;
  private count = 0;
  private aliased = 0;

  constructor(private readonly lossy: boolean) {}

  document(root: ParsedNode | null, offset: number): unknown {
    this.findings = [];
    this.anchors = new Map();
    this.base = offset;
    return this.read(root, []);
  }

  /** The origins of each step of a path, as far as the value has them. */
  trace(root: unknown, path: Path): Origin[] {
    const found: Origin[] = [];
    let value = root;
    for (const step of path) {
      const origin = this.origins.get(value as object)?.get(step);
      if (!origin) break;
      found.push(origin);
      value = (value as Fields)[step];
    }
    return found;
  }

  private read(node: ParsedNode | null, path: Path): unknown {
    if (!node) return null;
    if (isAlias(node)) return this.alias(node);
    if (path.length > MAX_DEPTH) this.fail(node, `nested more than ${MAX_DEPTH} levels deep`);
    const before = this.count++;
    const value = isScalar(node) ? this.scalar(node, path) : isMap(node) ? this.map(node, path) : this.list(node, path);
    if (node.anchor) this.anchors.set(node.anchor, { value, size: this.count - before });
    return value;
  }

  private alias(node: Alias.Parsed): unknown {
    const anchor = this.anchors.get(node.source);
    if (!anchor) this.fail(node, `*${node.source} needs a finished &${node.source} above it, in the same document`);
    this.count += anchor.size;
    this.aliased += anchor.size;
    if (this.aliased > MAX_ALIASED_VALUES) {
      this.fail(node, `this file's aliases stand for more than ${MAX_ALIASED_VALUES} values; use fewer, or split it`);
    }
    return anchor.value;
  }

  private scalar(node: Scalar.Parsed, path: Path): unknown {
    const value = scalarValue(node);
    if (Number.isNaN(value)) this.fail(node, `kubectl cannot send ${node.source} as a number; put it in quotes`);
    const isFileMode = path.at(-1) === "mode" || path.at(-1) === "defaultMode";
    if (typeof value === "number" && !isFileMode && /^0[0-7]+$/.test(node.source) && value !== Number(node.source)) {
      this.findings.push(warningAt(path, `${node.source} is read as octal, which is ${value}; drop the leading zero`));
    }
    if (this.lossy && typeof value === "string" && value.includes("\uFFFD")) {
      this.findings.push(
        errorAt(path, "holds bytes that are not UTF-8, which kubectl garbles; save the file as UTF-8"),
      );
    }
    return value;
  }

  private list(node: YAMLSeq.Parsed, path: Path): unknown[] {
    const items = node.items as ParsedNode[];
    const list = items.map((item, index) => this.read(item, [...path, index]));
    this.origins.set(list, new Map(items.map((item, index) => [index, this.origin(item, item)])));
    return list;
  }

  private map(node: YAMLMap.Parsed, path: Path): Fields {
    const entries = new Map<string, unknown>();
    const origins: Origins = new Map();
    const written = new Set<string>();
    for (const { key, value } of node.items) {
      if (isScalar(key) && key.type === "PLAIN" && key.source === "<<") {
        for (const merged of this.mergedMaps(key, this.read(value, path))) {
          for (const [name, field] of Object.entries(merged)) {
            if (written.has(name)) {
              const message = "is overridden by the << below it, as kubectl reads it; move the << line to the top";
              this.findings.push(warningAt([...path, name], message));
            }
            entries.set(name, field);
            origins.set(name, this.origins.get(merged)?.get(name) ?? this.origin(key, null));
          }
        }
        continue;
      }
      const name = this.keyName(key, path);
      if (written.has(name)) {
        const message = "is set twice; kubectl keeps only this one and kustomize refuses the file, so remove one";
        this.findings.push({ ...errorAt([...path, name], message), isDuplicate: true });
      }
      written.add(name);
      entries.set(name, this.read(value, [...path, name]));
      origins.set(name, this.origin(key, value));
    }
    const fields = Object.fromEntries(entries);
    this.origins.set(fields, origins);
    return fields;
  }

  /** In the order to apply them: of several, the first wins. */
  private mergedMaps(key: ParsedNode, value: unknown): Fields[] {
    const maps: unknown[] = Array.isArray(value) ? value.toReversed() : [value];
    if (!maps.every(isFields)) this.fail(key, "<< needs a map, or a list of maps, to merge");
    return maps;
  }

  private keyName(key: ParsedNode, path: Path): string {
    const name = this.read(key, path);
    if (typeof name === "object") {
      this.fail(key, "a key must be text; if this is a template such as {{ name }}, render the file first");
    }
    if (typeof name !== "string" && isScalar(key) && String(name) !== key.source) {
      const message = `the key ${key.source} is read as ${name}; put it in quotes`;
      this.findings.push(warningAt([...path, String(name)], message));
    }
    return String(name);
  }

  private origin(start: ParsedNode, value: ParsedNode | null): Origin {
    return { offset: this.base + start.range[0], spelling: isScalar(value) ? value.source : undefined };
  }

  private fail(node: ParsedNode, message: string): never {
    throw new SyntaxFault(message, this.base + node.range[0]);
  }
}
