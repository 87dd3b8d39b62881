import { join } from "node:path";
import { kubernetesBinaries } from "./binaries.ts";
import { Client } from "./client.ts";
import type { Json } from "./connection.ts";
import { ControlPlane } from "./control-plane.ts";
import type { Host } from "./host.ts";
import { Kubelets } from "./kubelets.ts";
import { Nodes } from "./nodes.ts";
import { attempt, type Command, type Daemon, type Outcome, type RunOptions, run } from "./process.ts";
import { conditionOf, report } from "./report.ts";
import { Volumes } from "./volumes.ts";
import { type Truthy, until } from "./wait.ts";

export interface KubectlOptions extends RunOptions {
  /** Default: the administrator. */
  as?: Client;
}

/** Kubernetes alone, as its administrator sees it: the real control plane, with simulated nodes and volumes. */
export class BareCluster extends Client {
  readonly nodes = new Nodes(this);
  readonly kubelets = new Kubelets(this);
  readonly volumes = new Volumes(this);
  host!: Host;
  plane!: ControlPlane;
  /** The path of the administrator's kubeconfig. */
  kubeconfig!: string;
  /** Their errors are shown when a wait runs out. */
  protected readonly suspects: Daemon[] = [];
  private readonly users: Client[] = [];

  /** The command line that `kubectl` runs, for a test that must keep it running or pipe it. */
  kubectlCommand(args: string[], as?: Client): Command {
    const token = as ? [`--token=${as.credentials.token}`] : [];
    const files = [`--kubeconfig=${this.kubeconfig}`, `--cache-dir=${this.host.path("kubectl")}`];
    return [join(this.plane.binaries, "kubectl"), ...files, ...token, ...args];
  }

  /** What kubectl prints. Throws, with its complaint, unless it succeeds. */
  kubectl(args: string[], options: KubectlOptions = {}): Promise<string> {
    return run(this.kubectlCommand(args, options.as), options);
  }

  tryKubectl(args: string[], options: KubectlOptions = {}): Promise<Outcome> {
    return attempt(this.kubectlCommand(args, options.as), options);
  }

  /** Makes a namespace that is ready for pods, and returns its name. */
  async namespace(name: string, labels: Record<string, string> = {}): Promise<string> {
    await this.apply({ kind: "Namespace", metadata: { name, labels } });
    await this.until(`the default account of ${name}`, () => this.get("ServiceAccount", `${name}/default`));
    return name;
  }

  /** A client for a service account, which is made if need be and given no rights. */
  async serviceAccount(namespace: string, name: string): Promise<Client> {
    await this.apply({ kind: "ServiceAccount", metadata: { namespace, name } });
    const path = `/api/v1/namespaces/${namespace}/serviceaccounts/${name}/token`;
    const { status } = await this.request("POST", path, { spec: { expirationSeconds: 86_400 } });
    const client = new Client().connect({ ...this.credentials, token: status.token });
    this.users.push(client);
    return client;
  }

  /** A client that has one cluster role, such as `edit` or `view`, in one namespace. */
  async tenant(namespace: string, role = "edit"): Promise<Client> {
    const name = `tenant-${role}`;
    await this.apply({
      kind: "RoleBinding",
      metadata: { namespace, name },
      roleRef: { apiGroup: "rbac.authorization.k8s.io", kind: "ClusterRole", name: role },
      subjects: [{ kind: "ServiceAccount", namespace, name }],
    });
    const tenant = await this.serviceAccount(namespace, name);
    await this.until(`the rights of ${name}`, async () => {
      const review = await tenant.create({ kind: "SelfSubjectRulesReview", metadata: {}, spec: { namespace } });
      return review.status.resourceRules.some((rule: Json) => rule.verbs.includes("list"));
    });
    return tenant;
  }

  /** Waits for `probe` to return something truthy, and returns that. A time-out describes the cluster. */
  until<T>(what: string, probe: () => T | Promise<T>, seconds?: number): Promise<Truthy<T>> {
    return until(what, probe, { seconds, explain: () => this.report() });
  }

  /** Waits until the object exists and passes the test, and returns it. */
  untilObject(kind: string, ref: string, test: (object: Json) => unknown = Boolean, seconds?: number): Promise<Json> {
    return this.untilPasses(`to pass ${test}`, kind, ref, test, seconds);
  }

  /** Waits for a true `Ready` condition that has seen the current spec. */
  untilReady(kind: string, ref: string, seconds?: number): Promise<Json> {
    const test = (object: Json): boolean => isCurrent(object) && conditionOf(object)?.status === "True";
    return this.untilPasses("to be Ready", kind, ref, test, seconds);
  }

  /** Waits for this reason on the `Ready` condition. */
  untilReason(kind: string, ref: string, reason: string, seconds?: number): Promise<Json> {
    const test = (object: Json): boolean => isCurrent(object) && conditionOf(object)?.reason === reason;
    return this.untilPasses(`to say ${reason}`, kind, ref, test, seconds);
  }

  async untilGone(kind: string, ref: string, seconds?: number): Promise<void> {
    await this.until(`${kind} ${ref} to go`, async () => !(await this.get(kind, ref)), seconds);
  }

  report(): Promise<string> {
    return report(this, this.suspects);
  }

  async stop(): Promise<void> {
    this.kubelets.stop();
    this.volumes.stop();
    for (const client of [this, ...this.users]) client.disconnect();
    await this.host?.close();
  }

  protected async startApiServer(host: Host, apiServerFlags?: string[]): Promise<void> {
    this.host = host;
    const ports = { api: await host.port(), etcd: await host.port(), etcdPeer: await host.port() };
    this.plane = new ControlPlane(host, await kubernetesBinaries(), ports, apiServerFlags);
    await this.plane.etcd.start();
    await this.plane.apiServer.start();
    this.connect(this.plane.credentials("admin"));
    this.kubeconfig = this.plane.kubeconfig("admin", this.credentials);
  }

  /** Call this after adding CRDs: quota and garbage collection look for new kinds only every 30 s. */
  protected async startControllers(): Promise<void> {
    await this.untilDefinitionsServed();
    const { controllerManager, scheduler } = this.plane;
    this.suspects.push(controllerManager);
    await Promise.all([controllerManager.start(), scheduler.start(), this.kubelets.start(), this.volumes.start()]);
    await this.untilObject("ServiceAccount", "default/default");
  }

  protected async untilDefinitionsServed(): Promise<void> {
    for (const { spec } of await this.list("CustomResourceDefinition")) {
      await this.until(`${spec.names.kind} to be served`, () => this.list(spec.names.kind));
    }
  }

  private untilPasses(
    what: string,
    kind: string,
    ref: string,
    test: (object: Json) => unknown,
    seconds?: number,
  ): Promise<Json> {
    let last: Json;
    const probe = async (): Promise<Json> => {
      last = await this.get(kind, ref);
      return last && test(last) && last;
    };
    const explain = async (): Promise<string> =>
      `${last ? `Its status: ${JSON.stringify(last.status)}` : "It does not exist."}\n${await this.report()}`;
    return until(`${kind} ${ref} ${what}`, probe, { seconds, explain });
  }
}

const isCurrent = ({ kind, metadata, status }: Json): boolean =>
  !kind.startsWith("GPU") || status?.observedGeneration === metadata.generation;
