import type { IncomingMessage } from "node:http";
import { Agent, request } from "node:https";
import { text } from "node:stream/consumers";

// biome-ignore lint/suspicious/noExplicitAny: tests reach into objects of any kind.
export type Json = any;

export interface Credentials {
  url: string;
  /** The API server's certificate authority, as PEM. */
  ca: string;
  token: string;
}

export class ApiError extends Error {
  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}

/** For `.catch`: passes over answers with these HTTP codes. */
export const ignoring =
  (...codes: number[]) =>
  (error: unknown): undefined => {
    if (error instanceof ApiError && codes.includes(error.code)) return undefined;
    throw error;
  };

/** HTTPS to the API server, as one user. */
export class Connection {
  private readonly agent: Agent;

  constructor(readonly credentials: Credentials) {
    this.agent = new Agent({ keepAlive: true, ca: credentials.ca });
  }

  open(method: string, path: string, body?: Json, contentType = "application/json"): Promise<IncomingMessage> {
    const payload = body === undefined ? "" : JSON.stringify(body);
    const headers = {
      authorization: `Bearer ${this.credentials.token}`,
      "content-type": contentType,
      "content-length": Buffer.byteLength(payload),
    };
    return new Promise((resolve, reject) => {
      request(this.credentials.url + path, { method, headers, agent: this.agent }, resolve)
        .on("error", reject)
        .end(payload);
    });
  }

  async request(method: string, path: string, body?: Json, contentType?: string): Promise<Json> {
    const response = await this.open(method, path, body, contentType);
    const content = await text(response);
    const answer = response.headers["content-type"]?.includes("json") ? JSON.parse(content) : content;
    const code = response.statusCode ?? 0;
    if (code === 429 && response.headers["retry-after"]) {
      // A watch cache that is still filling, or a full queue: the request was not carried out.
      await new Promise((resolve) => setTimeout(resolve, 200));
      return this.request(method, path, body, contentType);
    }
    if (code >= 300) throw new ApiError(code, `${method} ${path.split("?")[0]}: ${answer.message ?? content}`);
    return answer;
  }

  close(): void {
    this.agent.destroy();
  }
}
