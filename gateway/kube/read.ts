import { type IncomingMessage, get as plainGet } from "node:http";
import { get, type RequestOptions } from "node:https";
import { json, text } from "node:stream/consumers";
import type { KubeConfig } from "@kubernetes/client-node";
import { refusal } from "./refusal.ts";
import { CALL_TIMEOUT_MS, kept, unreachable } from "./transport.ts";

export type Query = Record<string, string | number | boolean | undefined>;

/**
 * The body of any path, as it comes. The client's typed calls rewrite what they read (times become Dates), and its
 * Log hides the cause of a refusal. Only the wait for the headers has a time limit.
 */
export async function readStream(config: KubeConfig, path: string, query: Query = {}): Promise<IncomingMessage> {
  const url = new URL(config.getCurrentCluster()?.server.replace(/\/$/, "") + path);
  for (const [name, value] of Object.entries(query)) if (value !== undefined) url.searchParams.set(name, String(value));
  const options: RequestOptions = {};
  await config.applyToHTTPSOptions(options);

  const late = new AbortController();
  const timer = setTimeout(() => late.abort(), CALL_TIMEOUT_MS);
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    const send = url.protocol === "https:" ? get : plainGet;
    send(url, { ...options, agent: kept(options.agent), signal: late.signal }, resolve).on("error", (error) =>
      reject(unreachable(error)),
    );
  }).finally(() => clearTimeout(timer));

  if (response.statusCode === 200) return response;
  throw refusal(response.statusCode ?? 0, await text(response).catch(() => ""));
}

export async function readJson<Body>(config: KubeConfig, path: string, query?: Query): Promise<Body> {
  const response = await readStream(config, path, query);
  response.setTimeout(CALL_TIMEOUT_MS, () => response.destroy(new Error("its answer stopped halfway")));
  try {
    return (await json(response)) as Body;
  } catch (error) {
    throw unreachable(error);
  }
}
