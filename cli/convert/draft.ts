import { type Fields, isFields } from "../../hooks/kube/fields.ts";
import type { Path } from "../manifests/problem.ts";
import { Field } from "./field.ts";

/** A value for the output, written as a literal in which a `Field` stands for its own value. */
export type Sketch = unknown;

class Derived {
  constructor(
    readonly origin: Field,
    readonly sketch: Sketch,
  ) {}
}

/** A value that is made from a field. Complaints about it point there. */
export const madeFrom = (origin: Field, sketch: Sketch): Sketch => new Derived(origin, sketch);

/** A value that takes a field's place. */
export const insteadOf = (origin: Field, sketch: Sketch): Sketch => madeFrom(origin.use(), sketch);

/** Some fields of an object, under the same names. */
export const pick = (from: Field, ...keys: string[]): Fields =>
  Object.fromEntries(keys.map((key) => [key, from.get(key)]));

const MEANT_EMPTY = ["emptyDir", "preference"];

const isNothing = (value: unknown): boolean =>
  value === undefined || value === null || (typeof value === "object" && Object.keys(value).length === 0);

/** An output object in which every value knows the field that it came from. */
export class Draft {
  private readonly origin: Field;
  private readonly content: unknown;
  private readonly parts = new Map<string | number, Draft>();

  constructor(sketch: Sketch, around: Field) {
    this.origin = around;
    this.content = sketch;
    if (sketch instanceof Derived) [this.origin, this.content] = [sketch.origin, sketch.sketch];
    if (this.content instanceof Field) [this.origin, this.content] = [this.content.use(), this.content.value];

    const isCopy = this.content === this.origin.value;
    const add = (step: string | number, part: Sketch): unknown => this.parts.set(step, new Draft(part, this.origin));
    if (Array.isArray(this.content)) {
      for (const [index, item] of (isCopy ? this.origin.items() : this.content).entries()) add(index, item);
    } else if (isFields(this.content)) {
      for (const [key, value] of Object.entries(this.content)) add(key, isCopy ? this.origin.get(key) : value);
    }
  }

  /** Without nulls, and without the empty lists and maps that say nothing. */
  get value(): unknown {
    const parts = this.keptParts();
    if (Array.isArray(this.content)) return parts.map(([, part]) => part.value ?? null);
    if (!isFields(this.content)) return this.content;
    const entries = parts.map(([key, part]) => [key, part.value] as const);
    return Object.fromEntries(
      entries.filter(([key, value]) => !isNothing(value) || (MEANT_EMPTY.includes(String(key)) && value)),
    );
  }

  /** Where a value came from or, if it is missing, the nearest one around it. */
  originOf([step, ...rest]: Path): Field {
    return (step === undefined ? undefined : this.partAt(step)?.[1].originOf(rest)) ?? this.origin;
  }

  remove([step, ...rest]: Path): void {
    const [key, part] = (step !== undefined && this.partAt(step)) || [];
    if (rest.length > 0) part?.remove(rest);
    else if (key !== undefined) this.parts.delete(key);
  }

  private keptParts(): [string | number, Draft][] {
    return [...this.parts].filter(([, part]) => part.content !== undefined);
  }

  private partAt(step: string | number): [string | number, Draft] | undefined {
    return typeof step === "number" ? this.keptParts()[step] : [...this.parts].find(([key]) => key === step);
  }
}
