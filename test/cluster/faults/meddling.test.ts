import { beforeAll, expect, it } from "vitest";
import { ANNOTATION, LABEL, ROUTE } from "../../../hooks/kube/labels.ts";
import { STORAGE_ANNOTATION } from "../../../hooks/storage/labels.ts";
import { STOCK, TENANT } from "../../fixtures.ts";
import { describeCluster, refOf } from "../../harness/index.ts";
import { PARENT_KINDS } from "../../harness/product.ts";
import { NODES, Residents } from "./residents.ts";

const IMAGE_PATCH = [{ op: "replace", path: "/spec/template/spec/containers/0/image", value: "other" }];

describeCluster("changes by hand, with units running and more arriving", { nodes: NODES }, (cluster) => {
  const residents = new Residents(cluster);

  /** The residents' children of one kind, as they are now. */
  async function children(kind, test = () => true) {
    const isResident = (owner) => PARENT_KINDS.includes(owner.kind) && !owner.name.startsWith("wave");
    const found = (await cluster.list(kind)).filter(
      (each) => each.metadata.ownerReferences?.some(isResident) && test(each),
    );
    expect(found).not.toEqual([]);
    return found;
  }
  const configMapsOf = (type) => children("ConfigMap", ({ metadata }) => metadata.labels[LABEL.contents] === type);
  const remove = (object) => cluster.delete(object.kind, refOf(object));

  /** Does something to each object while a wave arrives, and checks that the part it picks is restored. */
  async function meddle(objects, act, pick) {
    await Promise.all([residents.arrive(), ...objects.map(act)]);
    await residents.expectRecovery();
    for (const before of objects) {
      await expect.poll(async () => pick(await cluster.get(before.kind, refOf(before)))).toEqual(pick(before));
    }
  }

  beforeAll(() => residents.moveIn());

  it("makes deleted Services and plain ConfigMaps again", async () => {
    const objects = [...(await children("Service")), ...(await configMapsOf(undefined))];
    await meddle(objects, remove, (object) => object?.data ?? object?.spec.ports);
  });

  it("undoes edits of Services and plain ConfigMaps", async () => {
    const objects = [...(await children("Service")), ...(await configMapsOf(undefined))];
    await meddle(objects, spoil, (object) => object.data ?? object.spec.selector);
  });

  it.each(["offer", "claim", "grant"])("writes a deleted %s again", async (type) => {
    await meddle(await configMapsOf(type), remove, (object) => object?.data);
  });

  it("undoes edits of offers and claims", async () => {
    await meddle([...(await configMapsOf("offer")), ...(await configMapsOf("claim"))], spoil, (object) => object.data);
  });

  it("puts back the labels of grants, whose data cannot be edited", async () => {
    const grants = await configMapsOf("grant");
    await expect(spoil(grants[0])).rejects.toThrow("immutable");
    const misaddress = (grant) =>
      cluster.patch("ConfigMap", refOf(grant), { metadata: { labels: { [ROUTE.to]: "nobody" } } });
    await meddle(grants, misaddress, (grant) => grant.metadata.labels);
  });

  it("reports a spoilt host key, and makes a new one once its Secret is deleted", async () => {
    const [secret] = await children("Secret");
    await spoil(secret);
    await cluster.untilObject("GPUUnit", "stocked", ({ status }) => status.ssh.phase !== "Ready");
    await meddle([secret], remove, (each) => Object.keys(each?.data ?? {}));
    await cluster.untilObject("GPUUnit", "stocked", ({ status }) => status.ssh.hostKeyFingerprint);
  });

  it("keeps a protected volume from deletion, and does not seed it again after its record of the prepare is wiped", async () => {
    const [claim] = await children("PersistentVolumeClaim");
    await expect(remove(claim)).rejects.toThrow(/protect/i);
    const wipe = () =>
      cluster.patch(claim.kind, refOf(claim), { metadata: { annotations: { [STORAGE_ANNOTATION.progress]: null } } });
    await meddle([claim], wipe, ({ metadata }) => metadata.uid);
  });

  it.each([
    ["deleted", remove],
    ["scaled to zero", (each) => cluster.patch("Deployment", refOf(each), { spec: { replicas: 0 } })],
    ["given another image", (each) => cluster.patch("Deployment", refOf(each), IMAGE_PATCH)],
  ])("restores Deployments that were %s, each unit on its own slot", async (_, act) => {
    const { slot } = (await cluster.get("GPUUnit", "stocked")).status;
    const deployments = await children("Deployment");
    for (const { metadata } of deployments) residents.targets.add(metadata.name);
    await meddle(deployments, act, (each) => [each?.spec.replicas, each?.spec.template.spec.containers[0].image]);
    expect((await cluster.get("GPUUnit", "stocked")).status.slot).toBe(slot);
  });

  it("raises deleted guards again while their units wait for the GPU", async () => {
    await cluster.plane.scheduler.kill();
    await residents.arrive();
    // The pool guards a new slot, and later the unit does.
    for (const namespace of [STOCK, TENANT]) {
      const guards = () => cluster.list("Pod", { namespace, labels: LABEL.guard });
      const first = await cluster.until("guards", async () => (await guards()).length > 0 && guards());
      await Promise.all(first.map(remove));
      const isNew = (guard) => first.every(({ metadata }) => metadata.uid !== guard.metadata.uid);
      await cluster.until("new guards", async () => (await guards()).some(isNew));
    }
    await cluster.plane.scheduler.start();
    await residents.expectRecovery();
  });

  it("reports a prepare whose Job was deleted, and fills the volume only when asked again", async () => {
    const release = cluster.kubelets.on({ name: "storage-prepare" }, { hold: "finish" });
    await residents.arrive();
    const storage = `wave-${residents.wave}`;
    const job = await cluster.until("a running Job", async () =>
      (await cluster.list("Job")).find(({ status }) => status.ready),
    );
    await remove(job);
    await cluster.untilReason("GPUStorage", storage, "StoragePrepareFailed");
    release();
    await cluster.patch("GPUStorage", storage, { metadata: { annotations: { [ANNOTATION.recoveryNonce]: "1" } } });
    await residents.expectRecovery();
  });

  it("writes every wiped status again, and changes nothing else", async () => {
    const parents = (await Promise.all(PARENT_KINDS.map((kind) => cluster.list(kind)))).flat();
    const wipe = (parent) => cluster.patch(parent.kind, refOf(parent), { status: null }, { subresource: "status" });
    await Promise.all(parents.map(wipe));
    const audit = cluster.audit();
    await cluster.resync();
    await residents.untilCalm();
    expect(audit.writes().filter((call) => !call.resource.endsWith("/status"))).toEqual([]);

    await meddle(
      parents,
      (parent) => wipe(parent).then(() => cluster.resync()),
      ({ status }) => [status?.phase, status?.slot],
    );
  });

  function spoil(object) {
    const text = object.kind === "Secret" ? btoa("spoilt") : "spoilt";
    const spoilt = (map) => Object.fromEntries(Object.keys(map).map((key) => [key, text]));
    const patch = object.data ? { data: spoilt(object.data) } : { spec: { selector: spoilt(object.spec.selector) } };
    return cluster.patch(object.kind, refOf(object), patch);
  }
});
