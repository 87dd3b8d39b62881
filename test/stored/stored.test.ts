import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { defaultSettings, hooksByKind } from "../../hooks/index.ts";
import { echoChildren } from "../../hooks/kube/echo.ts";

// What Metacontroller sends about a cluster at rest, as each format stored it. Never regenerate these
// files: if a change fails here, upgrading to it would rewrite what users run.
const FORMATS = ["format-1.json", "format-2.json"];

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

describe.each(FORMATS)("%s", (file) => {
  const { now, requests } = JSON.parse(readFileSync(new URL(file, import.meta.url), "utf8"));
  const verdict = ({ phase, run, stopsAt, conditions }) => ({ phase, run, stopsAt, reason: conditions[0].reason });

  it.each(requests.map((request) => [request.parent.kind, request.parent.metadata.name, request]))(
    "leaves the stored %s %s and its children as they are",
    (kind, _name, request) => {
      const { children, status } = hooksByKind[kind].sync(request, { now: new Date(now), settings, randomBytes });
      expect(comparable(children)).toEqual(comparable(echoChildren(request.children)));
      expect(verdict(status)).toEqual(verdict(request.parent.status));
    },
  );
});
