import { type Fields, isFields } from "../../hooks/kube/fields.ts";
import { fieldName, type Path, type Remark } from "../manifests/problem.ts";
import type { Manifest } from "../manifests/read.ts";

/** What all the fields of one object share. */
interface Source {
  manifest: Manifest;
  remarks: Remark[];
  used: Set<string>;
  /** The fields that have a used one inside. */
  entered: Set<string>;
}

/**
 * A place in a user's object, set or not. It remembers whether it was used, so that whatever the conversion does not
 * carry over is found afterwards, and not only what we thought of.
 */
export class Field {
  private constructor(
    private readonly source: Source,
    readonly path: Path,
    readonly value: unknown,
  ) {}

  static rootOf(manifest: Manifest, remarks: Remark[]): Field {
    return new Field({ manifest, remarks, used: new Set(), entered: new Set() }, [], manifest.object);
  }

  /** To Kubernetes, null is the same as left out. */
  get isSet(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  get text(): string | undefined {
    return typeof this.value === "string" ? this.value : undefined;
  }

  /** A scalar as it was typed. */
  get spelling(): string | undefined {
    return this.source.manifest.spelling(this.path);
  }

  get key(): string {
    return String(this.path.at(-1));
  }

  get isUsed(): boolean {
    return this.source.used.has(fieldName(this.path));
  }

  get isPartlyUsed(): boolean {
    return this.source.entered.has(fieldName(this.path));
  }

  get(...keys: string[]): Field {
    return keys.reduce<Field>((field, key) => {
      const fields = field.asMap();
      return field.child(key, Object.hasOwn(fields, key) ? fields[key] : undefined);
    }, this);
  }

  at(path: Path): Field {
    return path.reduce<Field>((field, step) => field.child(step, Reflect.get(Object(field.value), step)), this);
  }

  /** This field if it is set, or else the other. */
  or(other: Field): Field {
    return this.isSet ? this : other;
  }

  fields(): Field[] {
    return Object.entries(this.asMap()).map(([key, value]) => this.child(key, value));
  }

  items(): Field[] {
    if (Array.isArray(this.value)) return this.value.map((item, index) => this.child(index, item));
    if (this.isSet) this.fail('must be a list; start each item with "- "');
    return [];
  }

  /** Counts the field, and all that is in it, as accounted for. */
  use(): this {
    this.source.used.add(fieldName(this.path));
    for (const end of this.path.keys()) this.source.entered.add(fieldName(this.path.slice(0, end)));
    return this;
  }

  note(message: string): void {
    this.remark("note", message);
  }

  warn(message: string): void {
    this.remark("warning", message);
  }

  fail(message: string): void {
    this.remark("error", message);
  }

  drop(advice: string): undefined {
    this.use().warn(`dropped: ${advice}`);
    return undefined;
  }

  private remark(severity: Remark["severity"], message: string): void {
    const { manifest, remarks } = this.source;
    const { kind, metadata } = manifest.object;
    const object = [kind, isFields(metadata) && metadata.name].filter((part) => typeof part === "string").join("/");
    const place = { file: manifest.file, ...manifest.locate(this.path) };
    remarks.push({ severity, ...place, object, field: fieldName(this.path), message });
  }

  private asMap(): Fields {
    if (isFields(this.value)) return this.value;
    if (this.isSet) this.fail('must be a map of "key: value" lines');
    return {};
  }

  private child(step: string | number, value: unknown): Field {
    return new Field(this.source, [...this.path, step], value);
  }
}
