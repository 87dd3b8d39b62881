import { readFileSync } from "node:fs";
import { beforeAll, expect, it } from "vitest";
import { packagePath } from "../../cli/package-path.ts";
import { podOf } from "../cluster/stock/scene.ts";
import { anOnDemandUnit, aStorage, TENANT } from "../fixtures.ts";
import { objectsIn } from "../harness/client.ts";
import { conditionOf, describeCluster } from "../harness/index.ts";
import { BUSYBOX_IMAGE } from "../harness/real-node/stand-ins.ts";
import { aDriverClass, addSnapshotKinds, CSI_PROGRAMS, LARGEST_GIB, startCsiDriver } from "./csi-driver.ts";

const options = { realNode: true, programs: CSI_PROGRAMS, prepare: addSnapshotKinds };

describeCluster("storages on the CSI host-path driver", options, (cluster) => {
  const onDriver = (name, fields = {}) => aStorage(name, { storageClassName: "csi", ...fields });
  const seed = {
    fromImage: BUSYBOX_IMAGE.name,
    command: ["sh", "-c", "head -c 3000000 /dev/urandom > /workspace/weights"],
  };

  /** Starts a unit that has the storage's name and mounts it, and is not root. */
  async function mount(name) {
    const template = { command: ["sh", "-c", "trap exit TERM; sleep 2147483647 & wait"] };
    await cluster.apply(anOnDemandUnit(name, { memory: "64Mi", runAsUser: 1234, template, mounts: [name] }));
    await cluster.untilReady("GPUUnit", name, 300);
  }
  const shell = async (name, line) => {
    const { metadata } = await podOf(cluster, name);
    return cluster.kubectl([
      "exec",
      `--namespace=${TENANT}`,
      metadata.name,
      "--",
      "sh",
      "-ec",
      `cd /mnt/${name}; ${line}`,
    ]);
  };
  const contents = (name) => shell(name, "sha256sum *");
  const untilResize = (name, reason) =>
    cluster.untilObject(
      "GPUStorage",
      name,
      (each) =>
        each.status.observedGeneration === each.metadata.generation && conditionOf(each, "Resized")?.reason === reason,
      300,
    );
  const untilSays = (name, words) =>
    cluster.untilObject("GPUStorage", name, (each) => conditionOf(each)?.message.includes(words));

  beforeAll(async () => {
    await startCsiDriver(cluster);
    await cluster.apply(
      aDriverClass("csi"),
      aDriverClass("csi-late", { volumeBindingMode: "WaitForFirstConsumer" }),
      aDriverClass("csi-fixed", { allowVolumeExpansion: false }),
    );
  });

  it("provisions and fills a volume", async () => {
    await cluster.apply(onDriver("source", { prepare: seed }));
    await mount("source");
    expect(await shell("source", "echo first > notes; wc -c < weights")).toBe("3000000\n");
    const { spec } = await cluster.get("PersistentVolumeClaim", "source");
    expect((await cluster.get("PersistentVolume", spec.volumeName)).spec.csi.driver).toBe("hostpath.csi.k8s.io");
  });

  it("grows it while it is mounted", async () => {
    const before = [(await podOf(cluster, "source")).metadata.uid, await contents("source")];
    await cluster.patch("GPUStorage", "source", { spec: { size: "2Gi" } });
    expect((await untilResize("source", "StorageResized")).status.capacity).toBe("2Gi");
    expect([(await podOf(cluster, "source")).metadata.uid, await contents("source")]).toEqual(before);
  });

  it("restores the manual's snapshot, as it was when it was taken", async () => {
    const section = readFileSync(packagePath("docs/backup.md"), "utf8").split("## With volume snapshots")[1];
    const [snapshot, restored] = objectsIn(/```yaml\n(.*?)```/s.exec(section)[1].replaceAll("model-cache", "source"));
    const taken = await contents("source");
    await cluster.apply(snapshot);
    await cluster.untilObject("VolumeSnapshot", snapshot.metadata.name, ({ status }) => status?.readyToUse);
    await shell("source", "echo second > notes");

    await cluster.apply({ ...restored, spec: { ...restored.spec, size: "2Gi", storageClassName: "csi" } });
    await mount(restored.metadata.name);
    expect(await contents(restored.metadata.name)).toBe(taken);
    expect(await contents("source")).not.toBe(taken);
  });

  it.each(["csi", "csi-late"])("clones it into the class %s, and the two then differ", async (kind) => {
    const name = `clone-${kind}`;
    const prepare = { fromStorageName: "source", copyMethod: "Clone" };
    await cluster.apply(onDriver(name, { size: "2Gi", storageClassName: kind, prepare }));
    await mount(name);
    const original = await contents("source");
    expect(await contents(name)).toBe(original);
    expect((await cluster.get("PersistentVolumeClaim", name)).spec.dataSource.name).toBe("source");

    await shell(name, "echo third > notes");
    expect(await contents("source")).toBe(original);
  });

  it("says that a class cannot grow, and is content once the size is set back", async () => {
    await cluster.apply(onDriver("fixed", { storageClassName: "csi-fixed" }));
    await untilResize("fixed", "StorageResized");
    await cluster.patch("GPUStorage", "fixed", { spec: { size: "2Gi" } });
    const refused = conditionOf(await untilResize("fixed", "StorageResizeRefused"), "Resized");
    expect(refused.message).toContain("csi-fixed does not allow volume expansion");

    await cluster.patch("GPUStorage", "fixed", { spec: { size: "1Gi" } });
    await untilResize("fixed", "StorageResized");
  });

  it("gives the driver's words when it refuses to grow, and undoes that without lowering the PVC's request", async () => {
    await cluster.patch("GPUStorage", "source", { spec: { size: `${LARGEST_GIB + 1}Gi` } });
    const refused = conditionOf(await untilResize("source", "StorageResizeRefused"), "Resized");
    expect(refused.message).toContain("exceeds maximum allowed");

    // Kubernetes before 1.32 would refuse a lower request.
    await cluster.patch("GPUStorage", "source", { spec: { size: "2Gi" } });
    await untilResize("source", "StorageResized");
    const { spec } = await cluster.get("PersistentVolumeClaim", "source");
    expect(spec.resources.requests.storage).toBe(`${LARGEST_GIB + 1}Gi`);
  });

  it("grows and protects a clone like any other volume", async () => {
    await cluster.patch("GPUStorage", "clone-csi", { spec: { size: "3Gi", deletionProtection: true } });
    const storage = await untilResize("clone-csi", "StorageResized");
    expect([storage.status.capacity, conditionOf(storage, "Protected").status]).toEqual(["3Gi", "True"]);
  });

  it("waits for a snapshot that does not exist, and names it", async () => {
    await cluster.apply(onDriver("orphan", { prepare: { fromSnapshot: "missing" } }));
    expect((await untilSays("orphan", "VolumeSnapshot missing")).status.phase).not.toBe("Ready");
  });

  it("says that a clone is smaller than its source", async () => {
    await cluster.apply(onDriver("small", { size: "1Mi", prepare: { fromStorageName: "fixed", copyMethod: "Clone" } }));
    expect((await untilSays("small", "1Gi")).status.phase).not.toBe("Ready");
  });

  // This class's provisioner passes over a dataSource, as any that is not a CSI driver does.
  it("never calls a volume a clone that its class could not clone", async () => {
    const prepare = { fromStorageName: "fixed", copyMethod: "Clone" };
    await cluster.apply(aStorage("foreign", { storageClassName: "standard", prepare }));
    expect((await untilSays("foreign", "no CSIDriver")).status.phase).toBe("Failed");
    expect(await cluster.get("PersistentVolumeClaim", "foreign")).toBeUndefined();
  });
});
