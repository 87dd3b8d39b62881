import { beforeAll, expect, it } from "vitest";
import { ANNOTATION } from "../../hooks/kube/labels.ts";
import type { Json } from "../harness/connection.ts";
import { conditionOf, describeCluster, refOf } from "../harness/index.ts";
import * as real from "../ssh/real.ts";

const { afterNewPod, untilSsh, workerPod } = real;
const [RED, BLUE] = ["red/box", "blue/box"];
const ON_DEMAND = { gpu: 1, cpu: "50m", memory: "64Mi" };

describeCluster("a unit's tunnel", { realNode: true, settings: real.SSH_SETTINGS, ...real.SSH_NEEDS }, (cluster) => {
  let ada: real.Visitor;
  const served = new Set<string>();
  /** Every time that a ready pod of `red` was taken out of its Service. */
  const dropouts: string[] = [];
  const create = (ref: string, ssh: Json = {}, spec: Json = {}) =>
    cluster.apply(real.sshUnit(ref, [ada], ssh, { ...ON_DEMAND, ...spec }));
  const login = ({ status }: Json, lines = "true") => ada.trust(status.ssh).login(status.ssh, lines);
  const scaleFrps = (replicas: number) => cluster.patch("Deployment", "gpu-runtime-frps/frps", { spec: { replicas } });

  async function expectUndisturbed(ref: string): Promise<void> {
    const [namespace, name] = ref.split("/");
    expect(conditionOf(await cluster.untilReady("GPUUnit", ref)).reason).toBe("UnitReady");
    const { metadata, status } = await workerPod(cluster, ref);
    const restarts = [...status.initContainerStatuses, ...status.containerStatuses].map((each) => each.restartCount);
    expect(new Set(restarts)).toEqual(new Set([0]));
    const call = ["nc", "-z", `unit-${name}.${namespace}.svc.cluster.local`, "8080"];
    await cluster.until("the Service to answer", async () => (await cluster.realNode.attempt(call)).code === 0);
    await cluster.until("the watch to see it served", () => served.has(metadata.name));
    expect(dropouts).toEqual([]);
  }

  beforeAll(async () => {
    await real.addSshImages(cluster);
    await cluster.namespace("red", { "pod-security.kubernetes.io/enforce": "restricted" });
    await cluster.namespace("blue", { "pod-security.kubernetes.io/enforce": "baseline" });
    ada = await real.Visitor.create(cluster);
    const slices = await cluster.watch("EndpointSlice", { namespace: "red" }, () => queueMicrotask(note));
    function note(): void {
      for (const { targetRef, conditions } of slices.items.flatMap((slice) => slice.endpoints ?? [])) {
        if (conditions.ready) served.add(targetRef.name);
        else if (served.has(targetRef.name) && !conditions.terminating) dropouts.push(targetRef.name);
      }
    }
  });

  it("lets the workload start and serve when there is neither frps nor a token", async () => {
    await Promise.all([create(RED), create(BLUE)]);
    await untilSsh(cluster, RED, "UnitSSHFailed", "frps does not answer");
    await expectUndisturbed(RED);
  });

  it("comes up once they exist, for two units of one name, each with a key of its own", async () => {
    await real.startFrps(cluster, "red", "blue");
    const units = await Promise.all([untilSsh(cluster, RED), untilSsh(cluster, BLUE)]);

    expect(units[0].status.ssh.hostKeyFingerprint).not.toBe(units[1].status.ssh.hostKeyFingerprint);
    for (const unit of units) {
      const pod = await workerPod(cluster, refOf(unit));
      expect((await login(unit, "hostname")).stdout).toContain(pod.metadata.name);
    }
    await expectUndisturbed(RED);
  });

  it("is not ready while frps is stopped, and comes back by itself; the workload never leaves its Service", async () => {
    await scaleFrps(0);
    const down = await untilSsh(cluster, RED, "UnitSSHFailed");
    expect((await login(down)).code).toBe(255);
    await expectUndisturbed(RED);

    await scaleFrps(1);
    expect(await login(await untilSsh(cluster, RED))).toMatchObject({ code: 0 });
    await expectUndisturbed(RED);
  });

  it("starts sshd again when a session ends it, without the pod noticing", async () => {
    const unit = await untilSsh(cluster, RED);
    const exec = ["exec", "-n", "red", "deployment/unit-box", "-c", "ssh-server", "--", "ps", "-o", "pid,args"];
    const listener = async () => /(\d+) .*sshd.pam -D/.exec(await cluster.kubectl(exec))?.[1];
    const ended = await cluster.until("sshd", listener);
    expect(await login(unit, `kill ${ended}`)).toMatchObject({ code: 0 });

    await cluster.until("another sshd", async () => ![ended, undefined].includes(await listener()));
    expect(await login(unit)).toMatchObject({ code: 0 });
    await expectUndisturbed(RED);
  });

  it.concurrent("comes back with the same host key after a pod is deleted, and after a restart", async () => {
    const { ssh } = (await untilSsh(cluster, BLUE)).status;
    ada.trust(ssh);
    const deletePod = async () => cluster.delete("Pod", refOf(await workerPod(cluster, BLUE)));
    const restart = () =>
      cluster.patch("GPUUnit", BLUE, { metadata: { annotations: { [ANNOTATION.restartedAt]: "now" } } });
    for (const change of [deletePod, restart]) {
      expect((await afterNewPod(cluster, BLUE, change)).status.ssh).toEqual(ssh);
      expect(await ada.login(ssh, "true")).toMatchObject({ code: 0 });
    }
  });

  it.concurrent("names the Secret of a wrong token, and takes the right one without a restart", async () => {
    await cluster.apply(real.tokenSecret("red", "mine", "wrong"));
    await create("red/typo", { tokenSecretRef: { name: "mine" } });
    await untilSsh(cluster, "red/typo", "UnitSSHFailed", "the token in Secret mine");

    await cluster.apply(real.tokenSecret("red", "mine"));
    await untilSsh(cluster, "red/typo");
    await expectUndisturbed("red/typo");
  });

  it.concurrent("serves a new host key once its Secret is deleted, without a restart", async () => {
    const eve = await real.Visitor.create(cluster);
    await cluster.apply(real.sshUnit("red/rekey", [eve], {}, ON_DEMAND));
    const before = (await untilSsh(cluster, "red/rekey")).status.ssh.hostPublicKey;

    await cluster.delete("Secret", "red/unit-rekey-ssh-host-key");
    const isNew = ({ status }: Json) => ![before, undefined].includes(status.ssh.hostPublicKey);
    const { ssh } = (await cluster.untilObject("GPUUnit", "red/rekey", isNew)).status;
    await cluster.until("sshd to take it", async () => (await eve.trust(ssh).login(ssh, "true")).code === 0);
    await expectUndisturbed("red/rekey");
  });

  it.concurrent("is not ready while another unit holds its host", async () => {
    await create("red/twin", { clientDomain: "box.red.ssh.example.com" });
    await untilSsh(cluster, "red/twin", "UnitSSHFailed", "Another client of frps holds box.red.ssh.example.com");
    await expectUndisturbed("red/twin");
  });

  it.concurrent("is not opened for another namespace's host", async () => {
    await create("red/guest", { clientDomain: "later.blue.ssh.example.com" });
    await untilSsh(cluster, "red/guest", "UnitSSHFailed", "default host of a unit in the namespace blue");
    await expectUndisturbed("red/guest");
    expect((await workerPod(cluster, "red/guest")).spec.initContainers).toMatchObject([{ name: "ssh-server" }]);
  });

  it("gives way to kubectl port-forward in an install with no frps; here for a session as root", async () => {
    const before = await workerPod(cluster, RED);
    await cluster.restartHooks({ sshServerAddr: "", sshConnectHost: "", sshDomainSuffix: "", frpcImage: "frpc:next" });
    await create("blue/plain", { username: "root" }, { runAsUser: 0 });
    const unit = await untilSsh(cluster, "blue/plain");

    expect(unit.status.ssh.accessCommand).toContain("kubectl port-forward");
    expect(await login(unit, "id -u")).toMatchObject({ code: 0, stdout: expect.stringMatching(/^0$/m) });
    expect((await ada.shell(`${unit.status.ssh.accessCommand} -tt tty`)).stdout).toContain("/dev/pts/");
    await expect.poll(async () => (await cluster.realNode.run(["ss", "-Hltp"])).includes("kubectl")).toBe(false);

    // A unit that had a tunnel keeps it, and its pod.
    await cluster.resync();
    expect(await login(await untilSsh(cluster, RED))).toMatchObject({ code: 0 });
    expect((await workerPod(cluster, RED)).metadata.uid).toBe(before.metadata.uid);
  });
});
