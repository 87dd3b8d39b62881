import { spawn } from "node:child_process";
import { once } from "node:events";
import { delimiter, resolve } from "node:path";
import type { KubeFlags } from "../flags.ts";
import { connect, type Kube, quote } from "../kube.ts";
import { print } from "../output.ts";
import { getUnit, runningPod } from "../pods.ts";

const EXIT_SSH_FAILED = 255;

interface SshFlags extends KubeFlags {
  tty?: boolean;
  localForward?: string[];
  dynamicForward?: string[];
}

const hostOf = (kube: Kube, unit: string): string => `${unit}.${kube.namespace}.gpu`;

/**
 * SSH ends in the ProxyCommand, on this machine, with a new host key each time. So there is no key to check, and no
 * network on which the key exchange could be recorded: the API server's TLS guards the rest of the way.
 */
const settings = (proxyCommand: string): [string, string][] => [
  ["ProxyCommand", proxyCommand],
  ["StrictHostKeyChecking", "no"],
  ["UserKnownHostsFile", "/dev/null"],
  ["LogLevel", "ERROR"],
];

/** It names the cluster in full, so that an entry means the same unit after `kubectl config use-context`. */
function proxyCommand(kube: Kube, plugin: string[], unit: string, flags: KubeFlags): string {
  const listed = flags.kubeconfig ? [flags.kubeconfig] : (process.env.KUBECONFIG?.split(delimiter) ?? []);
  const files = listed.filter(Boolean).map((file) => resolve(file));
  const words = [
    ...(files.length > 1 ? ["env", `KUBECONFIG=${files.join(delimiter)}`] : []),
    ...[...plugin, "ssh", "--stdio", unit, "--namespace", kube.namespace, "--context", kube.config.getCurrentContext()],
    ...(files.length === 1 ? ["--kubeconfig", ...files] : []),
  ];
  if (words.some((word) => /\p{Cc}/u.test(word))) {
    throw new Error("SSH's configuration cannot hold a control character. Rename the context or the kubeconfig.");
  }
  // SSH replaces its own % tokens, and then gives the line to a shell.
  return words.map(quote).join(" ").replaceAll("%", "%%");
}

export async function sshConfig(names: string[], flags: KubeFlags): Promise<void> {
  const kube = connect(flags);
  const units = await (names.length > 0
    ? Promise.all(names.map((name) => getUnit(kube, name)))
    : kube.cluster.list("GPUUnit", kube.namespace));
  if (units.length === 0) throw new Error(`There is no unit in namespace ${kube.namespace}.`);
  for (const { metadata } of units) {
    const lines = settings(proxyCommand(kube, ["kubectl", "gpu"], metadata.name, flags));
    // The empty line keeps the entry whole when it is appended to a file that lacks its last newline.
    print(["", `Host ${hostOf(kube, metadata.name)}`, ...lines.map((line) => `  ${line.join(" ")}`)].join("\n"));
  }
}

export async function ssh(name: string, words: string[], flags: SshFlags): Promise<void> {
  const kube = connect(flags);
  await runningPod(kube, name);
  const self = [process.execPath, ...process.execArgv, ...process.argv.slice(1, 2)];
  // A shared connection is found by its host's name, which another cluster may have too.
  const options = [
    ...settings(proxyCommand(kube, self, name, flags)),
    ["ControlPath", "none"],
    ["ExitOnForwardFailure", "yes"],
  ];
  // Without a terminal, Ctrl-C would end only the client.
  const isInteractive = process.stdin.isTTY && process.stdout.isTTY && process.stderr.isTTY;
  const args = [
    ...options.flatMap((option) => ["-o", option.join("=")]),
    ...(flags.tty || isInteractive ? ["-tt"] : []),
    ...(flags.localForward ?? []).flatMap((forward) => ["-L", forward]),
    ...(flags.dynamicForward ?? []).flatMap((forward) => ["-D", forward]),
    ...["--", hostOf(kube, name), ...words.map(quote)],
  ];
  const child = spawn("ssh", args, { stdio: "inherit" });
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) process.on(signal, () => child.kill(signal));
  const [code] = await once(child, "exit").catch((error: NodeJS.ErrnoException) => {
    throw error.code === "ENOENT"
      ? new Error("There is no ssh on this machine's PATH. Install OpenSSH's client.")
      : error;
  });
  process.exitCode = code ?? EXIT_SSH_FAILED;
}
