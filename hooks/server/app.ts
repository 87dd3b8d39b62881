import { randomBytes } from "node:crypto";
import { type Context, Hono, type MiddlewareHandler } from "hono";
import { type Logger, pino } from "pino";
import { type HooksByKind, hooksByKind, type ParentKind } from "../kinds.ts";
import {
  type CustomizeRequest,
  type HookContext,
  objectsOf,
  type SyncRequest,
  type SyncResponse,
} from "../kube/protocol.ts";
import { defaultSettings, type Settings } from "../kube/settings.ts";
import type { GpuUsage } from "../kube/usage.ts";
import { BodyTooLarge, readBody } from "./body.ts";
import { MalformedRequest, readCustomizeRequest, readSyncRequest } from "./envelope.ts";
import { DEFAULT_MAX_BODY_MIB } from "./limits.ts";
import { createMetrics } from "./metrics.ts";

export interface AppOptions {
  /** Laid over the default settings. */
  settings?: Partial<Settings>;
  /** Stand-ins for the built-in hooks, such as wrappers that add a label to every child. */
  hooks?: Partial<HooksByKind>;
  /** The latest GPU usage. Without it no unit is stopped as idle. */
  usage?: () => GpuUsage;
  maxBodyMib?: number;
  /** Silent by default. */
  logger?: Logger;
  /** While true, `/readyz` fails and every answer closes its connection. */
  isDraining?: () => boolean;
}

const ROUTES: Record<string, ParentKind> = { pool: "GPUStockPool", unit: "GPUUnit", storage: "GPUStorage" };

/** The hooks' HTTP routes, with no port: `POST /{pool,unit,storage}/{sync,customize}`, health and metrics. */
export function createApp(options: AppOptions = {}): Hono {
  const { logger = pino({ enabled: false }), isDraining = () => false, maxBodyMib = DEFAULT_MAX_BODY_MIB } = options;
  const settings = { ...defaultSettings, ...options.settings };
  const metrics = createMetrics(options.usage);
  const context = (): HookContext => ({ now: new Date(), settings, randomBytes, usage: options.usage?.() });
  const app = new Hono();

  function serveHook<Request extends CustomizeRequest>(
    labels: { kind: string; hook: string },
    read: (body: unknown) => Request,
    answer: (request: Request) => object,
  ): void {
    const path = `/${labels.kind}/${labels.hook}`;
    const log = logger.child(labels);
    const record = metrics.forHook(labels);
    const measure: MiddlewareHandler = async (c, next) => {
      const started = performance.now();
      if (isDraining()) c.header("Connection", "close");
      await next();
      record(c.res.status, (performance.now() - started) / 1000);
    };
    app.post(path, measure, async (c) => {
      let parent: string | undefined;
      try {
        const request = read(await readBody(c.req, maxBodyMib));
        parent = `${request.parent.metadata.namespace}/${request.parent.metadata.name}`;
        const response = c.json(answer(request));
        log.debug({ parent }, "answered");
        return response;
      } catch (error) {
        if (error instanceof MalformedRequest || error instanceof BodyTooLarge) {
          log.warn({ cause: error.message }, "refused a request");
          return error instanceof BodyTooLarge
            ? refuse(c, 413, "BodyTooLarge", error.message)
            : refuse(c, 400, "MalformedRequest", error.message);
        }
        // Metacontroller leaves the children alone after an error. After an empty answer it would delete them.
        log.error({ parent, ...describeFault(error) }, "the hook failed");
        return refuse(c, 500, "HookFailed", `${path} failed for ${parent}: see the hooks' log. Nothing was changed`);
      }
    });
    app.all(path, (c) => {
      c.header("Allow", "POST");
      return refuse(c, 405, "MethodNotAllowed", `${path} takes POST`);
    });
  }

  for (const [route, kind] of Object.entries(ROUTES)) {
    const hooks = options.hooks?.[kind] ?? hooksByKind[kind];
    serveHook(
      { kind: route, hook: "sync" },
      (body) => readSyncRequest(body, kind),
      (request) => keepingVolumes(request, hooks.sync(request, context())),
    );
    serveHook(
      { kind: route, hook: "customize" },
      (body) => readCustomizeRequest(body, kind),
      (request) => hooks.customize(request, settings),
    );
  }

  app.get("/healthz", (c) => c.text("ok\n"));
  app.get("/readyz", (c) => (isDraining() ? c.text("shutting down\n", 503) : c.text("ok\n")));
  app.get("/metrics", async (c) =>
    c.body(await metrics.registry.metrics(), 200, { "Content-Type": metrics.registry.contentType }),
  );
  app.notFound((c) => refuse(c, 404, "NotFound", "the hooks are at POST /{pool,unit,storage}/{sync,customize}"));
  return app;
}

const refuse = (c: Context, status: 400 | 404 | 405 | 413 | 500, code: string, message: string): Response =>
  c.json({ error: { code, message } }, status);

/** The last defence of users' data, whatever a hook does: Metacontroller deletes a child that an answer leaves out. */
function keepingVolumes(request: SyncRequest, response: SyncResponse): SyncResponse {
  for (const { kind, metadata } of objectsOf(request.children, "PersistentVolumeClaim.v1")) {
    if (!response.children.some((child) => child.kind === kind && child.metadata.name === metadata.name)) {
      throw new Error(`the answer would delete PersistentVolumeClaim ${metadata.name}`);
    }
  }
  return response;
}

/** Leaves out the error's own fields, and a parser's message: either may quote the request. */
function describeFault(error: unknown): { error: string; stack?: string[] } {
  if (!(error instanceof Error)) return { error: `a thrown ${typeof error}` };
  return {
    error: error instanceof SyntaxError ? error.name : `${error.name}: ${error.message}`,
    stack: error.stack?.match(/(?<=^ {4}at ).*:\d+\)?$/gm) ?? [],
  };
}
