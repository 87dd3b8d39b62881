import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { objectsIn } from "../test/harness/client.ts";
import type { Cluster } from "../test/harness/cluster.ts";
import type { Json } from "../test/harness/connection.ts";
import type { Daemon } from "../test/harness/process.ts";

export const PEER_PROGRAM = "gpu-operator-runtime";

/** The peer writes conditions without `lastTransitionTime`, which its own CRD for units requires. */
export function peerDefinitions(folder: string): Json[] {
  const files = readdirSync(folder).filter((name) => name.endsWith(".yaml"));
  const definitions = files.flatMap((name) => objectsIn(readFileSync(join(folder, name), "utf8")));
  const unit = definitions.find((definition) => definition.spec?.names?.kind === "GPUUnit");
  if (!unit) throw new Error(`${folder} holds no CRD for GPUUnit. Give the peer's config/crd/bases.`);
  const condition = unit.spec.versions[0].schema.openAPIV3Schema.properties.status.properties.conditions.items;
  condition.required = condition.required.filter((field: string) => field !== "lastTransitionTime");
  return definitions;
}

export async function startPeer(cluster: Cluster): Promise<Daemon> {
  const { host, plane } = cluster;
  const config = { metricsBindAddress: "0", healthProbeBindAddress: "0", httpAddr: `127.0.0.1:${await host.port()}` };
  writeFileSync(host.path("peer.yaml"), JSON.stringify(config));
  const peer = host.daemon({
    name: "peer",
    command: () => [PEER_PROGRAM, `--config=${host.path("peer.yaml")}`],
    // As in a pod, this leaves its client with no rate limit. Its --kubeconfig flag would allow 5 calls a second.
    env: { KUBECONFIG: plane.kubeconfig("peer", plane.credentials("audited")) },
    ready: (self) => cluster.until("the peer", () => self.timesLogged("Starting workers") >= 2),
  });
  await peer.start();
  return peer;
}
