import { expect } from "vitest";
import { LABEL } from "../../../hooks/kube/labels.ts";
import { anOnDemandUnit, aPool, aStorage, aUnit, SEED, STOCK, TENANT } from "../../fixtures.ts";
import { conditionOf, refOf } from "../../harness/index.ts";

export const NODES = { a: { gpus: 2 }, b: { gpus: 2 }, c: { gpus: 2 } };

const template = { ports: [{ name: "http", port: 8080 }] };
const KEY = "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIA== test";
const hasEnded = (pod) => ["Succeeded", "Failed"].includes(pod.status.phase);

/**
 * A cluster in use. The residents run throughout: `stocked`, on one of a pool's three slots, with a seeded
 * storage and SSH, and `asked`, on demand. Watches note every breach of a promise, whenever it happens.
 */
export class Residents {
  breaches = [];
  /** Deployments that a test attacks on purpose, whose pods may therefore go. */
  targets = new Set();
  wave = 0;
  wavesGone = 0;

  constructor(cluster) {
    this.cluster = cluster;
  }

  async moveIn() {
    const { cluster } = this;
    await cluster.apply(
      aPool("main", { replicas: 3, template }),
      aStorage("data", { prepare: SEED, accessor: { enabled: true }, deletionProtection: true }),
      aUnit("stocked", { mounts: ["data"], template, ssh: { enabled: true, authorizedKeys: [KEY] } }),
      anOnDemandUnit("asked", { template }),
    );
    await this.untilCalm();
    this.seeder = (await cluster.list("Pod")).map((pod) => pod.metadata.name).find((name) => name.includes("prepare"));
    await cluster.watch("PersistentVolumeClaim", {}, (claim, type) => this.checkClaim(claim, type));
    this.pods = await cluster.watch("Pod", { namespace: TENANT }, (pod, type) => this.checkPod(pod, type));
  }

  /** Three units for the two free slots, one of them with a storage of its own, and one unit on demand. */
  async arrive() {
    const wave = `wave-${++this.wave}`;
    const labels = { wave };
    await this.cluster.apply(
      aStorage(wave, { labels, prepare: SEED }),
      aUnit(`${wave}-a`, { labels, mounts: [wave] }),
      aUnit(`${wave}-b`, { labels }),
      aUnit(`${wave}-c`, { labels }),
      anOnDemandUnit(`${wave}-d`, { labels }),
    );
  }

  /** The arrivals get exactly what there is, nothing has been harmed, and after they leave all is as before. */
  async expectRecovery() {
    const { cluster } = this;
    const wave = `wave-${this.wave}`;
    const units = await cluster.until(
      "five units to run and one to wait",
      async () => {
        const all = await cluster.list("GPUUnit");
        const reasons = all.map((unit) => conditionOf(unit)?.reason).sort();
        return reasons.join() === ["StockNotReady", ...Array(5).fill("UnitReady")].join() && all;
      },
      300,
    );
    const slots = units.filter((unit) => unit.status.phase === "Ready" && unit.status.source === "Stock");
    expect(slots.map((unit) => unit.status.slot).sort()).toEqual([0, 1, 2]);
    await this.untilPool({ allocated: 3, available: 0, waiting: 1 });
    await cluster.untilReady("GPUStorage", wave, 240);
    expect(this.breaches.splice(0)).toEqual([]);

    this.wavesGone = this.wave;
    for (const unit of units.filter((each) => each.metadata.name.startsWith(wave)))
      await cluster.delete("GPUUnit", refOf(unit));
    await cluster.until("the wave's storage to be deleted", () => cluster.delete("GPUStorage", wave).then(() => true));
    await this.untilCalm();
    expect(this.breaches.splice(0)).toEqual([]);
    this.targets.clear();
  }

  async untilCalm() {
    const { cluster } = this;
    for (const unit of ["stocked", "asked"]) await cluster.untilReady("GPUUnit", unit, 240);
    const serves = (storage) => conditionOf(storage)?.status === "True" && storage.status.accessor.phase === "Ready";
    await cluster.untilObject("GPUStorage", "data", serves, 240);
    await this.untilPool({ allocated: 1, available: 2, waiting: 0 });
    await cluster.settle(1);
  }

  untilPool(counts) {
    const agrees = ({ status }) => Object.entries(counts).every(([name, count]) => status?.[name] === count);
    return this.cluster.untilObject("GPUStockPool", `${STOCK}/main`, agrees, 240);
  }

  isLeaving({ metadata }) {
    return Number(/wave-(\d+)/.exec(metadata.name)?.[1]) <= this.wavesGone;
  }

  checkClaim(claim, type) {
    if ((type === "DELETED" || claim.metadata.deletionTimestamp) && !this.isLeaving(claim)) {
      this.breaches.push(`the volume ${refOf(claim)} was deleted`);
    }
  }

  checkPod(pod, type) {
    const { name, labels = {}, deletionTimestamp, ownerReferences = [] } = pod.metadata;
    if (name.startsWith("storage-prepare-data") && name !== this.seeder)
      this.breaches.push(`${name} seeds the volume again`);

    const isWorkload =
      ownerReferences[0]?.kind === "ReplicaSet" && (labels[LABEL.unit] || labels[LABEL.storage] === "data");
    const isTarget = [...this.targets].some((deployment) => name.startsWith(deployment));
    const wasStopped = type === "DELETED" || deletionTimestamp;
    if (isWorkload && wasStopped && pod.spec.nodeName && !isTarget && !this.isLeaving(pod)) {
      this.breaches.push(`the pod ${name} was stopped`);
    }

    const standing = (this.pods?.items ?? []).filter((each) => each.spec.nodeName && !hasEnded(each));
    const sharers = standing
      .map((each) => each.metadata.labels)
      .filter((each) => each[LABEL.unit] && each[LABEL.slot] && each[LABEL.slot] === labels[LABEL.slot]);
    const units = new Set(sharers.map((each) => each[LABEL.unit]));
    if (units.size > 1) this.breaches.push(`slot ${labels[LABEL.slot]} is used by ${[...units].join(" and ")}`);
  }
}
