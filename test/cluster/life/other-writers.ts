import { expect, it } from "vitest";
import { anOnDemandUnit, aPool, aStorage, aUnit, SEED, TENANT } from "../../fixtures.ts";
import type { Cluster } from "../../harness/cluster.ts";
import { podOf } from "../stock/scene.ts";
import { SSH } from "../tenants/tenants.ts";
import { Admission } from "./admission.ts";
import { recordPods, restart, uidsOf, writesAtRest } from "./scene.ts";

const GPU = "nvidia.com/gpu";
const DIGEST = `@sha256:${"a".repeat(64)}`;
const images = (image: string) => `given.map(c, Container{name: c.name, image: ${image}})`;

const MUTATIONS = {
  pinned: { containers: images(`c.image.contains('@') ? c.image : c.image + '${DIGEST}'`), mark: DIGEST },
  mirrored: { containers: images("c.image.startsWith('mirror/') ? c.image : 'mirror/' + c.image"), mark: "mirror/" },
  injected: { containers: "[Container{name: 'agent', image: 'agent:1'}]", mark: "agent:1" },
};

const containersOf = ({ spec }) => [...(spec.initContainers ?? []), ...spec.containers];

export function otherWriterTests(cluster: Cluster) {
  /** A unit from stock with SSH, on a storage with a prepare and an accessor: every kind of pod that we make. */
  async function startEverything(namespace: string) {
    await cluster.apply(
      aStorage("data", { namespace, prepare: SEED, accessor: { enabled: true } }),
      aUnit("work", { namespace, image: "app:1", mounts: ["data"], ssh: SSH }),
    );
    await cluster.untilReady("GPUUnit", `${namespace}/work`);
    await cluster.untilObject("GPUUnit", `${namespace}/work`, ({ status }) => status.ssh.phase === "Ready");
    await cluster.untilObject("GPUStorage", `${namespace}/data`, ({ status }) => status.accessor.phase === "Ready");
  }

  it("under policies that pin images, rewrite registries or add a sidecar, nothing is written at rest", async () => {
    for (const [namespace, { containers }] of Object.entries(MUTATIONS)) {
      const admission = new Admission(cluster, await cluster.namespace(namespace));
      for (const resource of ["deployments", "jobs", "pods"] as const) await admission.mutate(resource, containers);
      await cluster.apply(aPool("own", { namespace, replicas: 2 }));
    }
    const running = () => cluster.list("Pod", { fields: "status.phase=Running" });
    await Promise.all(Object.keys(MUTATIONS).map(startEverything));
    await cluster.settle();
    const before = await running();
    for (const pod of before) expect(JSON.stringify(pod.spec)).toContain(MUTATIONS[pod.metadata.namespace].mark);

    expect(await writesAtRest(cluster)).toEqual([]);
    expect(uidsOf(await running())).toEqual(uidsOf(before));

    await cluster.patch("GPUUnit", "pinned/work", { spec: { image: "app:2" } });
    await cluster.untilReady("GPUUnit", "pinned/work");
    expect((await running()).map(({ spec }) => spec.containers[0].image)).toContain(`app:2${DIGEST}`);
    expect(await writesAtRest(cluster)).toEqual([]);
  });

  it("a mutating policy that arrives later restarts nothing", async () => {
    const namespace = await cluster.namespace("pinned-later");
    await cluster.apply(aPool("stock"));
    await startEverything(namespace);
    await cluster.settle();
    const before = uidsOf([await podOf(cluster, "work")]);
    await new Admission(cluster, namespace).mutate("deployments", MUTATIONS.pinned.containers);
    expect(await writesAtRest(cluster)).toEqual([]);
    expect(uidsOf([await podOf(cluster, "work")])).toEqual(before);
  });

  it("units and prepares ask both autoscalers to leave them alone, unless the user says otherwise", async () => {
    const keep = { "karpenter.sh/do-not-disrupt": "true", "cluster-autoscaler.kubernetes.io/safe-to-evict": "false" };
    const move = { "karpenter.sh/do-not-disrupt": "false", "cluster-autoscaler.kubernetes.io/safe-to-evict": "true" };
    const pods = await recordPods(cluster, TENANT);
    await cluster.apply(
      aPool("stock"),
      aStorage("data", { prepare: SEED }),
      aUnit("stocked"),
      anOnDemandUnit("run", { restartPolicy: "Never" }),
      anOnDemandUnit("movable", { podMetadata: { annotations: move } }),
    );
    const expected = { "unit-stocked": keep, "unit-run": keep, "storage-prepare": keep, "unit-movable": move };
    for (const [prefix, annotations] of Object.entries(expected)) {
      const { metadata } = await cluster.until(`a pod of ${prefix}`, () => pods(prefix)[0]);
      expect(metadata.annotations, prefix).toMatchObject(annotations);
    }
  });

  it.each([
    { has: "a minimum", namespace: "minimum", limit: { min: { cpu: "100m", memory: "128Mi" } } },
    { has: "a ratio", namespace: "ratio", limit: { maxLimitRequestRatio: { cpu: "2", memory: "2" } } },
    {
      has: "a default GPU",
      namespace: "default-gpu",
      limit: { default: { [GPU]: "1" }, defaultRequest: { [GPU]: "1" } },
    },
  ])(
    "under a LimitRange with $has, every pod starts, and only the workload has a GPU",
    async ({ namespace, limit }) => {
      await cluster.namespace(namespace);
      const limits = [{ type: "Container", ...limit }];
      await cluster.apply({ kind: "LimitRange", metadata: { namespace, name: "limits" }, spec: { limits } });
      const pods = await recordPods(cluster, namespace);
      await cluster.apply(aPool("stock", { cpu: 4 }));
      await startEverything(namespace);
      await restart(cluster, `${namespace}/work`);

      for (const prefix of ["guard-", "ssh-watcher-", "storage-prepare-", "storage-accessor-"]) {
        expect(pods(prefix), prefix).not.toEqual([]);
      }
      const withGpu = pods()
        .flatMap(containersOf)
        .filter(({ resources }) => Number(resources.limits?.[GPU] ?? 0) > 0);
      // The first pod, and the restarted one.
      expect(withGpu.map(({ name, resources }) => [name, resources.limits[GPU]])).toEqual([
        ["runtime-worker", "1"],
        ["runtime-worker", "1"],
      ]);
    },
  );
}
