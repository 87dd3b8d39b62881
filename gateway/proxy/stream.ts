import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

const COLLECT_EVERY_BYTES = 2 * 2 ** 20;

let collect: ((options: { type: "minor" }) => void) | undefined;
let passedBytes = 0;

/**
 * A chunk's bytes lie outside V8's heap, so V8 lets some 50 MiB of spent chunks pile up before it frees them. Collecting
 * the young generation is cheap, and it keeps a download's memory small and steady.
 */
function countPassed(bytes: number): void {
  passedBytes += bytes;
  if (passedBytes < COLLECT_EVERY_BYTES) return;
  passedBytes = 0;
  if (!collect) {
    setFlagsFromString("--expose-gc");
    collect = runInNewContext("gc");
  }
  collect?.({ type: "minor" });
}

async function* counted(body: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  for await (const chunk of body) {
    countPassed(chunk.length);
    yield chunk;
  }
}

/** Reads only as fast as the client does. On Node 20 httpxy's default, `Readable.toWeb`, queues 16,384 chunks ahead. */
export class PacedResponse extends Response {
  constructor(body: AsyncIterable<Buffer> | null, init: ResponseInit) {
    super(body && ReadableStream.from(counted(body)), init);
  }
}
