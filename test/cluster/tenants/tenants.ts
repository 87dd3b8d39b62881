import { mkdirSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { packagePath } from "../../../cli/package-path.ts";
import { LABEL } from "../../../hooks/kube/labels.ts";
import { aPool, aStorage, aUnit, SEED } from "../../fixtures.ts";
import type { Client } from "../../harness/client.ts";
import type { Cluster } from "../../harness/cluster.ts";
import type { Json } from "../../harness/connection.ts";

export const SSH = {
  enabled: true,
  authorizedKeys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8g"],
  serverAddr: "frps.example.com",
  domainSuffix: "ssh.example.com",
  token: "for-tests",
};

export const podSpec = (fields: Json = {}) => ({ containers: [{ name: "main", image: "own:1" }], ...fields });

export const aPod = (name: string, { labels, ...spec }: Json = {}) => ({
  kind: "Pod",
  metadata: { namespace: "alice", name, labels },
  spec: podSpec(spec),
});

/** Two teams with namespaces from the template. Alice's unit `work` runs from stock, on her storage `data`. */
export class Tenants {
  /** Has the role `admin` in her namespace, the most that a tenant gets. */
  alice!: Client;
  /** Has the role `edit` in his. */
  bob!: Client;

  constructor(readonly cluster: Cluster) {}

  async moveIn() {
    await this.cluster.apply(aPool("shared", { cpu: 2 }));
    this.alice = await this.add("alice", "admin");
    this.bob = await this.add("bob", "edit");
    await this.alice.create(aStorage("data", { namespace: "alice", prepare: SEED, accessor: { enabled: true } }));
    await this.alice.create(aUnit("work", { namespace: "alice", mounts: ["data"], ssh: SSH }));
    await this.cluster.untilReady("GPUUnit", "alice/work");
    await this.cluster.settle();
  }

  async add(namespace: string, role: string) {
    const folder = this.cluster.host.path(`tenant-${namespace}`);
    mkdirSync(folder);
    const resources = [relative(folder, packagePath("manifests/tenant"))];
    writeFileSync(join(folder, "kustomization.yaml"), JSON.stringify({ namespace, resources }));
    await this.cluster.kubectl(["apply", "-k", folder]);
    await this.cluster.untilObject("ServiceAccount", `${namespace}/default`);
    await this.cluster.untilObject(
      "ResourceQuota",
      `${namespace}/tenant`,
      ({ status }) => status.used?.["count/gpuunits.runtime.lokiwager.io"],
    );
    return this.cluster.tenant(namespace, role);
  }

  /** What a unit has of one kind, leaving out what is on its way out. */
  async partOf(kind: string, unit = "work", namespace = "alice"): Promise<Json> {
    const found = await this.cluster.list(kind, { namespace, labels: { [LABEL.unit]: unit } });
    return found.find(({ metadata }) => !metadata.deletionTimestamp);
  }
}
