import { delimiter } from "node:path";
import { fileURLToPath } from "node:url";
import { packagePath } from "../../../cli/package-path.ts";
import type { Cluster } from "../../harness/cluster.ts";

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
