import { expect, it } from "vitest";
import { LABEL } from "../../../hooks/kube/labels.ts";
import { aPool, aStorage, aUnit, SEED } from "../../fixtures.ts";
import type { Json } from "../../harness/connection.ts";
import { SSH, type Tenants } from "./tenants.ts";

const namespace = "levels";

export function podSecurityTests(tenants: Tenants) {
  const { cluster } = tenants;

  const feature = ({ metadata: { labels, ownerReferences } }: Json) => {
    if (labels[LABEL.guard]) return "guard";
    if (ownerReferences[0].kind === "GPUUnit") return "SSH watcher";
    if (ownerReferences[0].kind === "Job") return `prepare ${labels[LABEL.storage]}`;
    if (labels[LABEL.unit]) return `unit ${labels[LABEL.unit]}`;
    return labels[LABEL.storage] ? "accessor" : `placeholder ${labels[LABEL.pool]}`;
  };

  /** Asks the API server whether it would admit the same pod at `restricted`. */
  const strictestLevel = ({ spec: { nodeName, ...spec } }: Json) =>
    cluster
      .request("POST", "/api/v1/namespaces/gpu-runtime-system/pods?dryRun=All", { metadata: { name: "copy" }, spec })
      .then(
        () => "restricted",
        (error) => (error.message.includes('violates PodSecurity "restricted') ? "baseline" : error.message),
      );

  it("admits every pod of ours under the tenant template, and at the level that the docs state", async () => {
    await tenants.add(namespace, "edit");
    const pods = new Map<string, Json>();
    const watch = await cluster.watch("Pod", { namespace }, (pod: Json) => pods.set(feature(pod), pod));
    const own = { image: "own:1", template: { command: ["serve"] } };
    const parents = [
      aPool("sleeping", { namespace, replicas: 2 }),
      aPool("command", { namespace, specName: "command", ...own }),
      aStorage("image", { namespace, prepare: SEED, accessor: { enabled: true } }),
      aStorage("copy", { namespace, prepare: { fromStorageName: "image" } }),
      aUnit("root", { namespace, ...own }),
      aUnit("user", { namespace, ...own, runAsUser: 1000, ssh: SSH, mounts: ["copy"] }),
    ];
    await cluster.apply(...parents);
    for (const { kind, metadata } of parents) await cluster.untilReady(kind, `${namespace}/${metadata.name}`);
    await cluster.until("the accessor and the SSH watcher", () => pods.has("accessor") && pods.has("SSH watcher"));
    watch.stop();

    const levels = await Promise.all([...pods].map(async ([name, pod]) => [name, await strictestLevel(pod)]));
    expect(Object.fromEntries(levels)).toEqual({
      guard: "restricted",
      accessor: "restricted",
      "SSH watcher": "restricted",
      "placeholder sleeping": "restricted",
      "placeholder command": "baseline",
      "unit user": "restricted",
      "unit root": "baseline",
      "prepare image": "baseline",
      "prepare copy": "baseline",
    });
    // A full node admits a guard only if the LimitRange has left its requests at zero.
    expect(pods.get("guard").spec.containers[0].resources.requests).toMatchObject({ cpu: "0", memory: "0" });
  });

  it("lets a namespace full of pools, units, storages and their grants be deleted", async () => {
    await cluster.delete("Namespace", namespace);
    await cluster.untilGone("Namespace", namespace);
  });
}
