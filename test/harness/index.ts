import { afterAll, beforeAll, describe } from "vitest";
import { Cluster, type ClusterOptions } from "./cluster.ts";
import { findProgram } from "./process.ts";
import { whyNoRealNode } from "./real-node/requirements.ts";
import { whyNoRelease } from "./release.ts";
import { installPackages, type Package, unobtainable } from "./tools.ts";

export { refOf } from "./client.ts";
export { conditionOf } from "./report.ts";

interface SuiteOptions extends ClusterOptions {
  /** Programs that must be on PATH, or the suite is skipped. */
  programs?: string[];
  /** Debian packages, which are installed if they are missing. */
  packages?: Package[];
}

function whySkipped(options: SuiteOptions): string | undefined {
  const { install = "process", realNode, release, programs = [], packages = [] } = options;
  const needed = install === "process" || install === "pod" ? ["metacontroller", ...programs] : programs;
  const absent = needed.filter((name) => !findProgram(name));
  if (absent.length > 0) return `not on PATH: ${absent.join(", ")}`;
  if (unobtainable(packages).length > 0) return `not installed: ${unobtainable(packages).join(", ")}`;
  if (realNode || install === "pod") return whyNoRealNode();
  return release && whyNoRelease(release);
}

/** A suite with a cluster of its own. If this machine cannot run it, its tests are skipped and it says why. */
export function describeCluster(title: string, options: SuiteOptions, tests: (cluster: Cluster) => void): void {
  const cluster = new Cluster(options);
  const reason = whySkipped(options);
  if (reason) {
    process.stderr.write(`Skipping "${title}": ${reason}\n`);
    describe.skip(`${title} (skipped, ${reason})`, () => tests(cluster));
    return;
  }
  describe(title, () => {
    beforeAll(async () => {
      await installPackages(options.packages ?? []);
      await cluster.start();
    }, 1_200_000);
    afterAll(() => cluster.stop());
    tests(cluster);
  });
}
