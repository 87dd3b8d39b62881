import type { HonoRequest } from "hono";
import { MalformedRequest } from "./envelope.ts";
import { PiecewiseJson } from "./piecewise-json.ts";

export class BodyTooLarge extends Error {}

const MEBIBYTE = 2 ** 20;

/** The request's JSON. One that states a length over the limit is refused before any of it is read. */
export async function readBody(request: HonoRequest, maxMib: number): Promise<unknown> {
  const checkSize = (bytes: number): void => {
    if (bytes > maxMib * MEBIBYTE)
      throw new BodyTooLarge(`the body is over the limit of ${maxMib} MiB: raise --max-body-mib`);
  };
  const stated = Number(request.header("content-length"));
  checkSize(stated);
  try {
    // Nearly every request is small, and is spared the web stream that `raw.body` opens.
    if (stated <= MEBIBYTE) return JSON.parse(await request.text());
    const json = new PiecewiseJson();
    let received = 0;
    // Cancelling the stream would cut the connection before the refusal is sent.
    for await (const chunk of request.raw.body?.values({ preventCancel: true }) ?? []) {
      received += chunk.length;
      checkSize(received);
      json.write(chunk);
    }
    return json.end();
  } catch (error) {
    if (error instanceof BodyTooLarge) throw error;
    // The parser's own message quotes the body, which may hold a Secret.
    throw new MalformedRequest(error instanceof SyntaxError ? "the body is not valid JSON" : "the body ended early");
  }
}
