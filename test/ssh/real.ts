import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../cli/package-path.ts";
import { isReady } from "../../hooks/kube/diagnosis.ts";
import { LABEL } from "../../hooks/kube/labels.ts";
import { WATCHER_LABEL } from "../../hooks/unit/ssh/names.ts";
import type { Cluster } from "../harness/cluster.ts";
import type { Json } from "../harness/connection.ts";
import { conditionOf, refOf } from "../harness/index.ts";
import { run } from "../harness/process.ts";
import type { Package } from "../harness/tools.ts";
import { frpcImage, frpsImage, sshdImage } from "./images.ts";

const FRPS_HOST = "frps.gpu-runtime-frps.svc.cluster.local";
export const FRPS_TOKEN = `it's a "token" {{ .Envs.HOME }} $(id)`;

/** For `describeCluster`: what a suite with a tunnel needs of the machine. */
export const SSH_NEEDS: { programs: string[]; packages: Package[] } = {
  programs: ["frpc", "frps"],
  packages: ["openssh-server", "openssh-client", "netcat-openbsd"],
};

/** An install's settings for the frps that `startFrps` runs. */
export const SSH_SETTINGS = {
  sshServerAddr: FRPS_HOST,
  sshConnectHost: "frps-public.gpu-runtime-frps.svc.cluster.local",
  sshDomainSuffix: "ssh.example.com",
};

export async function addSshImages(cluster: Cluster): Promise<void> {
  for (const image of [sshdImage(), frpcImage(), frpsImage()]) await cluster.realNode.addImage(image);
}

export const tokenSecret = (namespace: string, name: string, token = FRPS_TOKEN): Json => ({
  kind: "Secret",
  metadata: { namespace, name },
  stringData: { token },
});

/** Installs the frps component as the manual does, and gives these namespaces its token. */
export async function startFrps(cluster: Cluster, ...namespaces: string[]): Promise<void> {
  await cluster.namespace("gpu-runtime-frps");
  await cluster.apply(tokenSecret("gpu-runtime-frps", "frps-token"));
  await cluster.kubectl(["apply", "-k", packagePath("manifests/components/frps")]);
  for (const namespace of namespaces) await cluster.apply(tokenSecret(namespace, "gpu-runtime-frps-token"));
  await cluster.untilObject("Deployment", "gpu-runtime-frps/frps", ({ status }) => status.readyReplicas);
}

/** Waits for this reason on `SSHReady`, for the current spec, and returns the unit. */
export const untilSsh = (cluster: Cluster, ref: string, reason = "UnitSSHReady", words = ""): Promise<Json> =>
  cluster.untilObject("GPUUnit", ref, (unit) => {
    const condition = conditionOf(unit, "SSHReady");
    const current = unit.status?.observedGeneration === unit.metadata.generation;
    return current && condition?.reason === reason && condition.message.includes(words);
  });

/** Somebody with a key pair, and a machine in the cluster's network that has ssh, nc and kubectl. */
export class Visitor {
  private constructor(
    private readonly cluster: Cluster,
    readonly home: string,
    readonly publicKey: string,
  ) {}

  static async create(cluster: Cluster): Promise<Visitor> {
    const home = mkdtempSync(cluster.host.path("visitor-"));
    await run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-C", "visitor", "-f", join(home, "key")]);
    const config = [
      "IdentityFile key",
      "IdentitiesOnly yes",
      "UserKnownHostsFile known_hosts",
      "StrictHostKeyChecking yes",
    ];
    writeFileSync(join(home, "config"), [...config, "BatchMode yes", "ConnectTimeout 60"].join("\n"));
    return new Visitor(cluster, home, readFileSync(join(home, "key.pub"), "utf8").trim());
  }

  /** Trusts the host key that this `status.ssh` publishes, and no other. */
  trust({ targetHost, hostPublicKey }: Json): this {
    writeFileSync(join(this.home, "known_hosts"), `${targetHost} ${hostPublicKey}\n`);
    return this;
  }

  /** Runs a line in a shell. ssh finds its files by the account's real home, so functions point it at ours. */
  shell(line: string, input?: string) {
    const functions = ["ssh", "scp", "sftp"].map((name) => `${name}() { command ${name} -F config "$@"; }`);
    const PATH = `${this.cluster.plane.binaries}:${process.env.PATH}`;
    const env = { PATH, HOME: this.home, KUBECONFIG: this.cluster.kubeconfig, SHELL: "/bin/sh" };
    return this.cluster.realNode.attempt(["sh", "-c", [...functions, line].join("\n")], { cwd: this.home, env, input });
  }

  /** Runs the exact `accessCommand`, and types these lines into the session. */
  login(sshStatus: Json, lines: string) {
    return this.shell(sshStatus.accessCommand, `${lines}\n`);
  }
}

/** A unit that serves its files over HTTP, stops at once when told to, and lets these visitors in. */
export const sshUnit = (ref: string, visitors: Visitor[], ssh: Json = {}, spec: Json = {}): Json => ({
  kind: "GPUUnit",
  metadata: { namespace: ref.split("/")[0], name: ref.split("/")[1] },
  spec: {
    specName: "g1.1",
    image: "busybox:1.36",
    runAsUser: 1234,
    template: {
      command: ["sh", "-c", "trap exit TERM; httpd -f -p 8080 & wait"],
      ports: [{ name: "http", port: 8080 }],
    },
    ssh: { enabled: true, authorizedKeys: visitors.map(({ publicKey }) => publicKey), ...ssh },
    ...spec,
  },
});

export async function workerPod(cluster: Cluster, ref: string): Promise<Json> {
  const [namespace, name = ""] = ref.split("/");
  const pods = await cluster.list("Pod", { namespace, labels: { [LABEL.unit]: name } });
  return pods.find(({ metadata, status }) => !metadata.deletionTimestamp && status.phase === "Running");
}

/** Makes a change that replaces the unit's pod, and returns the unit once SSH reaches the new one. */
export async function afterNewPod(cluster: Cluster, ref: string, change: () => Promise<unknown>): Promise<Json> {
  const before = await workerPod(cluster, ref);
  await change();
  await cluster.untilGone("Pod", refOf(before));
  const pod = await cluster.until("the next pod", () => workerPod(cluster, ref));
  await cluster.until("its watcher", async () => {
    const watchers = await cluster.list("Pod", { namespace: pod.metadata.namespace, labels: WATCHER_LABEL });
    return watchers.some((each) => each.spec.containers[0].args.includes(pod.metadata.uid) && isReady(each));
  });
  return untilSsh(cluster, ref);
}
