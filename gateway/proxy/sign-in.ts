import type { Context, Hono } from "hono";
import { deleteCookie, getCookie, setCookie } from "hono/cookie";
import { html } from "hono/html";
import type { ContentfulStatusCode } from "hono/utils/http-status";
import { forbidden, hasStatus, invalid, unauthorized } from "../errors.ts";
import { limitBody } from "../http/base.ts";
import { isToken } from "../http/caller.ts";
import { isCrossSite } from "../http/local.ts";
import type { ClusterFor } from "../kube/cluster.ts";
import { storageToRead } from "./access.ts";
import { parseAddress } from "./address.ts";

// The cookie is the token itself, so any replica can serve it, and it ends when Kubernetes ends the token.
const COOKIE = "gpu-runtime-token";
const COOKIE_PATH = "/storage/";
// Browsers drop a cookie of more than 4096 bytes without a word.
const MAX_TOKEN_LENGTH = 4000;
const MAX_FORM_BYTES = 32 * 1024;

export function cookieToken(c: Context): string | undefined {
  const token = getCookie(c, COOKIE);
  return token && isToken(token) ? token : undefined;
}

export function addSignIn(app: Hono, clusterFor: ClusterFor): void {
  app.post("/sign-in", limitBody(MAX_FORM_BYTES), async (c) => {
    refuseOtherSites(c);
    const form = new URLSearchParams(await c.req.text());
    const token = (form.get("token") ?? "").trim().replace(/^Bearer +/i, "");
    const next = storagePath(form.get("next") ?? "");
    const address = parseAddress(next);
    try {
      if (!isToken(token)) throw unauthorized("Paste the token alone, on one line.");
      if (encodeURIComponent(token).length > MAX_TOKEN_LENGTH) {
        throw unauthorized(`A cookie holds a token of at most ${MAX_TOKEN_LENGTH} characters. Use a shorter one.`);
      }
      await storageToRead(clusterFor(token), address);
    } catch (error) {
      if (!hasStatus(error, 401, 403)) throw error;
      return signInPage(c, next, error.status, error.message);
    }
    const secure = c.req.header("Origin")?.startsWith("https:") || c.req.header("X-Forwarded-Proto") === "https";
    setCookie(c, COOKIE, token, { path: COOKIE_PATH, httpOnly: true, sameSite: "Lax", secure });
    return c.redirect(next, 303);
  });

  app.get("/sign-out", (c) => page(c, 200, "Sign out", html`<form method="post"><button>Sign out</button></form>`));

  app.post("/sign-out", (c) => {
    refuseOtherSites(c);
    deleteCookie(c, COOKIE, { path: COOKIE_PATH });
    return page(c, 200, "Signed out", html`<p>This browser no longer holds your token.</p>`);
  });
}

function refuseOtherSites(c: Context): void {
  if (isCrossSite(c)) throw forbidden("Use the form on this site's own page.");
}

/** Keeps only a path, so that signing in never leads to another site. */
function storagePath(next: string): string {
  if (!next.startsWith(COOKIE_PATH)) throw invalid("next: must be a path such as /storage/<namespace>/<name>/.");
  return new URL(next, "http://localhost").pathname;
}

type Html = ReturnType<typeof html>;

export function signInPage(
  c: Context,
  next: string,
  status: ContentfulStatusCode,
  problem?: string,
): Response | Promise<Response> {
  const { namespace, name } = parseAddress(next);
  const form = html`<p>To browse <b>${name}</b> in <b>${namespace}</b>, paste a Kubernetes token that may edit it.</p>
    ${problem && html`<p role="alert">${problem}</p>`}
    <form method="post" action="/sign-in">
      <input type="hidden" name="next" value="${next}">
      <label>Token <input type="password" name="token" autocomplete="off" required autofocus></label>
      <button>Sign in</button>
    </form>
    <p>For a service account: <code>kubectl -n ${namespace} create token NAME</code></p>`;
  return page(c, status, "Sign in", form);
}

function page(c: Context, status: ContentfulStatusCode, title: string, content: Html): Response | Promise<Response> {
  c.header(
    "Content-Security-Policy",
    "default-src 'none'; style-src 'unsafe-inline'; form-action 'self'; frame-ancestors 'none'",
  );
  return c.html(
    html`<!doctype html>
<html lang="en">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>${title} - GPU Runtime</title>
  <style>
    body { font: 16px/1.5 system-ui, sans-serif; max-width: 36rem; margin: 4rem auto; padding: 0 1rem }
    input, button { font: inherit; padding: 0.3rem 0.6rem }
    [role="alert"] { color: #b00020 }
  </style>
  <h1>${title}</h1>
  ${content}
</html>`,
    status,
  );
}
