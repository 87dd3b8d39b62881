import { closeSync, fstatSync, openSync, readSync, statSync } from "node:fs";

export interface Call {
  verb: string;
  /** Such as `deployments` or `gpuunits/status`. */
  resource: string;
  /** `namespace/name`, as far as the request says. */
  ref: string;
  code: number;
  user: string;
  receivedAt: string;
}

const WRITE_VERBS = ["create", "update", "patch", "delete", "deletecollection"];

/** The calls that Metacontroller has made since this object was made, from the API server's audit log. */
export class Audit {
  private offset: number;
  private readonly seen: Call[] = [];

  constructor(
    private readonly file: string,
    from: "start" | "now" = "now",
  ) {
    this.offset = from === "now" ? (statSync(file, { throwIfNoEntry: false })?.size ?? 0) : 0;
  }

  /** Every call about a resource but watches. Discovery is left out. */
  calls(): Call[] {
    for (const line of this.newLines()) {
      // A killed API server may leave half a line.
      const start = line.lastIndexOf('{"kind":"Event"');
      if (start < 0) continue;
      const { verb, objectRef: target, responseStatus, user, requestReceivedTimestamp } = JSON.parse(line.slice(start));
      if (!target || verb === "watch") continue;
      this.seen.push({
        verb,
        resource: [target.resource, target.subresource].filter(Boolean).join("/"),
        ref: [target.namespace, target.name].filter(Boolean).join("/"),
        code: responseStatus?.code,
        user: user.username,
        receivedAt: requestReceivedTimestamp,
      });
    }
    return [...this.seen];
  }

  /** Attempts to write, refused ones included. */
  writes(): Call[] {
    return this.calls().filter((call) => WRITE_VERBS.includes(call.verb));
  }

  private newLines(): string[] {
    const file = openSync(this.file, "a+");
    const buffer = Buffer.alloc(fstatSync(file).size - this.offset);
    readSync(file, buffer, 0, buffer.length, this.offset);
    closeSync(file);
    const end = buffer.lastIndexOf("\n") + 1;
    this.offset += end;
    return buffer.toString("utf8", 0, end).split("\n");
  }
}
