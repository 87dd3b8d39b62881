import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { dirname, join } from "node:path";
import { packagePath } from "../../cli/package-path.ts";
import { copyRepository } from "../cluster/install/kustomizations.ts";
import { objectsIn } from "../harness/client.ts";
import type { Cluster } from "../harness/cluster.ts";
import { flags } from "../harness/control-plane.ts";
import { goTool } from "../harness/go-tools.ts";
import { schemalessDefinition } from "../harness/metacontroller.ts";
import { run } from "../harness/process.ts";

export const ARGO_CD_NEEDS = { programs: ["argocd", "git-verify-wrapper.sh", "redis-server", "metacontroller"] };

const definition = (kind, subresources) => {
  const { spec } = schemalessDefinition(kind, "Namespaced");
  return {
    kind: "CustomResourceDefinition",
    metadata: { name: `${spec.names.plural}.argoproj.io` },
    spec: { ...spec, group: "argoproj.io", versions: [{ ...spec.versions[0], subresources }] },
  };
};

/** For a cluster's `prepare`. Argo CD writes an Application's status with the object itself. */
export const addArgoKinds = (cluster: Cluster) =>
  cluster.apply(definition("Application"), definition("AppProject"), definition("ApplicationSet", { status: {} }));

const listens = (port: number) =>
  new Promise((resolve) => {
    const socket = connect(port, "127.0.0.1", () => resolve(Boolean(socket.end()))).on("error", () => resolve(false));
  });

/** Argo CD's controllers and repo server as processes, and a copy of this repository for them to follow. */
export class ArgoCd {
  private readonly daemons = [];

  constructor(private readonly cluster: Cluster) {}

  get url() {
    return `file://${this.path(".")}`;
  }

  path(file: string) {
    return join(this.cluster.host.path("repository"), file);
  }

  async start() {
    await copyRepository(this.path("."));
    await this.git("init", "--quiet");
    await this.configure();

    const { host } = this.cluster;
    const [redis, repo] = [await host.port(), await host.port()];
    const empty = host.path("argocd");
    mkdirSync(empty);
    const env = {
      PATH: [dirname(await goTool("helm")), dirname(await goTool("kustomize")), process.env.PATH].join(":"),
      KUBECONFIG: this.cluster.kubeconfig,
      TMPDIR: empty,
      ARGOCD_FAKE_IN_CLUSTER: "true",
      ARGOCD_GPG_ENABLED: "false",
      ARGOCD_TLS_DATA_PATH: empty,
      ARGOCD_SSH_DATA_PATH: empty,
      ARGOCD_PLUGINSOCKFILEPATH: empty,
      ARGOCD_ASK_PASS_SOCK: host.path("ask-pass.sock"),
    };
    const start = async (name, command, port?) => {
      const ready = port && (() => this.cluster.until(name, () => listens(port)));
      const daemon = host.daemon({ name, command: () => command, env: { ...env, ARGOCD_BINARY_NAME: name }, ready });
      this.daemons.push(daemon);
      await daemon.start();
    };
    const argocd = (options) => ["argocd", ...flags({ loglevel: "warn", ...options })];
    const local = { redis: `127.0.0.1:${redis}`, "metrics-port": 0 };

    await start("redis", ["redis-server", "--bind", "127.0.0.1", "--port", String(redis), "--save", ""], redis);
    const addresses = { address: "127.0.0.1", "metrics-address": "127.0.0.1", port: repo };
    await start("argocd-repo-server", argocd({ ...local, ...addresses, "revision-cache-expiration": "1s" }), repo);
    await start(
      "argocd-application-controller",
      argocd({ ...local, namespace: "argocd", "repo-server": `127.0.0.1:${repo}`, "persist-resource-health": true }),
    );
    await start(
      "argocd-applicationset-controller",
      argocd({
        namespace: "argocd",
        "argocd-repo-server": `127.0.0.1:${repo}`,
        ...{ "metrics-addr": 0, "probe-addr": 0, "webhook-addr": "127.0.0.1:0" },
      }),
    );
  }

  edit(file: string, change: (text: string) => string) {
    writeFileSync(this.path(file), change(readFileSync(this.path(file), "utf8")));
  }

  async commit() {
    await this.git("add", "--all");
    await this.git("-c", "user.name=Test", "-c", "user.email=test@example.com", "commit", "--quiet", "-m", "Change");
  }

  /** Makes Argo CD compare the application with Git's newest commit, and returns it once that is done. */
  async refresh(name: string) {
    const key = "argocd.argoproj.io/refresh";
    await this.cluster.untilObject("Application", `argocd/${name}`);
    await this.cluster.patch("Application", `argocd/${name}`, { metadata: { annotations: { [key]: "normal" } } });
    const head = (await this.git("rev-parse", "HEAD")).trim();
    return this.until(name, ({ metadata, status }) => !metadata.annotations?.[key] && status.sync.revision === head);
  }

  /** Waits until no sync is under way, and the application has these two statuses at the newest commit. */
  async untilIs(name: string, sync: string, health: string) {
    await this.refresh(name);
    return this.until(
      name,
      ({ operation, status }) => !operation && status.sync.status === sync && status.health.status === health,
    );
  }

  private async until(name: string, test) {
    try {
      return await this.cluster.untilObject("Application", `argocd/${name}`, test, 300);
    } catch (error) {
      const logs = this.daemons.map((daemon) => `${daemon.name}:\n${daemon.log(5)}`);
      throw new Error([error.message, ...logs].join("\n"));
    }
  }

  private git(...args: string[]) {
    return run(["git", ...args], { cwd: this.path(".") });
  }

  private async configure() {
    const [{ data }] = objectsIn(readFileSync(packagePath("manifests/components/argocd/argocd-cm.yaml"), "utf8"));
    const named = (name) => ({ name, namespace: "argocd", labels: { "app.kubernetes.io/part-of": "argocd" } });
    const anything = {
      sourceRepos: ["*"],
      destinations: [{ server: "*", namespace: "*" }],
      clusterResourceWhitelist: [{ group: "*", kind: "*" }],
    };
    await this.cluster.namespace("argocd");
    await this.cluster.apply(
      { kind: "ConfigMap", metadata: named("argocd-cm"), data },
      { kind: "Secret", metadata: named("argocd-secret"), stringData: { "server.secretkey": "test" } },
      { kind: "AppProject", metadata: named("default"), spec: anything },
    );
  }
}
