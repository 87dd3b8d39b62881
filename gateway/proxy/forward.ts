import { Agent } from "node:http";
import type { Context } from "hono";
import type { StatusCode } from "hono/utils/http-status";
import { proxyFetch } from "httpxy";
import { accessorName } from "../../hooks/kube/names.ts";
import { ApiError } from "../errors.ts";
import type { Cluster } from "../kube/cluster.ts";
import type { StorageAddress } from "./address.ts";
import { replyHeaders, requestHeaders } from "./headers.ts";
import { PacedResponse } from "./stream.ts";

const FIRST_BYTE_TIMEOUT_MS = 60_000;

export async function forward(c: Context, cluster: Cluster, address: StorageAddress): Promise<Response> {
  const { namespace, name, path } = address;
  const { method, headers, signal: callerLeft } = c.req.raw;
  const slow = new AbortController();
  const timer = setTimeout(() => slow.abort(), FIRST_BYTE_TIMEOUT_MS);
  try {
    // A connection serves one request, so nobody rides on a tunnel that another's token opened.
    const connection = await cluster.dialAccessor(namespace, name);
    const agent = Object.assign(new Agent(), { createConnection: () => connection });
    const abort = (): void => void connection.destroy(new Error("it did not answer in time"));
    for (const signal of [callerLeft, slow.signal]) {
      if (signal.aborted) abort();
      else signal.addEventListener("abort", abort);
    }

    const origin = `http://${accessorName(name)}`;
    const prefix = `/storage/${namespace}/${name}`;
    const reply = await proxyFetch(
      origin,
      `${origin}${prefix}${path}${new URL(c.req.url).search}`,
      { method, headers: requestHeaders(headers) },
      { agent, Response: PacedResponse as unknown as typeof Response },
    );
    const body = method === "HEAD" ? null : reply.body;
    if (!body) connection.destroy();
    return c.newResponse(body, reply.status as StatusCode, replyHeaders(reply, prefix));
  } catch (error) {
    if (error instanceof ApiError) throw error;
    const { code, message } = error as NodeJS.ErrnoException;
    throw new ApiError(502, "accessor_unreachable", `Cannot reach the file browser of ${name}: ${code ?? message}.`);
  } finally {
    clearTimeout(timer);
  }
}
