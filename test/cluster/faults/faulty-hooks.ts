// The real hooks, behind a switch: `POST /fault/<name>` chooses how they misbehave, and `GET /hits` counts the
// requests since then.
import { parseArgs } from "node:util";
import { Hono } from "hono";
import { hooksByKind } from "../../../hooks/kinds.ts";
import { createApp } from "../../../hooks/server/app.ts";
import { listen } from "../../../hooks/server/listen.ts";

const bug = () => {
  throw new TypeError("a bug");
};
const healthy = createApp();
const throwing = createApp({
  hooks: Object.fromEntries(Object.entries(hooksByKind).map(([kind, hooks]) => [kind, { ...hooks, sync: bug }])),
});
const nextVersion = createApp({
  settings: { busyboxImage: "busybox:next", accessorImage: "dufs:next", sshImage: "sshd:next", frpcImage: "frpc:next" },
});

let hits = 0;
const FAULTS = {
  none: (request) => healthy.fetch(request),
  throw: (request) => throwing.fetch(request),
  // The body would delete every child, if it were believed.
  500: () => Response.json({ children: [], status: {} }, { status: 500 }),
  hang: () => new Promise(() => {}),
  "two-versions": (request) => (Math.random() < 0.5 ? healthy : nextVersion).fetch(request),
};
let fault = FAULTS.none;

const app = new Hono()
  .post("/fault/:name", (c) => {
    fault = FAULTS[c.req.param("name")];
    hits = 0;
    return c.body(null, 204);
  })
  .get("/hits", (c) => c.json(hits))
  .post("*", (c) => {
    hits++;
    return fault(c.req.raw);
  })
  .get("*", (c) => healthy.fetch(c.req.raw));

const { values } = parseArgs({ options: { host: { type: "string" }, port: { type: "string" } } });
await listen(app.fetch, { host: values.host, port: Number(values.port) });
