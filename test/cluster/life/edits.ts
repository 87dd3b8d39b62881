import { expect, it } from "vitest";
import { anOnDemandUnit, aPool, aStorage, aUnit, TENANT } from "../../fixtures.ts";
import type { Cluster } from "../../harness/cluster.ts";
import { podOf, podsOf } from "../stock/scene.ts";
import { recordPods } from "./scene.ts";

const mounts = ["a", "b"].map((name) => ({ name, mountPath: `/mnt/${name}` }));
const port = { name: "http", port: 8080 };

const SAME_POD = {
  "the size, spelled another way": { gpu: 1, memory: "16384Mi" },
  "the default size of /dev/shm": { shmSize: "8Gi" },
  "the image that it had": { image: "python:3.12" },
  "mounts in another order": { storageMounts: mounts.toReversed() },
  "defaults of mounts and ports": {
    storageMounts: mounts.map((mount) => ({ ...mount, readOnly: false })),
    template: { ports: [{ ...port, protocol: "TCP" }], envs: [], args: [] },
  },
  "the default access": { access: { primaryPort: "http", scheme: "http" } },
  "Kubernetes' defaults": {
    restartPolicy: "Always",
    terminationGracePeriodSeconds: 30,
    template: { imagePullPolicy: "IfNotPresent" },
  },
  "empty lists and maps": { tolerations: [], nodeSelector: {}, volumes: [], podMetadata: { labels: {} } },
  "SSH that is off": { ssh: { enabled: false, username: "ada" } },
  "a far end": { expiresAt: "2999-01-01T00:00:00Z", maxLifetime: "1000h" },
};

export function editTests(cluster: Cluster) {
  it("edits that leave the pod as it is restart nothing, from stock or on demand", async () => {
    const pods = await recordPods(cluster, TENANT);
    const spec = (storages: string[]) => ({ mounts: storages, template: { command: ["serve"], ports: [port] } });
    await cluster.apply(
      aPool("stock", { image: "python:3.12" }),
      ...["a", "b"].map((name) => aStorage(name, { accessMode: "ReadWriteMany" })),
      aUnit("stocked", spec(["a", "b"])),
      anOnDemandUnit("direct", { ...spec(["a", "b"]), image: "python:3.12", memory: "16Gi" }),
    );
    const units = ["stocked", "direct"];
    for (const name of units) await cluster.untilReady("GPUUnit", name);

    for (const [edit, spec] of Object.entries(SAME_POD)) {
      for (const name of units) await cluster.patch("GPUUnit", name, { spec });
      for (const name of units) await cluster.untilReady("GPUUnit", name);
      expect.soft(pods("unit-").length, edit).toBe(2);
    }
    await cluster.settle();
    expect(pods("unit-").map(({ metadata }) => metadata.deletionTimestamp)).toEqual([undefined, undefined]);
  });

  it("an edited unit on demand starts its new pod only after the old one has ended, though GPUs are free", async () => {
    await cluster.apply(anOnDemandUnit("work", { image: "old:1" }));
    await cluster.untilReady("GPUUnit", "work");
    const release = cluster.kubelets.on({ image: "old:1" }, { hold: "stop" });
    await cluster.apply(anOnDemandUnit("work", { image: "new:1" }));
    await cluster.until("the old pod to be told to stop", async () =>
      (await podsOf(cluster, "work")).some(({ metadata }) => metadata.deletionTimestamp),
    );
    await cluster.settle();
    expect((await podsOf(cluster, "work")).filter(({ spec }) => spec.nodeName)).toHaveLength(1);

    release();
    await cluster.untilReady("GPUUnit", "work");
    expect((await podOf(cluster, "work")).spec.containers[0].image).toBe("new:1");
  });
}
