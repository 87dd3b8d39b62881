import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { BareCluster } from "../bare-cluster.ts";
import type { Json } from "../connection.ts";
import { flags } from "../control-plane.ts";
import { REAL_NODE } from "../kubelets.ts";
import { attempt, type Command, type Daemon, type Outcome, type RunOptions, run } from "../process.ts";
import { onNode } from "../volumes.ts";
import { until } from "../wait.ts";
import { writeNodeConfig } from "./config.ts";
import { type Image, packImage } from "./image.ts";
import { type Network, NODE_ADDRESS } from "./network.ts";
import { bridgeServices } from "./services.ts";
import { BUSYBOX_IMAGE, dufsImage, nodeImage, SANDBOX_IMAGE } from "./stand-ins.ts";

const BOOT = fileURLToPath(new URL("boot.sh", import.meta.url));

/** A kubelet with containerd, runc and CNI. It runs real containers on real volumes; its GPUs are only a number. */
export class RealNode {
  readonly name = REAL_NODE;
  /** Where pods reach a program that runs in the cluster's network. */
  readonly address = NODE_ADDRESS;
  readonly kubelet: Daemon;
  private readonly folder: string;

  constructor(
    private readonly cluster: BareCluster,
    private readonly network: Network,
  ) {
    this.folder = network.path("node");
    writeNodeConfig(this.folder);
    const kubelet = flags({
      config: "kubelet.json",
      kubeconfig: cluster.kubeconfig,
      "hostname-override": REAL_NODE,
      "node-ip": NODE_ADDRESS,
      "root-dir": join(this.folder, "kubelet"),
      "cert-dir": join(this.folder, "pki"),
    });
    const ownProcesses = [
      "unshare",
      "--mount",
      "--pid",
      "--fork",
      "--mount-proc",
      "--kill-child",
      `--wd=${this.folder}`,
    ];
    this.kubelet = network.daemon({
      name: "kubelet",
      command: () => [...ownProcesses, "sh", BOOT, join(cluster.plane.binaries, "kubelet"), ...kubelet],
      ready: (self) => until("containerd", () => this.containerd("version"), { explain: () => self.log(20) }),
    });
    cluster.volumes.disks = { create: (name, size, limited) => this.createVolume(name, size, limited) };
  }

  async start(gpus: number): Promise<void> {
    await this.kubelet.start();
    for (const image of [SANDBOX_IMAGE, BUSYBOX_IMAGE, await dufsImage()]) await this.addImage(image);
    await bridgeServices(this.cluster, this.network);
    await this.cluster.untilReady("Node", REAL_NODE);
    await this.setGpus(gpus);
  }

  async setGpus(gpus: number): Promise<void> {
    const room = { "nvidia.com/gpu": String(gpus) };
    await this.cluster.patch(
      "Node",
      REAL_NODE,
      { status: { capacity: room, allocatable: room } },
      { subresource: "status" },
    );
  }

  async stop(): Promise<void> {
    if (!this.kubelet.running) return;
    const containers = (await this.containerd("containers", "list", "--quiet")).split("\n").filter(Boolean);
    const { pid } = this.kubelet;
    const first = Number(readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8"));
    // The end of its first process takes all the others with it, and `unshare` stays until they have gone.
    if (first > 0) process.kill(first, "SIGKILL");
    await until("the node to stop", () => !this.kubelet.running);
    // Control groups outlast their processes. There is one hierarchy, or one for each controller.
    const groups = containers.map((id) => `/sys/fs/cgroup/k8s.io/${id} /sys/fs/cgroup/*/k8s.io/${id}`);
    await attempt(["sh", "-c", `rmdir ${groups.join(" ")}`]);
  }

  /** Packs an image from local files, and gives it to the node. */
  async addImage(image: Image): Promise<void> {
    const folder = mkdtempSync(join(this.folder, "image-"));
    await this.containerd("images", "import", await packImage(image, folder));
    rmSync(folder, { recursive: true });
  }

  addNodeImage(name: string): Promise<void> {
    return this.addImage(nodeImage(name));
  }

  /** Runs a program of this machine in the cluster's network, where pods and Services answer, by name too. */
  run(command: Command, options: RunOptions = {}): Promise<string> {
    return run(this.network.inside(command, options.cwd), options);
  }

  attempt(command: Command, options: RunOptions = {}): Promise<Outcome> {
    return attempt(this.network.inside(command, options.cwd), options);
  }

  /** Returns a port of 127.0.0.1 that leads to a pod's address, or a Service's address or name. */
  forward(host: string, port: number): Promise<number> {
    return this.network.forward({ host, port });
  }

  /** Where this process finds the files of a bound claim's volume. */
  async volumePath(claimRef: string): Promise<string> {
    const claim = await this.cluster.untilObject("PersistentVolumeClaim", claimRef, ({ spec }) => spec.volumeName);
    const volume = await this.cluster.get("PersistentVolume", claim.spec.volumeName);
    return `/proc/${this.kubelet.pid}/root${volume.spec.local.path}`;
  }

  private containerd(...args: string[]): Promise<string> {
    return run(["ctr", "--address", join(this.folder, "containerd.sock"), "--namespace", "k8s.io", ...args]);
  }

  // The kubelet applies fsGroup to a `local` volume, and not to a `hostPath`.
  private async createVolume(name: string, size: string, sizeLimited: boolean): Promise<Json> {
    const path = join(this.folder, "volumes", name);
    mkdirSync(path, { recursive: true });
    if (sizeLimited && !existsSync(`${path}.ext4`)) {
      await run(["mkfs.ext4", "-q", "-m", "0", `${path}.ext4`, size.replace(/i$/, "")]);
      await run([
        "nsenter",
        `--target=${this.kubelet.pid}`,
        "--mount",
        "mount",
        "-n",
        "-o",
        "loop",
        `${path}.ext4`,
        path,
      ]);
    }
    return { local: { path }, nodeAffinity: onNode(REAL_NODE) };
  }
}
