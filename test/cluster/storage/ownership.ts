import { expect, it } from "vitest";
import type { Cluster } from "../../harness/cluster.ts";
import { conditionOf } from "../../harness/index.ts";
import { messageOf, PVC, sceneIn, seed } from "./scene.ts";

const somebodysClaim = (namespace: string) => ({
  kind: PVC,
  metadata: { namespace, name: "data", annotations: { note: "mine" } },
  spec: { accessModes: ["ReadWriteOnce"], resources: { requests: { storage: "1Gi" } } },
});

export function ownershipTests(cluster: Cluster) {
  it("explains growth that the class refuses, allows the undo, grows where it can, and refuses to shrink", async () => {
    const scene = await sceneIn(cluster, "resize");
    await scene.storage({ storageClassName: "fixed" });
    await scene.storage({}, "elastic");
    await Promise.all([scene.ready(), scene.ready("elastic")]);
    const uids = async () => [(await scene.claim()).metadata.uid, (await scene.claim("elastic")).metadata.uid];
    const before = await uids();

    await scene.edit({ size: "2Gi" });
    const refused = await scene.shows((storage) => conditionOf(storage, "Resized").status === "False");
    expect(messageOf(refused, "Resized")).toContain("StorageClass fixed does not allow volume expansion");
    expect(refused.status.phase).toBe("Ready");
    await scene.edit({ size: "1Gi" });
    await scene.shows((storage) => conditionOf(storage, "Resized").status === "True");

    await scene.edit({ size: "2Gi" }, "elastic");
    await scene.shows(({ status }) => status.capacity === "2Gi", "elastic");
    await expect(scene.edit({ size: "1Gi" }, "elastic")).rejects.toThrow("cannot shrink");
    expect(await uids()).toEqual(before);
  });

  it("never seeds, resizes or deletes somebody's PVC of the same name", async () => {
    const scene = await sceneIn(cluster, "foreign");
    await cluster.create(somebodysClaim("foreign"));
    const before = await cluster.untilObject(PVC, scene.ref(), ({ status }) => status.phase === "Bound");
    await scene.storage({ size: "5Gi", prepare: seed(), accessor: { enabled: true } });
    await scene.says("ClaimNotOwned");
    await cluster.delete("GPUStorage", scene.ref(), { propagationPolicy: "Foreground" });
    await cluster.untilGone("GPUStorage", scene.ref());
    expect(await scene.claim()).toEqual(before);
    expect(scene.preparePods.size).toBe(0);
  });

  it("borrows and then adopts a PVC by the commands in its status, and seeds it neither time", async () => {
    const scene = await sceneIn(cluster, "adoption");
    const { metadata } = await cluster.create(somebodysClaim("adoption"));
    await scene.storage({ size: "2Gi", prepare: seed() });
    await scene.obey(await scene.says("ClaimNotOwned"));
    const borrowing = await scene.ready();
    expect(conditionOf(borrowing, "Prepared").reason).toBe("StoragePrepareSkipped");
    expect(borrowing.status.capacity).toBe("1Gi");

    await scene.obey(borrowing);
    await scene.shows(({ status }) => status.capacity === "2Gi");
    expect((await scene.claim()).metadata).toMatchObject({ uid: metadata.uid, annotations: { note: "mine" } });
    expect(scene.preparePods.size).toBe(0);
    await cluster.delete("GPUStorage", scene.ref());
    await cluster.untilGone(PVC, scene.ref());
  });

  it("leaves a PVC behind whose owner label has been taken off", async () => {
    const scene = await sceneIn(cluster, "release");
    await scene.storage({ prepare: seed() });
    await scene.ready();
    await cluster.kubectl(["label", "pvc", "data", "-n", "release", "controller-uid-"]);
    await scene.shows((storage) => messageOf(storage).includes("does not own its PVC"));
    await cluster.delete("GPUStorage", scene.ref(), { propagationPolicy: "Foreground" });
    await cluster.untilGone("GPUStorage", scene.ref());
    expect((await scene.claim()).metadata).not.toHaveProperty("deletionTimestamp");
  });

  it("keeps a clone of its PVC that has the owner label, and says how to free it", async () => {
    const scene = await sceneIn(cluster, "cloned");
    await scene.storage();
    await scene.ready();
    const { metadata, spec } = somebodysClaim("cloned");
    const { labels } = (await scene.claim()).metadata;
    await cluster.create({ kind: PVC, metadata: { ...metadata, name: "clone", labels }, spec });
    await scene.obey(await scene.shows((storage) => messageOf(storage).includes("PVC clone")));
    await cluster.untilObject(PVC, scene.ref("clone"), (clone) => !clone.metadata.ownerReferences?.length);
    await cluster.delete("GPUStorage", scene.ref(), { propagationPolicy: "Foreground" });
    await cluster.untilGone("GPUStorage", scene.ref());
    expect((await scene.claim("clone")).metadata).not.toHaveProperty("deletionTimestamp");
  });

  it("uses a restored PVC as it is, before and after adopting it", async () => {
    const original = await sceneIn(cluster, "backed-up");
    const { spec } = await original.storage({ prepare: seed() });
    await original.ready();
    const { labels, annotations } = (await original.claim()).metadata;
    const ours = Object.entries(annotations).filter(([key]) => !key.includes("kubernetes.io/"));

    const scene = await sceneIn(cluster, "restored");
    const metadata = { namespace: "restored", name: "data", labels, annotations: Object.fromEntries(ours) };
    const restored = await cluster.create({ ...somebodysClaim("restored"), metadata });
    await scene.storage(spec);
    await scene.unit("reader");
    await cluster.untilReady("GPUUnit", scene.ref("reader"));
    const storage = await scene.ready();
    expect(storage.status.prepare.phase).toBe("Succeeded");

    await scene.obey(storage);
    await scene.shows((adopted) => messageOf(adopted) === "The volume is ready.");
    expect((await scene.claim()).metadata.uid).toBe(restored.metadata.uid);
    expect(scene.preparePods.size).toBe(0);
  });

  it("reports a deleted PVC as lost, even with its status wiped, until a restored one is adopted", async () => {
    const scene = await sceneIn(cluster, "lost");
    await scene.storage({ prepare: seed() });
    await scene.ready();
    await cluster.delete(PVC, scene.ref());
    await cluster.untilGone(PVC, scene.ref());
    await scene.shows((storage) => messageOf(storage).includes("has been deleted"));
    await cluster.patch("GPUStorage", scene.ref(), { status: null }, { subresource: "status" });
    await scene.edit({ size: "2Gi" });
    const lost = await scene.says("StorageClaimLost");
    expect(await scene.claim()).toBeUndefined();

    await cluster.create(somebodysClaim("lost"));
    await scene.obey(lost);
    await scene.ready();
    expect(scene.preparePods.size).toBe(1);
  });

  it("gets a PVC that was deleted while in use back onto its volume, by the documented steps", async () => {
    const scene = await sceneIn(cluster, "rescue");
    await scene.storage({ prepare: seed(), accessor: { enabled: true } });
    await scene.running(scene.helpers("accessor"));
    const { volumeName } = (await scene.claim()).spec;
    await cluster.delete(PVC, scene.ref());
    expect(messageOf(await scene.says("StorageClaimLost"))).toContain(`Retain on PersistentVolume ${volumeName}`);

    await cluster.patch("PersistentVolume", volumeName, { spec: { persistentVolumeReclaimPolicy: "Retain" } });
    await scene.edit({ accessor: { enabled: false } });
    await cluster.untilObject("PersistentVolume", volumeName, ({ status }) => status.phase === "Released");
    await cluster.patch("PersistentVolume", volumeName, { spec: { claimRef: { uid: null } } });
    const { metadata, spec } = somebodysClaim("rescue");
    const labels = { "runtime.lokiwager.io/storage": "data" };
    await cluster.create({ kind: PVC, metadata: { ...metadata, labels }, spec: { ...spec, volumeName } });
    await scene.ready();
    expect(scene.preparePods.size).toBe(1);
  });

  it.each(["Background", "Foreground"])(
    "gives a storage that is deleted (%s) and at once created again a volume of its own",
    async (propagationPolicy) => {
      const scene = await sceneIn(cluster, `again-${propagationPolicy.toLowerCase()}`);
      const spec = { prepare: seed(), accessor: { enabled: true } };
      await scene.storage(spec);
      await scene.shows(({ status }) => status?.accessor.phase === "Ready");
      const first = await scene.claim();
      const letGo = cluster.kubelets.on(scene.helpers("accessor"), { hold: "stop" });
      await cluster.delete("GPUStorage", scene.ref(), { propagationPolicy });
      if (propagationPolicy === "Foreground") {
        await scene.shows(
          (storage) => messageOf(storage).includes("being deleted") && storage.status.phase === "Pending",
        );
        letGo();
        await cluster.untilGone("GPUStorage", scene.ref());
      }
      await scene.storage(spec);
      if (propagationPolicy === "Background") {
        await scene.shows((storage) => messageOf(storage).includes("belongs to a deleted storage"));
        letGo();
      }
      await scene.shows(({ status }) => status?.phase === "Ready" && status.accessor.phase === "Ready");
      expect((await scene.claim()).metadata.uid).not.toBe(first.metadata.uid);
      expect(scene.preparePods.size).toBe(2);
    },
  );
}
