import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { defaultSettings, hooksByKind } from "../../hooks/index.ts";
import { echoChildren } from "../../hooks/kube/echo.ts";

// What Metacontroller sends about a cluster at rest, as the first format stored it. Never regenerate this
// file: if a change fails here, upgrading to it would rewrite what users run.
const { now, requests } = JSON.parse(readFileSync(new URL("format-1.json", import.meta.url), "utf8"));

const settings = {
  ...defaultSettings,
  busyboxImage: "later:1",
  accessorImage: "later:2",
  sshImage: "later:3",
  frpcImage: "later:4",
  sshServerAddr: "later.example.com",
};

/** By kind and name, without what Metacontroller adds. */
function comparable(children) {
  const entries = JSON.parse(JSON.stringify(children)).map((child) => {
    delete child.metadata.namespace;
    delete child.metadata.labels["controller-uid"];
    return [`${child.kind}/${child.metadata.name}`, child];
  });
  return Object.fromEntries(entries);
}

it.each(requests.map((request) => [request.parent.kind, request.parent.metadata.name, request]))(
  "leaves the stored %s %s and its children as they are",
  (kind, _name, request) => {
    const { children, status } = hooksByKind[kind].sync(request, { now: new Date(now), settings, randomBytes });
    expect(comparable(children)).toEqual(comparable(echoChildren(request.children)));
    expect(status.phase).toBe("Ready");
  },
);
