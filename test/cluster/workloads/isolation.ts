import { expect, it } from "vitest";
import { ANNOTATION, LABEL, ROUTE, volumeRoute } from "../../../hooks/kube/labels.ts";
import { aStorage } from "../../fixtures.ts";
import type { Cluster } from "../../harness/cluster.ts";
import type { Json } from "../../harness/connection.ts";
import { conditionOf } from "../../harness/index.ts";
import { Scene } from "./scene.ts";

const GPUS_OFF = { name: "NVIDIA_VISIBLE_DEVICES", value: "void" };
const ALL_GPUS = { data: { NVIDIA_VISIBLE_DEVICES: "all" } };
const envFrom = [{ configMapRef: { name: "settings" } }];
const initContainers = [
  { name: "fetch", image: "cuda:13", envFrom },
  { name: "proxy", image: "cuda:13", envFrom, restartPolicy: "Always" },
];

export function isolationTests(cluster: Cluster) {
  it.each([
    ["Always", "violates PodSecurity"],
    ["Never", "A quota or a policy may refuse it"],
  ])("gains no capability that Pod Security forbids (restartPolicy %s)", async (policy, message) => {
    const scene = await Scene.open(cluster, `privilege-${policy.toLowerCase()}`);
    const adding = (name: string) => ({
      restartPolicy: policy,
      template: { securityContext: { capabilities: { add: [name] } } },
    });
    await expect(scene.apply(adding("SYS_ADMIN"))).rejects.toThrow("could reach the node's devices");
    await scene.apply(adding("SYS_PTRACE"));
    await scene.untilSays(message);
    expect(scene.podsEver()).toEqual([]);
    await scene.kubectl("delete", "gpuunit/work");
  });

  it("runs init containers with no more privilege than the workload, so under `restricted` too", async () => {
    const scene = await Scene.open(cluster, "restricted");
    await cluster.namespace("restricted", { "pod-security.kubernetes.io/enforce": "restricted" });
    await scene.create("ConfigMap", "settings");
    const { spec } = await scene.start({ runAsUser: 1234, initContainers });
    for (const { securityContext } of spec.initContainers) {
      expect(securityContext).toEqual(spec.containers[0].securityContext);
    }
  });

  it("puts none of our labels and annotations on a pod or a PVC", async () => {
    const scene = await Scene.open(cluster, "labels", { replicas: 0 });
    const spec = { accessModes: ["ReadWriteOnce"], resources: { requests: { storage: "1Gi" } } };
    const labels = [...Object.values(LABEL), ...Object.values(ROUTE), volumeRoute("data"), "controller-uid"];
    for (const metadata of [
      ...labels.map((key) => ({ labels: { [key]: "x" } })),
      ...Object.values(ANNOTATION).map((key) => ({ annotations: { [key]: "x" } })),
    ]) {
      const volumes = [{ name: "fast", ephemeral: { volumeClaimTemplate: { metadata, spec } } }];
      for (const fields of [{ podMetadata: metadata }, { volumes }]) {
        await expect(scene.apply(fields), JSON.stringify(fields)).rejects.toThrow("use a key of your own");
      }
    }
  });

  it("cannot leave the slot's node by affinity, or outgrow the slot with a sidecar", async () => {
    const scene = await Scene.open(cluster, "placement", { cpu: 4 });
    const nodeSelectorTerms = [{ matchExpressions: [{ key: "gpu", operator: "Exists" }] }];
    const affinity = { nodeAffinity: { requiredDuringSchedulingIgnoredDuringExecution: { nodeSelectorTerms } } };
    const sidecar = (cpu: number) => [
      { name: "proxy", image: "proxy:1", restartPolicy: "Always", resources: { requests: { cpu, memory: "1Gi" } } },
    ];
    await scene.apply({ initContainers: sidecar(5) });
    await scene.until("NoSlotFits");
    const { spec } = await scene.start({ initContainers: sidecar(1) });
    expect(spec.containers[0].resources.requests).toMatchObject({ cpu: "3", memory: "7Gi" });

    await scene.edit({ affinity, image: "moved:1" });
    await scene.untilSays("affinity");
    await scene.resync();
    expect(scene.podsEver().filter(({ spec }) => spec.nodeName === "shared")).toEqual([]);
  });

  it("sees no GPU from an init container, a sidecar or a unit without one, whatever envFrom holds", async () => {
    const namespace = await cluster.namespace("no-gpu");
    await cluster.create({ kind: "ConfigMap", metadata: { namespace, name: "settings" }, ...ALL_GPUS });
    const scene = await Scene.open(cluster, namespace);
    const withGpu = await scene.start({ initContainers });
    const without = await scene.start({ specName: "on-demand", memory: "1Gi", template: { envFrom } }, "cpu");
    // A container's env wins over its envFrom.
    for (const { env, resources } of [...withGpu.spec.initContainers, ...without.spec.containers]) {
      expect(env).toContainEqual(GPUS_OFF);
      expect(JSON.stringify(resources)).not.toContain("nvidia.com/gpu");
    }

    const greedy = [{ name: "fetch", image: "cuda:13", resources: { limits: { "nvidia.com/gpu": 1 } } }];
    await expect(scene.apply({ initContainers: greedy })).rejects.toThrow("nvidia.com/gpu");
    const prefixed = [{ prefix: "NVIDIA_", ...envFrom[0] }];
    await expect(scene.apply({ template: { envFrom: prefixed } })).rejects.toThrow("NVIDIA_VISIBLE_DEVICES");
  });

  it("sees no further GPU through envFrom, even where admission lets the key in", async () => {
    const scene = await Scene.open(cluster, "more-gpus");
    await scene.unlabel();
    await scene.create("ConfigMap", "settings");
    const first = await scene.start({ template: { envFrom } });
    await scene.tenant.patch("ConfigMap", scene.ref("settings"), ALL_GPUS);
    expect(conditionOf(await scene.until("ReferenceNotReady")).message).toContain("NVIDIA_VISIBLE_DEVICES");
    await cluster.untilGone("Pod", scene.ref(first.metadata.name));
    await scene.restart();
    await scene.resync();
    expect(scene.podsEver()).toHaveLength(1);

    await scene.tenant.patch("ConfigMap", scene.ref("settings"), { data: null });
    await scene.until("UnitReady");
  });

  it("does not get past a storage's one holder by naming its PVC", async () => {
    const scene = await Scene.open(cluster, "holder");
    const volumes: Json[] = [{ name: "data", persistentVolumeClaim: { claimName: "data" } }];
    await scene.apply({ specName: "on-demand", memory: "1Gi", volumes });
    await scene.until("ReferenceNotReady");
    await scene.tenant.apply(aStorage("data", { namespace: "holder" }));
    await scene.start({ mounts: ["data"] }, "owner");
    expect(conditionOf(await scene.untilSays("storageMounts")).reason).toBe("ReferenceNotReady");
    expect(scene.podsEver()).toEqual([]);
  });
}
