import { type Context, Hono, type MiddlewareHandler } from "hono";
import { bodyLimit } from "hono/body-limit";
import type { Logger } from "pino";
import { ApiError } from "../errors.ts";
import type { ClusterFor } from "../kube/cluster.ts";
import type { GatewaySettings } from "../settings.ts";
import { refuseStrangers } from "./local.ts";

export interface AppOptions {
  settings: Pick<GatewaySettings, "auth" | "namespace" | "stockNamespace">;
  clusterFor: ClusterFor;
  logger: Logger;
}

/** What both ports share: the request log, the guards of local mode, the probe and the shape of errors. */
export function baseApp({ settings, logger }: AppOptions): Hono {
  const app = new Hono();

  app.use(async (c, next) => {
    const started = performance.now();
    await next();
    const { method, path } = c.req;
    // No header, query, body or message is logged: any of them could hold a secret.
    const code = c.error instanceof ApiError ? c.error.code : undefined;
    const line = { method, path, status: c.res.status, code, ms: Math.round(performance.now() - started) };
    logger[path === "/healthz" ? "debug" : "info"](line, "request");
  });

  app.use(async (c, next) => {
    c.header("X-Content-Type-Options", "nosniff");
    c.header("Cache-Control", "no-store");
    if (settings.auth === "kubeconfig") refuseStrangers(c);
    await next();
  });

  app.get("/healthz", (c) => c.text("ok"));

  app.notFound((c) => errorReply(c, new ApiError(404, "not_found", `There is no route ${c.req.path}.`)));
  app.onError((error, c) => {
    if (error instanceof ApiError) return errorReply(c, error);
    logger.error({ stack: error.stack }, "request failed");
    return errorReply(c, new ApiError(500, "internal_error", "The gateway failed. Its log has the cause."));
  });
  return app;
}

function errorReply(c: Context, { status, code, message }: ApiError): Response {
  if (status === 401) c.header("WWW-Authenticate", "Bearer");
  return c.json({ error: { code, message } }, status);
}

export function refuseMethod(c: Context, allowed: string[]): never {
  c.header("Allow", allowed.join(", "));
  throw new ApiError(405, "method_not_allowed", `${c.req.method} is not served here. Use ${allowed.join(", ")}.`);
}

export const limitBody = (maxSize: number): MiddlewareHandler =>
  bodyLimit({
    maxSize,
    onError: () => {
      throw new ApiError(413, "body_too_large", `The body may be at most ${maxSize} bytes.`);
    },
  });
