import { beforeAll, expect, it } from "vitest";
import { anOnDemandUnit, aPool, aStorage, aUnit, SEED } from "../fixtures.ts";
import { conditionOf, describeCluster, refOf } from "../harness/index.ts";
import { PARENT_KINDS } from "../harness/product.ts";
import { LAST_RELEASE } from "../harness/release.ts";
import { listAll } from "./examples/planned.ts";
import { guards, nodesNamed, podOf, untilCounts } from "./stock/scene.ts";

const ports = [{ name: "http", port: 8080 }];
const envs = [{ name: "TOKEN", valueFrom: { secretKeyRef: { name: "token", key: "token" } } }];
const ssh = { enabled: true, authorizedKeys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIA== test"] };
const tunnel = { ...ssh, serverAddr: "frps.test", domainSuffix: "ssh.test", token: "secret" };

// Only fields that the release has.
const POOLS_AND_STORAGES = [
  { kind: "Secret", metadata: { name: "token" }, stringData: { token: "secret" } },
  aPool("full", { replicas: 2, image: "warm:1", template: { ports } }),
  aPool("spare", { specName: "g1.spare", replicas: 2, cpu: 2 }),
  aStorage("seeded", { prepare: SEED, accessor: { enabled: true }, deletionProtection: true }),
  aStorage("empty"),
];
const UNITS = [
  aUnit("notebook", { image: "notebook:1", runAsUser: 1000, template: { ports, envs }, mounts: ["seeded"], ssh }),
  aUnit("leaving"),
  anOnDemandUnit("server", {
    image: "server:1",
    template: { ports, envs },
    access: { healthPath: "/ok" },
    ssh: tunnel,
  }),
  anOnDemandUnit("no-gpu", { gpu: 0, expiresAt: "2100-01-01T00:00:00Z" }),
  aUnit("suspended", { specName: "g1.spare", mounts: ["empty"] }),
];

describeCluster(
  "an upgrade from the last release",
  { release: LAST_RELEASE, nodes: nodesNamed("node", 6) },
  (cluster) => {
    const pods = async () =>
      (await cluster.list("Pod"))
        .map(({ metadata }) => `${metadata.name} ${metadata.uid} ${metadata.deletionTimestamp ?? "live"}`)
        .sort();
    const statuses = async () =>
      Object.fromEntries((await listAll(cluster, PARENT_KINDS)).map((parent) => [refOf(parent), parent.status]));

    /** Every parent is synced after the step, so whatever the hooks want to change has been tried. */
    async function expectNoChangeFrom(step) {
      const before = { pods: await pods(), statuses: await statuses() };
      const audit = cluster.audit();
      await step();
      await cluster.resync();
      await cluster.settle();

      const writes = audit
        .writes()
        .filter(({ resource }) => !/^(events|compositecontrollers)/.test(resource))
        // The release had no summaries, so each shared pool gains one.
        .filter(({ verb, resource }) => verb !== "create" || resource !== "gpustocksummaries")
        .map(({ verb, resource, ref }) => `${verb} ${resource} ${ref}`);
      expect({
        childWrites: writes.filter((write) => !write.includes("/status ")),
        statusWrites: writes.filter((write) => write.includes("/status ")),
        pods: await pods(),
        statuses: await statuses(),
      }).toEqual({ childWrites: [], statusWrites: [], ...before });
    }

    beforeAll(async () => {
      await cluster.apply(POOLS_AND_STORAGES);
      await untilCounts(cluster, "full", { available: 2 });
      await cluster.apply(UNITS);
      for (const { metadata } of UNITS) await cluster.untilReady("GPUUnit", metadata.name);

      await cluster.patch("GPUUnit", "suspended", { spec: { suspend: true } });
      await cluster.apply(aUnit("queued"));
      await cluster.untilReason("GPUUnit", "suspended", "Suspended");
      await cluster.untilReason("GPUUnit", "queued", "StockNotReady");
      await untilCounts(cluster, "full", { allocated: 2, waiting: 1 });
      await untilCounts(cluster, "spare", { allocated: 0, available: 2 });
      await cluster.untilObject(
        "GPUStorage",
        "seeded",
        (each) => conditionOf(each, "AccessorReady")?.status === "True",
      );

      // Four units, an SSH watcher, an accessor and two placeholders. No guard, prepare or stopping pod is left.
      await cluster.settle();
      await cluster.until("eight pods", async () => (await pods()).length === 8);
      await cluster.resync();
      await cluster.settle();
    });

    // The steps come in the order of a real upgrade: the hook pods roll after the manifests are applied.
    it("changes nothing when the new manifests are applied and the old hooks still answer", () =>
      expectNoChangeFrom(() => cluster.upgradeManifests()));

    it("restarts no pod and rewrites no child or status when the new hooks take over", () =>
      expectNoChangeFrom(() => cluster.upgradeHooks()));

    // Until then, Metacontroller has the old hooks' rules for related objects in its cache.
    it("changes nothing when Metacontroller restarts, and asks the new hooks what to watch", () =>
      expectNoChangeFrom(() => cluster.metacontroller.restart()));

    it("rolls an edited unit on the slot and the volume that the release gave it", async () => {
      const { slot, nodeName } = (await cluster.get("GPUUnit", "notebook")).status;
      const claim = await cluster.get("PersistentVolumeClaim", "seeded");
      const audit = cluster.audit();
      await cluster.patch("GPUUnit", "notebook", { spec: { image: "notebook:2" } });

      expect((await cluster.untilReady("GPUUnit", "notebook")).status).toMatchObject({ slot, nodeName });
      expect((await podOf(cluster, "notebook")).spec.containers[0].image).toBe("notebook:2");
      expect((await cluster.get("PersistentVolumeClaim", "seeded")).metadata.uid).toBe(claim.metadata.uid);
      expect(audit.writes().filter(({ resource }) => resource === "jobs")).toEqual([]);
    });

    it("resumes a unit that the release suspended", async () => {
      await cluster.patch("GPUUnit", "suspended", { spec: { suspend: false } });
      expect((await cluster.untilReady("GPUUnit", "suspended")).status.source).toBe("Stock");
      await untilCounts(cluster, "spare", { allocated: 1, available: 1 });
    });

    it("hands a freed slot to the unit that the release queued", async () => {
      const { slot } = (await cluster.get("GPUUnit", "leaving")).status;
      await cluster.delete("GPUUnit", "leaving");

      expect((await cluster.untilReady("GPUUnit", "queued")).status).toMatchObject({ source: "Stock", slot });
      await untilCounts(cluster, "full", { allocated: 2, waiting: 0 });
      await expect.poll(() => guards(cluster)).toEqual([]);
    });
  },
);
