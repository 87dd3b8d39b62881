import { beforeAll, expect, it } from "vitest";
import { packagePath } from "../../../cli/package-path.ts";
import { LABEL } from "../../../hooks/kube/labels.ts";
import { anOnDemandUnit, aPool, aStorage, aUnit, SEED, STOCK, TENANT } from "../../fixtures.ts";
import type { Client } from "../../harness/client.ts";
import type { Cluster } from "../../harness/cluster.ts";
import { podSpec, SSH } from "../tenants/tenants.ts";
import { restart } from "./scene.ts";

const KEY = "runtime.lokiwager.io/reserved";
const REFUSED = "are kept for GPUUnits from the shared stock";
const nodeSelector = { [KEY]: "true" };
const tolerations = [{ key: KEY, operator: "Exists", effect: "NoSchedule" }];
const everything = [{ operator: "Exists" }];
const namespace = "outsider";

export function reservedNodesTests(cluster: Cluster) {
  let tenant: Client;
  const aPod = (name: string, spec = {}, where = namespace) => ({
    kind: "Pod",
    metadata: { namespace: where, name },
    spec: podSpec({ nodeSelector, ...spec }),
  });
  const untilRefused = (kind: string, name: string) =>
    cluster.untilObject(kind, `${namespace}/${name}`, ({ status }) => JSON.stringify(status ?? {}).includes(REFUSED));

  beforeAll(async () => {
    const taints = [{ key: KEY, effect: "NoSchedule" }];
    await cluster.nodes.add("reserved", { gpus: 4, labels: nodeSelector, taints });
    tenant = await cluster.tenant(await cluster.namespace(namespace, { "runtime.lokiwager.io/tenant": "true" }));
    await cluster.kubectl(["apply", "-k", packagePath("manifests/components/reserved-nodes")]);
    for (const where of [namespace, TENANT]) {
      await cluster.until("the policy to take effect", async () => {
        const input = JSON.stringify({ apiVersion: "v1", ...aPod("probe", { tolerations }, where) });
        return (await cluster.tryKubectl(["create", "--dry-run=server", "-f", "-"], { input })).stderr.includes(
          REFUSED,
        );
      });
    }
  });

  it.each([
    [{ key: KEY, operator: "Exists" }],
    [{ key: KEY, value: "", effect: "NoSchedule" }],
    [{ operator: "Exists" }],
    [{ key: "", operator: "Exists", effect: "NoSchedule" }],
  ])("refuses a tenant's pod that tolerates %j, from the start or later", async (toleration) => {
    await expect(tenant.create(aPod("direct", { tolerations: [toleration] }))).rejects.toThrow(REFUSED);
    await tenant.apply(aPod("pending"));
    const add = [{ op: "add", path: "/spec/tolerations/-", value: toleration }];
    await expect(tenant.patch("Pod", `${namespace}/pending`, add)).rejects.toThrow(REFUSED);
  });

  it("refuses a pod that names the node, also in the default namespace of units", async () => {
    const editor = await cluster.tenant(TENANT);
    await expect(editor.create(aPod("named", { nodeName: "reserved" }, TENANT))).rejects.toThrow("spec.nodeName");
  });

  it("admits other tolerations, and the cluster's own pods", async () => {
    const others = [
      { key: "nvidia.com/gpu", operator: "Exists" },
      { operator: "Exists", effect: "NoExecute" },
    ];
    await tenant.create(aPod("honest", { tolerations: others }));
    await cluster.untilObject(
      "Pod",
      `${namespace}/honest`,
      (pod) => pod.status.conditions?.[0].reason === "Unschedulable",
    );
    await cluster.create(aPod("device-plugin", { tolerations: everything }, "kube-system"));
    await cluster.untilReady("Pod", "kube-system/device-plugin");
  });

  it("keeps out a unit on demand and a pool of the tenant's own, which say why", async () => {
    await tenant.create(anOnDemandUnit("direct", { namespace, nodeSelector, tolerations: everything }));
    await cluster.apply(aPool("own", { namespace, specName: "own", nodeSelector, tolerations }));
    await untilRefused("GPUUnit", "direct");
    await untilRefused("GPUStockPool", "own");
  });

  it("keeps out a prepare that runs the tenant's image", async () => {
    await tenant.create(aStorage("seeded", { namespace, prepare: SEED, nodeSelector, tolerations }));
    const fields = "reason=FailedCreate,involvedObject.kind=Job";
    await cluster.until("the Job to be refused its pod", async () =>
      (await cluster.list("Event", { namespace, fields })).some(({ message }) => message.includes(REFUSED)),
    );
  });

  it("runs a unit from the shared stock there, with its guard, SSH watcher and accessor, and a copy of its volume", async () => {
    const placed = new Set();
    const watch = await cluster.watch("Pod", { namespace, fields: "spec.nodeName=reserved" }, ({ metadata }) =>
      placed.add(/^(unit|guard|ssh-watcher|storage-accessor|storage-prepare)-[a-z]+/.exec(metadata.name)?.[0]),
    );
    await cluster.apply(aPool("reserved", { specName: "reserved", nodeSelector, tolerations }));
    await tenant.create(aStorage("data", { namespace, accessor: { enabled: true } }));
    await tenant.create(aUnit("guest", { namespace, specName: "reserved", mounts: ["data"], ssh: SSH }));
    await cluster.untilReady("GPUUnit", `${namespace}/guest`);
    await restart(cluster, `${namespace}/guest`);
    await tenant.create(aStorage("copy", { namespace, prepare: { fromStorageName: "data" } }));
    await expect
      .poll(() => [...placed].sort())
      .toEqual(["guard-guest", "ssh-watcher-guest", "storage-accessor-data", "storage-prepare-copy", "unit-guest"]);
    watch.stop();
    expect(await cluster.list("Pod", { namespace: STOCK, labels: { [LABEL.pool]: "reserved" } })).toEqual([]);
  });
}
