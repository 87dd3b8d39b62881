import { expect, it } from "vitest";
import { judgeMetacontroller } from "../../cli/plugin/doctor/metacontroller.ts";

const aPod = (image, args, ready = "True") => ({
  metadata: { namespace: "mc", name: "mc-0" },
  spec: {
    containers: [
      { name: "proxy", image: "proxy:1.0" },
      { name: "main", image: `example.com:5000/metacontroller${image}`, args },
    ],
  },
  status: { conditions: [{ type: "Ready", status: ready }] },
});

it.each([
  ["the shipped flags", aPod(":v4.17.2", ["--client-go-qps=500"]), "ok", /500 API calls/],
  [
    "a later version, and a value as a word of its own",
    aPod(":v5.0.0", ["--client-go-qps", "100"]),
    "ok",
    /100 API calls/,
  ],
  ["an image that tells no version", aPod("@sha256:abc", ["--client-go-qps=500"]), "ok", /is ready/],
  ["the default rate limit", aPod(":v4.17.2", []), "warning", /only 5 API calls.*--client-go-qps=500/],
  ["an old version", aPod(":v4.9.1", ["--client-go-qps=500"]), "warning", /v4.9 is older/],
  ["server-side apply", aPod(":v4.17.2", ["--apply-strategy=server-side-apply"]), "failed", /Remove its flag/],
  ["a pod that is not ready", aPod(":v4.17.2", [], "False"), "failed", /kubectl -n mc describe pod mc-0/],
])("judges a Metacontroller with %s", (_what, pod, result, words) => {
  const finding = judgeMetacontroller(pod);
  expect([finding.result, `${finding.detail} ${finding.fix}`]).toEqual([result, expect.stringMatching(words)]);
});
