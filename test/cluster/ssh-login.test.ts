import { randomBytes } from "node:crypto";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, it } from "vitest";
import type { Json } from "../harness/connection.ts";
import { describeCluster } from "../harness/index.ts";
import * as real from "../ssh/real.ts";

const { afterNewPod, sshUnit, untilSsh, Visitor, workerPod } = real;
const BOX = "team/box";
const SEED = "echo seeded > /workspace/private.txt && chmod 600 /workspace/private.txt";
const QUOTA = { "requests.cpu": "2", "requests.memory": "4Gi", "limits.cpu": "16", "limits.memory": "16Gi" };
const PRINT_URL = "fetch(process.argv[1]).then((reply) => reply.text()).then((text) => process.stdout.write(text))";

const MILLIS: Record<string, number> = { m: 1, "": 1000, Ki: 1000 * 2 ** 10, Mi: 1000 * 2 ** 20, Gi: 1000 * 2 ** 30 };
const millis = (quantity = "0") => Number.parseInt(quantity, 10) * (MILLIS[quantity.replace(/^\d+/, "")] ?? Number.NaN);

describeCluster(
  "logging in to a unit",
  { realNode: true, settings: real.SSH_SETTINGS, ...real.SSH_NEEDS },
  (cluster) => {
    let ada: real.Visitor;
    let bob: real.Visitor;
    let ssh: Json;
    let volume: string;
    const box = (visitors: real.Visitor[]) =>
      sshUnit(
        BOX,
        visitors,
        { token: real.FRPS_TOKEN },
        { storageMounts: [{ name: "data", mountPath: "/workspace" }] },
      );
    const inWorker = (line: string) =>
      cluster.kubectl(["exec", "-n", "team", "deployment/unit-box", "--", "sh", "-c", line]);
    const withProgram = (program: string) => ssh.accessCommand.replace(/^ssh/, program);

    beforeAll(async () => {
      await real.addSshImages(cluster);
      await cluster.namespace("team", { "pod-security.kubernetes.io/enforce": "baseline" });
      await cluster.apply({
        kind: "ResourceQuota",
        metadata: { namespace: "team", name: "all" },
        spec: { hard: QUOTA },
      });
      [ada, bob] = await Promise.all([Visitor.create(cluster), Visitor.create(cluster)]);
      await cluster.apply(
        {
          kind: "GPUStockPool",
          metadata: { namespace: "runtime-stock", name: "small" },
          spec: { specName: "g1.1", replicas: 2, gpu: 1, cpu: "200m", memory: "128Mi" },
        },
        {
          kind: "GPUStorage",
          metadata: { namespace: "team", name: "data" },
          spec: {
            size: "1Gi",
            prepare: { fromImage: "busybox:1.36", command: ["sh", "-c", SEED] },
            accessor: { enabled: true },
          },
        },
        box([ada, bob]),
      );
      await real.startFrps(cluster, "runtime-instance");
      await cluster.untilReady("GPUUnit", BOX);
      ssh = (await untilSsh(cluster, BOX)).status.ssh;
      volume = await cluster.realNode.volumePath("team/data");
      ada.trust(ssh);
      bob.trust(ssh);
    });

    it("takes the exact command from status, with strict checking against the published fingerprint", async () => {
      expect((await ada.shell("ssh-keygen -l -f known_hosts")).stdout).toContain(ssh.hostKeyFingerprint);
      expect(await ada.login(ssh, "id -un; cat /workspace/private.txt")).toMatchObject({
        code: 0,
        stdout: expect.stringMatching(/runtime\nseeded\n$/),
      });

      const misled = (await Visitor.create(cluster)).trust({ ...ssh, hostPublicKey: bob.publicKey });
      expect((await misled.login(ssh, "true")).stderr).toContain("Host key verification failed");
    });

    it("refuses a key that is not listed, and offers no other way in", async () => {
      const stranger = (await Visitor.create(cluster)).trust(ssh);
      expect(await stranger.login(ssh, "true")).toMatchObject({
        code: 255,
        stderr: expect.stringContaining("Permission denied (publickey)."),
      });
    });

    it("copies files with scp and sftp", async () => {
      const model = randomBytes(8 << 20);
      writeFileSync(join(volume, "model.bin"), model);
      expect(await ada.shell(`${withProgram("scp")}:/workspace/model.bin .`)).toMatchObject({ code: 0 });
      expect(readFileSync(join(ada.home, "model.bin")).equals(model)).toBe(true);

      expect(await ada.shell(withProgram("sftp -b -"), "put model.bin /workspace/copy.bin\n")).toMatchObject({
        code: 0,
      });
      expect(readFileSync(join(volume, "copy.bin")).equals(model)).toBe(true);
    });

    it("gives a terminal, and says whose shell it is", async () => {
      const { stdout } = await ada.shell(withProgram("ssh -tt"), "tty; exit\n");
      expect(stdout).toContain("/dev/pts/");
      expect(stdout).toContain("kubectl exec -it -n team deployment/unit-box -c runtime-worker");
    });

    it("forwards a local port to the workload", async () => {
      const port = await cluster.host.port();
      const forward = `${withProgram(`ssh -f -M -S control -L ${port}:localhost:8080`)} -N >/dev/null 2>&1`;
      const fetchFile = `busybox wget -qO- http://127.0.0.1:${port}/workspace/private.txt`;
      expect((await ada.shell(`${forward}; ${fetchFile}; ssh -S control -O exit unit`)).stdout).toBe("seeded\n");
    });

    it("starts the sidecars, the watcher, a prepare and an accessor under a CPU and memory quota", async () => {
      await cluster.untilObject("GPUStorage", "team/data", ({ status }) => status.accessor.phase === "Ready");
      const running = (await cluster.list("Pod", { namespace: "team" }))
        .flatMap(({ status }) => [...(status.initContainerStatuses ?? []), ...(status.containerStatuses ?? [])])
        .filter(({ ready }) => ready);
      expect(running.map(({ name }) => name)).toEqual(expect.arrayContaining(["ssh-server", "ssh-frpc", "watcher"]));

      const unstated = await cluster.tryKubectl(["run", "unstated", "-n", "team", "--image=busybox:1.36"]);
      expect(unstated.stderr).toContain("failed quota");
    });

    it("keeps the token and the host key out of all but their Secrets' data", async () => {
      const { metadata } = await workerPod(cluster, BOX);
      const { data } = await cluster.get("Secret", "team/unit-box-ssh-host-key");
      const privateKey = Buffer.from(data.ssh_host_ed25519_key, "base64").toString();
      const visible = [
        await cluster.kubectl(["get", "pods,deployments,configmaps,events", "-n", "team", "-o", "json"]),
        await cluster.kubectl(["logs", "-n", "team", metadata.name, "--all-containers"]),
        JSON.stringify((await cluster.get("GPUUnit", BOX)).status),
        JSON.stringify((await cluster.list("Secret", { namespace: "team" })).map((secret) => secret.metadata)),
        (await ada.login(ssh, "cat /.gpu-runtime/token/* /proc/*/environ")).stdout,
        cluster.hooks.log(),
        cluster.metacontroller.log(),
      ].join();
      expect(visible).toContain("login to server success");
      for (const secret of [".Envs.HOME", privateKey.split("\n")[3], data.ssh_host_ed25519_key]) {
        expect(visible).not.toContain(secret);
      }
    });

    it("writes nothing while it is left alone", async () => {
      await cluster.settle();
      const audit = cluster.audit();
      await cluster.resync();
      expect(audit.writes()).toEqual([]);
    });

    it("shares a seeded 0600 file between the session, a workload without root and the accessor", async () => {
      await ada.login(ssh, "echo session >> /workspace/private.txt; umask 077; echo mine > /workspace/mine.txt");
      await inWorker("echo worker >> /workspace/private.txt && echo yours >> /workspace/mine.txt");
      const { accessURL } = (await cluster.get("GPUStorage", "team/data")).status.accessor;
      const url = `${accessURL.replace(/\/$/, "")}/private.txt`;
      const read = async () => (await cluster.realNode.attempt([process.execPath, "-e", PRINT_URL, url])).stdout;
      await expect.poll(read).toBe("seeded\nsession\nworker\n");
    });

    it("rolls the pod on the same GPU when a key is removed, and that key no longer logs in", async () => {
      const before = (await cluster.get("GPUUnit", BOX)).status;
      expect(await bob.login(ssh, "true")).toMatchObject({ code: 0 });

      const { status } = await afterNewPod(cluster, BOX, () => cluster.apply(box([ada])));

      expect(status).toMatchObject({ pool: before.pool, slot: before.slot, nodeName: before.nodeName, ssh });
      const smuggle = `mkdir .ssh && echo '${bob.publicKey}' > .ssh/authorized_keys`;
      expect(await ada.login(ssh, smuggle)).toMatchObject({ code: 0 });
      expect((await bob.login(ssh, "true")).stderr).toContain("Permission denied");
      expect((await ada.login(ssh, "cat /workspace/mine.txt")).stdout).toMatch(/mine\nyours\n$/);
      // A walk over the volume would have opened this file to the group.
      expect(statSync(join(volume, "mine.txt")).mode & 0o777).toBe(0o600);
    });

    it("keeps its host key through suspension, and through SSH being switched off", async () => {
      const { status } = await afterNewPod(cluster, BOX, async () => {
        await cluster.patch("GPUUnit", BOX, { spec: { suspend: true } });
        expect((await cluster.untilReason("GPUUnit", BOX, "Suspended")).status.ssh).toEqual({
          ...ssh,
          phase: "Pending",
        });
        await cluster.patch("GPUUnit", BOX, { spec: { ssh: { enabled: false } } });
        await cluster.untilGone("Secret", "team/unit-box-ssh-token");
        await cluster.patch("GPUUnit", BOX, { spec: { suspend: false, ssh: { enabled: true } } });
      });
      expect(status.ssh).toEqual(ssh);
      expect(await ada.login(ssh, "true")).toMatchObject({ code: 0 });
    });

    it("fits its slot on a node with no spare CPU or memory", async () => {
      await cluster.untilObject("GPUStockPool", "runtime-stock/small", ({ status }) => status.available === 1);
      const { allocatable } = (await cluster.get("Node", cluster.realNode.name)).status;
      const containers = (await cluster.list("Pod", { fields: "status.phase=Running" })).flatMap(({ spec }) => [
        ...(spec.initContainers ?? []),
        ...spec.containers,
      ]);
      const spare = (resource: string) =>
        `${containers.reduce((left, { resources }) => left - millis(resources.requests?.[resource]), millis(allocatable[resource]))}m`;
      const asking = (name: string, requests: Json) => ({
        kind: "Pod",
        metadata: { name },
        spec: { containers: [{ name, image: "busybox:1.36", command: ["sleep", "9999"], resources: { requests } }] },
      });
      await cluster.create(asking("ballast", { cpu: spare("cpu"), memory: spare("memory") }));
      await cluster.untilReady("Pod", "ballast");
      await cluster.create(asking("crumb", { cpu: "1m", memory: "1Mi" }));
      await cluster.untilObject("Pod", "crumb", ({ status }) => /cpu.*memory/.test(status.conditions?.[0].message));

      await cluster.apply(sshUnit("runtime-instance/tight", [ada]));

      const { status } = await untilSsh(cluster, "runtime-instance/tight");
      expect(status.source).toBe("Stock");
      expect(await ada.trust(status.ssh).login(status.ssh, "true")).toMatchObject({ code: 0 });
    });
  },
);
