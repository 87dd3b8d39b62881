import type { Context, Hono } from "hono";
import { ApiError, hasStatus } from "../errors.ts";
import { type AppOptions, baseApp, refuseMethod } from "../http/base.ts";
import { bearerToken, clusterOfCaller } from "../http/caller.ts";
import type { Stored } from "../kube/cluster.ts";
import { storageToRead } from "./access.ts";
import { parseAddress } from "./address.ts";
import { forward } from "./forward.ts";
import { addSignIn, cookieToken, signInPage } from "./sign-in.ts";

/** PROPFIND is how WebDAV clients list a folder. */
const READ_METHODS = ["GET", "HEAD", "OPTIONS", "PROPFIND"];

/** The storage proxy. Kubernetes is asked at every request, so a right that is taken away ends at once. */
export function proxyApp(options: AppOptions): Hono {
  const app = baseApp(options);
  const signsIn = options.settings.auth === "token";
  if (signsIn) addSignIn(app, options.clusterFor);

  app.all("*", async (c) => {
    const { pathname, search } = new URL(c.req.url);
    const address = parseAddress(pathname);
    if (!READ_METHODS.includes(c.req.method)) refuseMethod(c, READ_METHODS);
    if (address.path === "") return c.redirect(`${pathname}/${search}`, 308);

    const token = bearerToken(c) ?? (signsIn ? cookieToken(c) : undefined);
    try {
      const cluster = clusterOfCaller(options, token);
      requireAccessor(await storageToRead(cluster, address));
      return await forward(c, cluster, address);
    } catch (error) {
      if (!signsIn || !wantsPage(c) || !hasStatus(error, 401, 403)) throw error;
      return signInPage(c, pathname, error.status, token && error.message);
    }
  });
  return app;
}

const wantsPage = (c: Context): boolean => c.req.header("Accept")?.includes("text/html") ?? false;

function requireAccessor({ metadata: { name }, spec, status }: Stored<"GPUStorage">): void {
  if (!spec.accessor?.enabled) {
    throw new ApiError(503, "accessor_disabled", `The file browser of ${name} is off. Set accessor.enabled to true.`);
  }
  if (status?.accessor?.phase === "Ready") return;
  const cause = status?.conditions?.find(({ type }) => type === "AccessorReady")?.message ?? "";
  throw new ApiError(503, "accessor_not_ready", `The file browser of ${name} is not ready. ${cause}`.trim());
}
