import { expect, it } from "vitest";
import { installYaml } from "../../../cli/install/render.ts";
import type { Cluster } from "../../harness/cluster.ts";
import { conditionOf } from "../../harness/index.ts";
import { PVC, sceneIn, seed } from "./scene.ts";

const CRD = "gpustorages.runtime.lokiwager.io";

async function protectedScene(cluster: Cluster, namespace: string) {
  const scene = await sceneIn(cluster, namespace);
  await scene.storage({ deletionProtection: true, prepare: seed() });
  await scene.ready();
  await scene.shows((storage) => conditionOf(storage, "Protected").status === "True");
  const { uid } = (await scene.claim()).metadata;
  const expectIntact = async () => {
    const { metadata, status } = await scene.claim();
    expect([metadata.uid, metadata.deletionTimestamp, status.phase]).toEqual([uid, undefined, "Bound"]);
  };
  return { ...scene, expectIntact };
}

export function guardTests(cluster: Cluster) {
  it("refuses to delete a mounted storage and names the unit, but lets its namespace go", async () => {
    const scene = await sceneIn(cluster, "mounted");
    await scene.storage({ prepare: seed(), accessor: { enabled: true } });
    await scene.unit("notebook");
    await cluster.untilReady("GPUUnit", scene.ref("notebook"));
    await scene.shows(({ status }) => status.mountedBy);
    await expect(cluster.delete("GPUStorage", scene.ref())).rejects.toThrow("mounted by GPUUnit notebook.");
    await cluster.delete("Namespace", "mounted");
    await cluster.untilGone("Namespace", "mounted");
  });

  it("refuses to prune a protected storage or to delete its PVC, until protection is lifted", async () => {
    const scene = await protectedScene(cluster, "pruned");
    await expect(cluster.delete("GPUStorage", scene.ref(), { propagationPolicy: "Foreground" })).rejects.toThrow(
      "set spec.deletionProtection to false",
    );
    await expect(cluster.delete(PVC, scene.ref())).rejects.toThrow("protected GPUStorage");
    await scene.expectIntact();

    await scene.edit({ deletionProtection: false });
    await cluster.until("the deletion to be allowed", () => cluster.delete("GPUStorage", scene.ref()).then(() => true));
    await cluster.untilGone(PVC, scene.ref());
  });

  it("refuses to delete the namespace of a protected storage, and names the storage", async () => {
    const scene = await protectedScene(cluster, "precious");
    // The API server looks for the kinds that policies refer to only every 30 s.
    await cluster.until("the policy to know the kind", async () => {
      const { stderr } = await cluster.tryKubectl(["delete", "namespace", "precious", "--dry-run=server"]);
      return stderr.includes("Forbidden");
    });
    await expect(cluster.delete("Namespace", "precious")).rejects.toThrow("holds the protected GPUStorage data");
    await scene.expectIntact();
  });
}

/** These take the product off the cluster, so they run last. */
export function uninstallTests(cluster: Cluster) {
  it("keeps every volume when the install is deleted, and a protected one even without its CRD", async () => {
    const scene = await protectedScene(cluster, "uninstalled");
    await scene.storage({}, "plain");
    await scene.ready("plain");
    const input = await installYaml({ hooksUrl: cluster.hooksUrl });
    const { stderr } = await cluster.tryKubectl(["delete", "--wait=false", "-f", "-"], { input });
    expect(stderr).toContain("deletes every GPUStorage");
    expect((await cluster.get("CustomResourceDefinition", CRD)).metadata).not.toHaveProperty("deletionTimestamp");
    expect((await scene.claim("plain")).metadata).not.toHaveProperty("deletionTimestamp");
    await scene.expectIntact();

    await cluster.kubectl(["apply", "-k", "manifests/storage"]);
    await cluster.until("the policies to be back", async () => {
      const refusal = await cluster.tryKubectl(["delete", "pvc", "data", "-n", "uninstalled", "--dry-run=server"]);
      return refusal.stderr.includes("protected GPUStorage");
    });
    await cluster.kubectl(["annotate", "crd", CRD, "runtime.lokiwager.io/allow-deletion=true"]);
    await cluster.kubectl(["delete", "crd", CRD]);
    await cluster.untilGone(PVC, scene.ref("plain"));
    await scene.expectIntact();
  });
}
