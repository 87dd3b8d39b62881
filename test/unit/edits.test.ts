import { describe, expect, it } from "vitest";
import { aPool, aStorage, aUnit, clusterWith } from "../fixtures.ts";

const mounts = [
  { name: "a", mountPath: "/a" },
  { name: "b", mountPath: "/b" },
];
const podUid = (cluster) => cluster.pod({ unit: "u" }).metadata.uid;
const imageOf = ({ spec }) => spec?.template?.spec.containers[0].image;
const running = (fields = {}) =>
  clusterWith(
    aPool("p", { image: "corp/a:1" }),
    aStorage("a"),
    aStorage("b"),
    aUnit("u", { image: "corp/a:1", ...fields }),
  );

it.each([
  ["spells out the default shmSize", { shmSize: "8192Mi" }],
  ["spells out the default grace period", { terminationGracePeriodSeconds: 30 }],
  ["spells out the default pull policy", { template: { imagePullPolicy: "IfNotPresent" } }],
  ["states the size that the slot has anyway", { gpu: 1, memory: "17179869184" }],
  ["reorders the mounts", { storageMounts: mounts.toReversed() }],
])("an edit that %s restarts nothing", (_title, edit) => {
  const cluster = running({ storageMounts: mounts });
  const uid = podUid(cluster);
  expect(podUid(cluster.edit("GPUUnit", "u", edit).advance(30))).toBe(uid);
  expect(cluster.unit("u").ready).toBe(true);
  expect(podUid(cluster.edit("GPUUnit", "u", { shmSize: "1Gi" }))).not.toBe(uid);
});

describe("under a policy", () => {
  it("that refuses the new image, the old pod runs on with no guard, and the edit goes through once it is allowed", () => {
    const cluster = running();
    const uid = podUid(cluster);
    const lift = cluster.refuse((object) => imageOf(object) === "other:1" && "not ours");
    let guards = 0;
    cluster.api.watch(() => {
      guards += cluster.pods({ guard: "u" }).length;
    });
    expect(cluster.edit("GPUUnit", "u", { image: "other:1" }).advance(20).unit("u")).toMatchObject({
      reason: "DeploymentSyncFailed",
      message: expect.stringMatching(/pod runs on.*Deployment unit-u.*SyncError/),
    });
    expect({ uid: podUid(cluster), guards }).toEqual({ uid, guards: 0 });

    lift();
    expect(cluster.advance(20).pod({ unit: "u" }).spec.containers[0].image).toBe("other:1");
    expect(guards).toBeGreaterThan(0);
  });

  it.each(["Always", "Never"])(
    "that refuses every write, a unit with restartPolicy %s can still be suspended",
    (restartPolicy) => {
      const cluster = clusterWith(aPool("p")).setPods({ unit: "u" }, "serves").apply(aUnit("u", { restartPolicy }));
      cluster.refuse(
        ({ kind, metadata }) =>
          kind === (restartPolicy === "Always" ? "Deployment" : "Job") && metadata.name.startsWith("unit-") && "no",
      );
      expect(cluster.edit("GPUUnit", "u", { suspend: true }).unit("u").phase).toBe("Progressing");
      expect(cluster.advance(60).unit("u").phase).toBe("Suspended");
      expect(cluster.pods({ unit: "u" })).toEqual([]);
      expect(cluster.pool("p").available).toBe(1);
    },
  );

  it("that rewrites images, nothing is written at rest, though an edit by hand is still undone", () => {
    const cluster = clusterWith();
    cluster.api.mutations.add((object) => {
      const copy = structuredClone(object);
      for (const container of copy.spec?.template?.spec?.containers ?? [])
        container.image = container.image.replace(/^corp/, "mirror");
      return copy;
    });
    cluster.apply(aPool("p", { image: "corp/a:1", replicas: 2 }), aUnit("u"));
    expect(cluster.resync()).toEqual([]);

    const template = structuredClone(cluster.get("Deployment", "unit-u").spec.template);
    template.spec.containers[0].image = "by-hand:1";
    cluster.patch("Deployment", "unit-u", { spec: { template } });
    expect(imageOf(cluster.get("Deployment", "unit-u"))).toBe("mirror/a:1");
  });
});
