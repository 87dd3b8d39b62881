import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { onTestFinished } from "vitest";
import { packagePath } from "../../../cli/package-path.ts";
import type { Client } from "../../harness/client.ts";
import type { Cluster } from "../../harness/cluster.ts";
import { attempt, type Command, findProgram, mortal, type RunOptions, run } from "../../harness/process.ts";
import { until } from "../../harness/wait.ts";
import { buildPlugin, writeProgram } from "../../plugin/build.ts";

export const NAMESPACE = "research";

/** A user's machine: real kubectl, the plugin and OpenSSH, and the kubeconfig of a tenant who has `edit` and no more. */
export class Laptop {
  home!: string;
  env!: NodeJS.ProcessEnv;

  constructor(readonly cluster: Cluster) {}

  async setUp() {
    const { cluster } = this;
    this.home = cluster.host.path("home");
    mkdirSync(this.path(".kube"), { recursive: true });
    mkdirSync(this.path(".ssh"));
    writeFileSync(this.path(".ssh/config"), "");
    const bin = await buildPlugin(cluster.host.path("plugin"));
    // OpenSSH finds its configuration by the account's home, not by HOME.
    for (const name of ["ssh", "scp", "sftp"]) {
      if (findProgram(name)) writeProgram(join(bin, name), `${findProgram(name)} -F '${this.path(".ssh/config")}'`);
    }
    const PATH = `${bin}:${cluster.plane.binaries}:${process.env.PATH}`;
    this.env = { PATH, HOME: this.home, SHELL: "/bin/sh", KUBECONFIG: undefined, SSH_AUTH_SOCK: undefined };

    const resources = [relative(this.home, packagePath("manifests/tenant"))];
    writeFileSync(this.path("kustomization.yaml"), JSON.stringify({ namespace: NAMESPACE, resources }));
    await cluster.kubectl(["apply", "-k", this.home]);
    await cluster.untilObject("ServiceAccount", `${NAMESPACE}/default`);
    await cluster.untilObject(
      "ResourceQuota",
      `${NAMESPACE}/tenant`,
      ({ status }) => status.used?.["count/gpuunits.runtime.lokiwager.io"],
    );
    this.kubeconfig(".kube/config", await cluster.tenant(NAMESPACE));
  }

  path(name: string) {
    return join(this.home, name);
  }

  /** Writes a kubeconfig for this user, whose context is in the tenant's namespace, and returns its path. */
  kubeconfig(name: string, user: Client, context = "lab") {
    const config = JSON.parse(readFileSync(this.cluster.plane.kubeconfig("laptop", user.credentials), "utf8"));
    config.users[0].name = name;
    config.contexts = [{ name: context, context: { cluster: "test", user: name, namespace: NAMESPACE } }];
    writeFileSync(this.path(name), JSON.stringify({ ...config, "current-context": context }));
    return this.path(name);
  }

  attempt(command: Command, options: RunOptions = {}) {
    return attempt(command, { cwd: this.home, ...options, env: { ...this.env, ...options.env } });
  }

  run(command: Command, options: RunOptions = {}) {
    return run(command, { cwd: this.home, ...options, env: { ...this.env, ...options.env } });
  }

  /** `kubectl gpu` with the words of `line`, and then `more` as they are. */
  tryGpu(line: string, ...more: string[]) {
    return this.attempt(gpuCommand(line, ...more));
  }

  gpu(line: string, ...more: string[]) {
    return this.run(gpuCommand(line, ...more));
  }

  /** Leaves a command running, until the test ends. */
  start(command: Command, env: NodeJS.ProcessEnv = {}) {
    const [program = "", ...args] = mortal(command);
    const running = new Running(spawn(program, args, { cwd: this.home, env: { ...process.env, ...this.env, ...env } }));
    onTestFinished(() => void running.child.kill());
    return running;
  }

  /** As `start`, on a terminal of its own. */
  onTerminal(line: string, env: NodeJS.ProcessEnv = {}) {
    return this.start(["script", "--quiet", "--return", "--flush", "--command", line, "/dev/null"], {
      TERM: "xterm",
      ...env,
    });
  }
}

export const gpuCommand = (line: string, ...more: string[]) => ["kubectl", "gpu", ...line.split(" "), ...more];

class Running {
  /** Standard output and standard error together. */
  output = "";
  readonly exitCode: Promise<number | null>;

  constructor(readonly child: ChildProcess) {
    for (const stream of [child.stdout, child.stderr]) {
      stream?.setEncoding("utf8").on("data", (text) => {
        this.output += text;
      });
    }
    this.exitCode = once(child, "close").then(([code]) => code);
  }

  type(text: string) {
    this.child.stdin?.write(text);
  }

  untilPrinted(pattern: RegExp) {
    return until(`the output ${pattern}`, () => pattern.exec(this.output), { explain: () => this.output.slice(-2000) });
  }
}
