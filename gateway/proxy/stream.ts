/** Reads only as fast as the client does. On Node 20 httpxy's default, `Readable.toWeb`, queues 16,384 chunks ahead. */
export class PacedResponse extends Response {
  constructor(body: AsyncIterable<Buffer> | null, init: ResponseInit) {
    super(body && ReadableStream.from(body), init);
  }
}
