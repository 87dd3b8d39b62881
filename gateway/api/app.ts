import type { Context, Hono } from "hono";
import { z } from "zod";
import { type AppOptions, baseApp, limitBody, refuseMethod } from "../http/base.ts";
import { bearerToken, clusterOfCaller } from "../http/caller.ts";
import { healthRoute } from "./health.ts";
import { check, MAX_BODY_BYTES, namespaceOf, pathParameter, readBody } from "./input.ts";
import { jobRoute } from "./jobs.ts";
import { API_PREFIX, openApiDocument } from "./openapi.ts";
import type { Route } from "./route.ts";
import { stockRoutes } from "./stock.ts";
import { storageRoutes } from "./storages.ts";
import { addSwagger } from "./swagger.ts";
import { unitRoutes } from "./units.ts";

const routerPath = ({ path }: Route): string => `${API_PREFIX}${path.replace(/\{(\w+)\}/, ":$1")}`;

/** The REST API and its Swagger UI. */
export function apiApp(options: AppOptions): Hono {
  const routes = [healthRoute(new Date()), ...stockRoutes, jobRoute, ...unitRoutes, ...storageRoutes];
  const app = baseApp(options).use(limitBody(MAX_BODY_BYTES));

  for (const route of routes) app.on(route.method, routerPath(route), (c) => serve(c, route, options));
  for (const route of routes) {
    const allowed = routes.filter(({ path }) => path === route.path).map(({ method }) => method);
    app.all(routerPath(route), (c) => refuseMethod(c, allowed));
  }
  addSwagger(app, () => openApiDocument(routes, options.settings.auth === "token"));
  return app;
}

async function serve(c: Context, route: Route, options: AppOptions): Promise<Response> {
  const cluster = clusterOfCaller(options, bearerToken(c));
  const { namespace: inBody, ...body } = await readBody(c);
  if (!route.body) check(z.strictObject({}), body);
  const namespace = namespaceOf(c, inBody);
  const target = targetOf(c, route);

  const { settings } = options;
  const { status, data } = await route.handle({ cluster, settings, namespace, target, body, signal: c.req.raw.signal });
  return status === 204 ? c.body(null, status) : c.json({ data }, status);
}

function targetOf(c: Context, route: Route): string {
  const parameter = pathParameter(route.path);
  if (!parameter) return "";
  const { name, schema } = parameter;
  return check(z.object({ [name]: schema }), c.req.param())[name] ?? "";
}
