import { type Client, refOf } from "./client.ts";
import type { Json } from "./connection.ts";

export interface NodeOptions {
  /** Of `nvidia.com/gpu`. Default 1. */
  gpus?: number;
  cpu?: string;
  memory?: string;
  /** Any other capacity, such as `{ "amd.com/gpu": 2 }`. */
  resources?: Record<string, string | number>;
  labels?: Record<string, string>;
  taints?: { key: string; value?: string; effect: string }[];
}

const UNREACHABLE = "node.kubernetes.io/unreachable";

/** Nodes that exist only as API objects. The real scheduler fills them, and `Kubelets` answers for them. */
export class Nodes {
  constructor(private readonly client: Client) {}

  add(name: string, options: NodeOptions = {}): Promise<Json> {
    const { gpus = 1, cpu = "256", memory = "2Ti", resources, labels, taints } = options;
    const capacity = { cpu, memory, pods: "250", "ephemeral-storage": "1Ti", "nvidia.com/gpu": gpus, ...resources };
    const wellKnown = { "kubernetes.io/hostname": name, "kubernetes.io/os": "linux", "kubernetes.io/arch": "amd64" };
    return this.client.create({
      kind: "Node",
      metadata: { name, labels: { ...wellKnown, ...labels } },
      spec: { taints },
      status: { capacity, allocatable: capacity, conditions: [{ type: "Ready", status: "True" }] },
    });
  }

  /** Marks the node and its pods as the node lifecycle controller does when its heartbeats stop, or start again. */
  async setReachable(name: string, reachable: boolean): Promise<void> {
    const conditions = [{ type: "Ready", status: reachable ? "True" : "Unknown" }];
    const { spec } = await this.client.patch("Node", name, { status: { conditions } }, { subresource: "status" });
    const others = (spec.taints ?? []).filter(({ key }: Json) => key !== UNREACHABLE);
    const added = reachable ? [] : ["NoSchedule", "NoExecute"].map((effect) => ({ key: UNREACHABLE, effect }));
    await this.client.patch("Node", name, { spec: { taints: [...others, ...added] } });
    for (const pod of await this.client.list("Pod", { fields: `spec.nodeName=${name},status.phase=Running` })) {
      const status = { conditions: [{ type: "Ready", status: reachable ? "True" : "False" }] };
      await this.client.patch("Pod", refOf(pod), { status }, { subresource: "status", type: "strategic" });
    }
  }

  /** The node vanishes. Its pods go at once, unless `keepPods` leaves them to Kubernetes, which takes a minute. */
  async remove(name: string, { keepPods = false }: { keepPods?: boolean } = {}): Promise<void> {
    await this.client.delete("Node", name);
    if (keepPods) return;
    for (const { metadata } of await this.client.list("Pod", { fields: `spec.nodeName=${name}` })) {
      await this.client.delete("Pod", `${metadata.namespace}/${metadata.name}`, { gracePeriodSeconds: 0 });
    }
  }
}
