import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { refOf } from "../test/harness/client.ts";
import type { Json } from "../test/harness/connection.ts";
import { onNode } from "../test/harness/volumes.ts";
import { markdown } from "./markdown.ts";
import { startMeter } from "./meter.ts";
import { conditionsAt, realLookingNode } from "./real-looking-node.ts";
import { type Subject, startSubject } from "./subjects.ts";
import { aPool } from "./workload.ts";

export interface HeartbeatOptions {
  nodes: number;
  seconds: number;
  release?: string;
}

/** The kubelet's default nodeStatusReportFrequency. In between it renews only its Lease, which no rule selects. */
const REPORT_SECONDS = 300;
const SLOTS = 40;
/** One node in this many has the label that the narrow pool selects. */
const SELECTED_SHARE = 20;
const SELECTOR = { "example.com/stock": "true" };

async function hookTotals({ cluster }: Subject): Promise<{ syncs: number; bytes: number }> {
  const metrics = await (await fetch(`${cluster.hooksUrl}/metrics`)).text();
  return {
    syncs: Number(/hook_duration_seconds_count\{kind="pool",hook="sync"\} (.*)/.exec(metrics)?.[1]),
    bytes: Number(/rchar: (\d+)/.exec(readFileSync(`/proc/${cluster.hooks.pid}/io`, "utf8"))?.[1]),
  };
}

async function sendHeartbeats({ cluster }: Subject, { nodes, seconds }: HeartbeatOptions): Promise<void> {
  const start = Date.now();
  const intervalMs = (1000 * REPORT_SECONDS) / nodes;
  for (let beat = 0; beat * intervalMs < 1000 * seconds; beat++) {
    await sleep(Math.max(0, start + beat * intervalMs - Date.now()));
    const status = { conditions: conditionsAt(new Date()) };
    await cluster.patch("Node", `node-${beat % nodes}`, { status }, { subresource: "status" });
  }
}

const localVolume = (node: string): Json => ({
  kind: "PersistentVolume",
  metadata: { name: `disk-of-${node}` },
  spec: {
    capacity: { storage: "1Ti" },
    accessModes: ["ReadWriteOnce"],
    storageClassName: "local",
    local: { path: "/mnt/disk" },
    nodeAffinity: onNode(node),
  },
});

async function measure(subject: Subject, nodeSelector: object, options: HeartbeatOptions): Promise<string[]> {
  const { cluster } = subject;
  for (let index = 0; index < options.nodes; index++) {
    await cluster.create(realLookingNode(`node-${index}`, index % SELECTED_SHARE === 0 ? SELECTOR : {}));
    await cluster.create(localVolume(`node-${index}`));
  }
  const pool = aPool(SLOTS);
  await cluster.apply({ ...pool, spec: { ...pool.spec, nodeSelector } });
  await cluster.untilObject(pool.kind, refOf(pool), ({ status }) => status?.available === SLOTS, 600);
  await cluster.settle(5);

  const before = await hookTotals(subject);
  const read = await startMeter(subject);
  await sendHeartbeats(subject, options);
  const { writes = 0, controllerCpu = 0, controllerMib = 0, hooksCpu = 0, hooksMib = 0 } = await read(1);
  const after = await hookTotals(subject);
  const syncs = after.syncs - before.syncs;
  const mibASync = (after.bytes - before.bytes) / syncs / 2 ** 20;
  const spent = [controllerCpu.toFixed(1), controllerMib.toFixed(0), hooksCpu.toFixed(1), hooksMib.toFixed(0)];
  return [String(syncs), mibASync.toFixed(1), String(writes), ...spent];
}

/** What one pool at rest costs while every node reports its status. Each row has a cluster of its own. */
export async function heartbeats(options: HeartbeatOptions): Promise<void> {
  const { release } = options;
  const pools = [
    ...(release ? [{ title: `At ${release.slice(0, 7)}`, nodeSelector: {}, release }] : []),
    { title: `Selects 1 node in ${SELECTED_SHARE}`, nodeSelector: SELECTOR },
    { title: "No nodeSelector", nodeSelector: {} },
  ];
  const rows = [
    ["Pool", "Syncs", "MiB a sync", "Writes", "Controller CPU s", "Controller MiB", "Hooks CPU s", "Hooks MiB"],
  ];
  for (const { title, nodeSelector, ...version } of pools) {
    console.error(title);
    const subject = await startSubject("stock", version);
    rows.push([title, ...(await measure(subject, nodeSelector, options).finally(() => subject.cluster.stop()))]);
  }
  console.log(`${markdown(rows)}\n\nTotals over ${options.seconds} s, with ${options.nodes} nodes.`);
}
