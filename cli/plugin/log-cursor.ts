const NEWLINE = 0x0a;
const SPACE = 0x20;

/** Takes the timestamps off a log's lines, and passes each line once, however often the log is read again. */
export class LogCursor {
  private unfinished: Buffer = Buffer.alloc(0);
  /** The latest time that a passed line had, and how many had it. */
  private latest = { time: "", lines: 0 };
  private repeated?: LogCursor["latest"];

  /** Begins another read, and returns the time to read from. Kubernetes rounds that down to a second. */
  resume(): string | undefined {
    this.unfinished = Buffer.alloc(0);
    this.repeated = { ...this.latest };
    return this.latest.time || undefined;
  }

  /** The whole lines that are new. */
  take(chunk: Buffer): Buffer {
    const text = Buffer.concat([this.unfinished, chunk]);
    const lines: Buffer[] = [];
    let start = 0;
    for (let end = text.indexOf(NEWLINE); end >= 0; end = text.indexOf(NEWLINE, start)) {
      lines.push(this.pass(text.subarray(start, end + 1)));
      start = end + 1;
    }
    this.unfinished = text.subarray(start);
    return Buffer.concat(lines);
  }

  /** A last line with no newline. */
  rest(): Buffer {
    return this.pass(this.unfinished);
  }

  private pass(line: Buffer): Buffer {
    const gap = line.indexOf(SPACE);
    // The kubelet gives times a fixed width, so they compare as text. Its own complaints have none, and
    // after a read that gave lines they say only that the container has since been removed.
    const time = line.toString("latin1", 0, Math.max(gap, 0));
    const { repeated, latest } = this;
    if (!/^\d{4}-\d\d-\d\dT/.test(time)) return repeated?.time ? Buffer.alloc(0) : line;
    if (repeated && (time < repeated.time || (time === repeated.time && repeated.lines-- > 0))) return Buffer.alloc(0);
    this.repeated = undefined;
    if (time >= latest.time) this.latest = { time, lines: time === latest.time ? latest.lines + 1 : 1 };
    return line.subarray(gap + 1);
  }
}
