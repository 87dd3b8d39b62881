import { randomBytes } from "node:crypto";
import { appendFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Cluster } from "../../test/harness/cluster.ts";
import { script } from "../../test/harness/product.ts";
import { packImage } from "../../test/harness/real-node/image.ts";

const MEBIBYTES = 1024;

export async function packLargeImage(folder: string): Promise<void> {
  const finish = (root: string): void => {
    for (let count = 0; count < MEBIBYTES; count++) appendFileSync(join(root, "weights"), randomBytes(2 ** 20));
  };
  rmSync(await packImage({ name: "large:1", finish }, folder));
  rmSync(join(folder, "root"), { recursive: true });
}

/** Starts a registry in the cluster's network, and returns the image's name there. */
export async function serveLargeImage(cluster: Cluster, folder: string): Promise<string> {
  const port = await cluster.host.port();
  const registry = cluster.host.daemon({
    name: "registry",
    command: () => script("bench/real-node/registry.ts", folder, String(port)),
    ready: (self) => cluster.until("the registry", () => self.timesLogged("Listening")),
  });
  await registry.start();
  return `localhost:${port}/large:1`;
}
