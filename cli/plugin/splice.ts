import type { Duplex, Readable, Writable } from "node:stream";
import { finished } from "node:stream/promises";

const LINGER_MS = 5000;

/**
 * Joins a local connection to one in a pod, until the pod's side ends. A port-forward cannot pass on that only the
 * input has ended, so after that it is closed once the pod has been silent for a while. `output` is left open.
 */
export async function splice(input: Readable, output: Writable, remote: Duplex): Promise<void> {
  let linger: NodeJS.Timeout | undefined;
  const closeIfSilent = (): void => {
    // A slow reader is not silence, and nor is an upload that is still on its way.
    if (output.writableNeedDrain || remote.readableLength > 0 || remote.writableLength > 0) linger?.refresh();
    else remote.push(null);
  };
  input.once("end", () => {
    linger = setTimeout(closeIfSilent, LINGER_MS).unref();
  });
  input.pipe(remote, { end: false });
  remote.on("data", () => linger?.refresh()).pipe(output, { end: false });
  try {
    await finished(remote, { writable: false });
  } finally {
    clearTimeout(linger);
    remote.destroy();
  }
}
