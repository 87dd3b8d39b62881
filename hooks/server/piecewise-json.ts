import type { Fields } from "../kube/fields.ts";

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const OPEN_LIST = 0x5b;
const CLOSE_LIST = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;

/** Where a sync request has its Kubernetes objects: in the request, a side, a type, and then a name. */
const PIECE_DEPTH = 4;

/** A third of a request's bytes, which no hook reads. */
const MANAGED_FIELDS = Buffer.from('"managedFields":');
const MANAGED_FIELDS_DEPTH = PIECE_DEPTH + 2;

/**
 * Parses a request as it arrives, one Kubernetes object at a time, and passes over most `managedFields`.
 * Read whole, a large pool's request would be in memory four times: as chunks, bytes, text and objects.
 */
export class PiecewiseJson {
  readonly #pieces: unknown[] = [];
  /** The text around the pieces, in which `[n]` stands for the nth. */
  #skeleton = "";
  #unparsed: Uint8Array[] = [];
  #state = { depth: 0, inString: false, escaped: false, skipping: false };

  /** Throws a SyntaxError, as `end` does, if the text is not JSON. */
  write(chunk: Uint8Array): void {
    let { depth, inString, escaped, skipping } = this.#state;
    let start = 0;
    let at = escaped ? 1 : 0;
    for (; at < chunk.length; at++) {
      const byte = chunk[at];
      if (byte === QUOTE) inString = !inString;
      else if (inString) at += byte === BACKSLASH ? 1 : 0;
      else if (byte === OPEN_OBJECT || byte === OPEN_LIST) {
        depth += 1;
        if (depth === PIECE_DEPTH) {
          this.#skeleton += `${this.#take(chunk.subarray(start, at))}[${this.#pieces.length}]`;
          start = at;
        } else if (depth === MANAGED_FIELDS_DEPTH && followsManagedFields(chunk, at)) {
          this.#unparsed.push(chunk.subarray(start, at + 1));
          skipping = true;
        }
      } else if (byte === CLOSE_OBJECT || byte === CLOSE_LIST) {
        if (depth === PIECE_DEPTH) {
          this.#pieces.push(JSON.parse(this.#take(chunk.subarray(start, at + 1))));
          start = at + 1;
        } else if (depth === MANAGED_FIELDS_DEPTH && skipping) {
          start = at;
          skipping = false;
        }
        depth -= 1;
      }
    }
    if (!skipping) this.#unparsed.push(chunk.subarray(start));
    this.#state = { depth, inString, escaped: at > chunk.length, skipping };
  }

  end(): unknown {
    return this.#assemble(JSON.parse(this.#skeleton + this.#take(new Uint8Array())), 1);
  }

  #take(last: Uint8Array): string {
    const text = Buffer.concat([...this.#unparsed, last]).toString();
    this.#unparsed = [];
    return text;
  }

  #assemble(value: unknown, depth: number): unknown {
    if (typeof value !== "object" || value === null) return value;
    if (depth === PIECE_DEPTH) return this.#pieces[Number(value)];
    const container = value as Fields;
    for (const key of Object.keys(container)) container[key] = this.#assemble(container[key], depth + 1);
    return container;
  }
}

/** A key that straddles two chunks is missed, which costs only a little memory. */
const followsManagedFields = (chunk: Uint8Array, at: number): boolean =>
  MANAGED_FIELDS.every((byte, i) => chunk[at - MANAGED_FIELDS.length + i] === byte);
