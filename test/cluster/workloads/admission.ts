import { expect, it } from "vitest";
import type { Cluster } from "../../harness/cluster.ts";
import { run } from "../../harness/process.ts";
import { refusedBy, Scene } from "./scene.ts";

const RESTARTED_AT = "kubectl.kubernetes.io/restartedAt";
const ALL_GPUS = { NVIDIA_VISIBLE_DEVICES: "all" };

export function admissionTests(cluster: Cluster) {
  const rollout = ({ namespace }: Scene, verb: string, name = "unit-work", as?) =>
    cluster.tryKubectl(["rollout", verb, `deployment/${name}`, "-n", namespace], { as });

  /** Runs the command that a refusal ends with. */
  function follow(refusal: string) {
    const env = {
      PATH: `${cluster.plane.binaries}:${process.env.PATH}`,
      KUBECONFIG: cluster.kubeconfig,
      KUBECACHEDIR: cluster.host.path("kubectl"),
    };
    expect(refusal).toMatch(refusedBy("workloads"));
    return run(["sh", "-ec", refusal.slice(refusal.lastIndexOf("kubectl "))], { env });
  }

  it("refuses anybody's rollout restart and pause of a unit, with commands that work", async () => {
    const scene = await Scene.open(cluster, "rollout");
    const first = await scene.start();
    const refusal = await rollout(scene, "restart");
    expect(await rollout(scene, "restart", "unit-work", scene.tenant)).toEqual(refusal);
    await follow(refusal.stderr);
    await scene.pod("work", first);

    await follow((await rollout(scene, "pause")).stderr);
    await scene.until("Suspended");
    expect(scene.podsEver()).toHaveLength(2);
  });

  it("refuses to undo the rollout of a unit's failing edit", async () => {
    const scene = await Scene.open(cluster, "undo");
    await scene.start({ image: "good:1" });
    cluster.kubelets.on({ namespace: "undo", image: "typo:1" }, { fail: "ImagePull" });
    await scene.edit({ image: "typo:1" });
    await scene.until("PodStartupFailed");
    expect((await rollout(scene, "undo")).stderr).toContain("kubectl edit -n undo gpuunit work");
    await scene.start({ image: "good:1" });
  });

  it("leaves the rollouts of other Deployments alone", async () => {
    const scene = await Scene.open(cluster, "own-rollout", { replicas: 0 });
    await scene.kubectl("create", "deployment", "own", "--image=own:1");
    await cluster.untilObject("Deployment", scene.ref("own"), ({ status }) => status.readyReplicas);
    await scene.kubectl("rollout", "restart", "deployment/own");
    await scene.kubectl("rollout", "status", "deployment/own");
    for (const verb of ["undo", "pause", "resume"]) {
      expect(await rollout(scene, verb, "own", scene.tenant)).toMatchObject({ code: 0 });
    }
  });

  it("lets a unit be edited whose Deployment was restarted and paused before the policy refused that", async () => {
    const scene = await Scene.open(cluster, "restarted");
    await scene.start({ image: "old:1" });
    const ref = scene.ref("unit-work");
    // A workload without an owner is not checked. Metacontroller adopts it again by its label.
    const annotate = { template: { metadata: { annotations: { [RESTARTED_AT]: "2020-01-01T00:00:00Z" } } } };
    await cluster.until("the annotation to be set", async () => {
      await cluster.patch("Deployment", ref, { metadata: { ownerReferences: null } });
      return cluster.patch("Deployment", ref, { spec: { ...annotate, paused: true } });
    });
    await cluster.untilObject("Deployment", ref, ({ metadata }) => metadata.ownerReferences);
    expect((await rollout(scene, "resume")).stderr).not.toMatch(refusedBy("workloads"));

    const pod = await scene.start({ image: "new:1" });
    expect(pod.spec.containers[0].image).toBe("new:1");
    expect(pod.metadata.annotations).toHaveProperty([RESTARTED_AT]);
  });

  it.each([
    ["ConfigMap", "data"],
    ["Secret", "stringData"],
  ])("keeps NVIDIA_VISIBLE_DEVICES out of a tenant's %s, unless it is there already", async (kind, field) => {
    const namespace = await cluster.namespace(`variables-${kind.toLowerCase()}`);
    await cluster.create({ kind, metadata: { namespace, name: "old" }, [field]: ALL_GPUS });
    const scene = await Scene.open(cluster, namespace, { replicas: 0 });

    await expect(scene.create(kind, "new", { [field]: ALL_GPUS })).rejects.toThrow(refusedBy("tenant-variables"));
    await scene.create(kind, "new");
    await scene.tenant.patch(kind, scene.ref("new"), { [field]: { CUDA_VISIBLE_DEVICES: "0" } });
    const gain = scene.tenant.patch(kind, scene.ref("new"), { [field]: ALL_GPUS });
    await expect(gain).rejects.toThrow("would expose GPUs that belong to others");
    await scene.tenant.patch(kind, scene.ref("old"), { [field]: { OTHER: "1" } });
  });
}
