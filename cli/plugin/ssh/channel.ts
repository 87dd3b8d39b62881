import { PassThrough, type Readable, Writable } from "node:stream";
import { type SshChannel, SshDataReader, SshExtendedDataType, type SshMessage } from "@microsoft/dev-tunnels-ssh";

export interface Streams {
  input: Readable;
  output: Writable;
  errors: Writable;
  /** Settles when either side has closed the channel. */
  closed: Promise<void>;
  /** Sends what has been written, and closes the channel. */
  close(exitCode?: number): Promise<void>;
}

/** The library's own stream knows neither the end of the input nor standard error. */
export function streamsOf(channel: SshChannel): Streams {
  const input = new PassThrough();
  // The window grows only as the container reads, which holds the client back. The library reuses `data`.
  channel.onDataReceived((data) => input.write(Buffer.from(data), () => channel.adjustWindow(data.length)));
  channel.onEof(() => input.end());
  const closed = new Promise<void>((resolve) => channel.onClosed(() => resolve()));

  // What is written after the client has left is dropped. An empty buffer would be sent as the end of the output.
  const writer = (send: (chunk: Buffer) => Promise<void>): Writable =>
    new Writable({
      write: (chunk: Buffer, _encoding, done) =>
        chunk.length > 0
          ? void send(chunk)
              .catch(() => {})
              .then(() => done())
          : done(),
    });
  const output = writer((chunk) => channel.send(chunk));
  const errors = writer((chunk) => channel.sendExtendedData(SshExtendedDataType.STDERR, chunk));

  async function finish(exitCode?: number): Promise<void> {
    await Promise.all([output, errors].map((stream) => new Promise((resolve) => stream.end(resolve))));
    await channel.send(Buffer.alloc(0));
    await (exitCode === undefined ? channel.close() : channel.close(exitCode));
  }
  return {
    input,
    output,
    errors,
    closed,
    close: (exitCode) => Promise.race([closed, finish(exitCode).catch(() => {})]),
  };
}

// The library reads only the fields that all types of a message share. The rest are laid out in RFC 4254.
function fieldsOf(message: SshMessage, bytesBeforeType: number, bytesAfterType: number): SshDataReader {
  const reader = new SshDataReader(message.toBuffer());
  reader.read(bytesBeforeType);
  reader.readString("ascii");
  reader.read(bytesAfterType);
  return reader;
}

export const requestFields = (request: SshMessage): SshDataReader => fieldsOf(request, 5, 1);
export const openFields = (channel: SshChannel): SshDataReader => fieldsOf(channel.openMessage, 1, 12);
