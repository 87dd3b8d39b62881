import { setTimeout as sleep } from "node:timers/promises";
import { packagePath } from "../../cli/package-path.ts";
import type { Settings } from "../../hooks/kube/settings.ts";
import { Audit } from "./audit.ts";
import { BareCluster } from "./bare-cluster.ts";
import { DEFAULT_NAMESPACE, refOf } from "./client.ts";
import { ignoring, type Json } from "./connection.ts";
import { Host } from "./host.ts";
import { metacontrollerDaemon, prepareForMetacontroller } from "./metacontroller.ts";
import type { NodeOptions } from "./nodes.ts";
import { type Command, type Daemon, run } from "./process.ts";
import { gpuRuntime, hooksDaemon, PARENT_KINDS, settingFlags } from "./product.ts";
import { Network } from "./real-node/network.ts";
import { RealNode } from "./real-node/node.ts";
import { Release } from "./release.ts";

export interface ClusterOptions {
  /** Simulated nodes, by name. Default: none. */
  nodes?: Record<string, NodeOptions>;
  /** Adds a node that runs containers, and makes volumes real. */
  realNode?: boolean | { gpus: number };
  /**
   * `process` (default): `install --hooks-url`, with the hooks and Metacontroller running.
   * `pod`: the default install, on the real node. `api`: the install applied, and nothing to act on it.
   * `none`: Kubernetes and Metacontroller's kinds alone.
   */
  install?: "process" | "pod" | "api" | "none";
  /** A commit whose manifests and hooks the cluster starts with, until `upgradeManifests` and `upgradeHooks`. */
  release?: string;
  settings?: Partial<Settings>;
  /** In place of `gpu-runtime serve`. */
  hooksCommand?: Command;
  metacontrollerFlags?: string[];
  apiServerFlags?: string[];
  /** Runs before the controller manager starts, so that quota and garbage collection know the CRDs that it adds. */
  prepare?: (cluster: Cluster) => Promise<unknown>;
}

/** A real control plane with the product on it. */
export class Cluster extends BareCluster {
  hooks!: Daemon;
  hooksUrl!: string;
  metacontroller!: Daemon;
  realNode!: RealNode;
  private settings: Partial<Settings>;

  constructor(private readonly options: ClusterOptions = {}) {
    super();
    this.settings = { ...options.settings };
  }

  async start(): Promise<this> {
    try {
      await this.boot();
    } catch (error) {
      await this.stop();
      throw error;
    }
    return this;
  }

  override async stop(): Promise<void> {
    await this.realNode?.stop();
    await super.stop();
  }

  /** Restarts the hooks with these settings, on top of those that the cluster started with. */
  async restartHooks(settings: Partial<Settings> = {}): Promise<void> {
    this.settings = { ...this.options.settings, ...settings };
    await this.hooks.restart();
  }

  /** Applies this checkout's install over the release's, as an administrator would. */
  async upgradeManifests(): Promise<void> {
    await prepareForMetacontroller(this);
    await this.kubectl(["apply", "-f", "-"], { input: await this.installManifests() });
  }

  /** Replaces the release's hooks with this checkout's, at the same address. */
  async upgradeHooks(): Promise<void> {
    const old = this.hooks;
    await old.stop();
    this.hooks = hooksDaemon(this.host, { port: Number(new URL(this.hooksUrl).port), settings: () => this.settings });
    this.suspects[this.suspects.indexOf(old)] = this.hooks;
    await this.hooks.start();
  }

  /** Records Metacontroller's calls from now on, or from the cluster's start. */
  audit(from: "now" | "start" = "now"): Audit {
    return new Audit(this.plane.auditLog, from);
  }

  /** Waits until Metacontroller has written nothing for a while. */
  async settle(quietSeconds = 2): Promise<void> {
    await this.until("Metacontroller to stop writing", async () => {
      const audit = this.audit();
      await sleep(quietSeconds * 1000);
      const [write] = audit.writes();
      if (write) throw new Error(`It still makes calls such as ${write.verb} ${write.resource} ${write.ref}.`);
      return true;
    });
  }

  /** Makes Metacontroller sync every pool, unit and storage, and waits until it has. */
  async resync(): Promise<void> {
    const parents = (await Promise.all(PARENT_KINDS.map((kind) => this.list(kind)))).flat();
    const audit = this.audit();
    const patch = { metadata: { annotations: { "test/resync": String(Date.now()) } } };
    const touch = (parent: Json): Promise<Json> => this.patch(parent.kind, refOf(parent), patch).catch(ignoring(404));
    const touched = (await Promise.all(parents.map(touch))).filter(Boolean);
    // A sync ends by reading its parent afresh, to compare the status.
    await this.until("every parent to be synced", () => {
      const read = new Set(audit.calls().map((call) => `${call.resource} ${call.ref}`));
      return touched.every((parent) => read.has(`${parent.kind.toLowerCase()}s ${refOf(parent)}`));
    });
    await sleep(200);
  }

  private async boot(): Promise<void> {
    const { install = "process", nodes = {}, metacontrollerFlags = [] } = this.options;
    const realNode = this.options.realNode || install === "pod";
    const host = realNode ? await Network.create() : new Host();
    this.host = host;
    const port = await host.port();
    this.hooksUrl = `http://127.0.0.1:${port}`;
    const release = this.options.release ? await Release.unpack(this.options.release, host.path("release")) : undefined;
    const command = release?.hooksCommand ?? this.options.hooksCommand;
    this.hooks = hooksDaemon(host, { port, command, settings: () => this.settings });
    const [manifests] = await Promise.all([
      install !== "none" && (release?.manifests(this.hooksUrl) ?? this.installManifests()),
      this.startApiServer(host, this.options.apiServerFlags),
      install === "process" && this.hooks.start(),
    ]);
    await prepareForMetacontroller(this, release?.root);
    await this.untilDefinitionsServed();
    if (manifests) await this.kubectl(["apply", "-f", "-"], { input: manifests });
    await this.options.prepare?.(this);
    await this.volumes.addClass("standard", { isDefault: true });
    for (const [name, options] of Object.entries(nodes)) await this.nodes.add(name, options);
    if (host instanceof Network) this.realNode = new RealNode(this, host);
    await Promise.all([
      this.startControllers(),
      this.realNode?.start(typeof realNode === "object" ? realNode.gpus : 8),
    ]);
    await this.namespace(DEFAULT_NAMESPACE);

    const kubeconfig = this.plane.kubeconfig("metacontroller", this.plane.credentials("metacontroller"));
    this.metacontroller = metacontrollerDaemon(this, host, kubeconfig, metacontrollerFlags);
    if (install === "pod") await this.untilHookPodsServe();
    if (install === "process") this.suspects.push(this.hooks);
    if (install === "process" || install === "pod") {
      this.suspects.push(this.metacontroller);
      await this.metacontroller.start();
    }
  }

  private async installManifests(): Promise<string> {
    if (this.options.install === "pod") {
      await run(["npm", "run", "bundle"], { cwd: packagePath() });
      return run(gpuRuntime("install", ...settingFlags(this.settings)));
    }
    const { stockNamespace } = this.settings;
    return run(
      gpuRuntime("install", `--hooks-url=${this.hooksUrl}`, ...settingFlags(stockNamespace ? { stockNamespace } : {})),
    );
  }

  private async untilHookPodsServe(): Promise<void> {
    const ref = "gpu-runtime-system/gpu-runtime-hooks";
    const { spec } = await this.get("Deployment", ref);
    await this.realNode.addNodeImage(spec.template.spec.containers[0].image);
    // Pods that came before their image would wait out a back-off.
    await this.kubectl(["delete", "pods", "--all", "--wait=false", "--namespace=gpu-runtime-system"]);
    await this.untilObject("Deployment", ref, ({ status }) => status.readyReplicas === spec.replicas, 240);
  }
}
