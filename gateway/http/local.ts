import { isIPv4 } from "node:net";
import type { Context } from "hono";
import { forbidden } from "../errors.ts";

export const isLoopback = (host: string): boolean =>
  ["localhost", "::1", "[::1]"].includes(host) || (isIPv4(host) && host.startsWith("127."));

/**
 * Whether a browser sent this request for a page of another origin. Another port of this machine counts as one:
 * it may be a forwarded notebook. Browsers send Sec-Fetch-Site to HTTPS and loopback only, and Origin with any write.
 */
export function isCrossSite(c: Context): boolean {
  const site = c.req.header("Sec-Fetch-Site");
  if (site) return site !== "same-origin" && site !== "none";
  const origin = c.req.header("Origin");
  return origin !== undefined && origin.replace(/^https?:\/\//, "") !== new URL(c.req.url).host;
}

/** With the user's own rights behind it, the gateway must not answer the web pages that the user happens to visit. */
export function refuseStrangers(c: Context): void {
  // A page whose DNS name is rebound to 127.0.0.1 counts as same-origin, but still sends its own name.
  if (!isLoopback(new URL(c.req.url).hostname)) {
    throw forbidden("This gateway answers only to localhost and 127.0.0.1. To serve other names, use --auth token.");
  }
  if (isCrossSite(c)) {
    throw forbidden("This gateway refuses requests that another site's page makes. Open the address yourself.");
  }
}
