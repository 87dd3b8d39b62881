import { delimiter } from "node:path";
import { fileURLToPath } from "node:url";
import { packagePath } from "../../../cli/package-path.ts";
import { TENANT } from "../../fixtures.ts";
import type { Cluster } from "../../harness/cluster.ts";
import { podOf } from "../stock/scene.ts";

export const beside = (file: string) => fileURLToPath(new URL(file, import.meta.url));

/** Runs lines of the manual in a clone, with `kubectl` set up for this cluster. */
export const shell = (cluster: Cluster, lines: string) => [
  "env",
  `--chdir=${packagePath()}`,
  `PATH=${cluster.plane.binaries}${delimiter}${process.env.PATH}`,
  `KUBECONFIG=${cluster.kubeconfig}`,
  `KUBECACHEDIR=${cluster.host.path("kubectl")}`,
  ...["sh", "-ec", lines],
];

/** Like `python:3.12`, it has no user but root, and its own command ends at once. */
export const PYTHON_IMAGE = {
  name: "python:3",
  command: ["python3"],
  files: { "etc/passwd": "root:x:0:0::/root:/bin/sh\n" },
};

/** A command that runs a script, and then stays until it is told to stop. */
export const thenWait = (script: string) => ["sh", "-ec", `${script}\ntrap exit TERM; sleep 86400 & wait`];

export const logsOf = async (cluster: Cluster, unit: string, container = "runtime-worker") =>
  cluster.kubectl(["logs", `--namespace=${TENANT}`, (await podOf(cluster, unit)).metadata.name, container]);
