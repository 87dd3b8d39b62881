import { setTimeout as sleep } from "node:timers/promises";
import { refOf } from "../test/harness/client.ts";
import type { Json } from "../test/harness/connection.ts";
import { median } from "./median.ts";
import { type Reading, startMeter } from "./meter.ts";
import type { Subject } from "./subjects.ts";
import { aPool, aStranger } from "./workload.ts";

const CREATES_AT_ONCE = 16;
const PATIENCE_SECONDS = 1800;
/** Longer than the delay after which each unit checks that its new children have come. */
const RECHECK_SECONDS = 11;
export const STRANGERS = 100;

/** Creates objects, and returns the seconds until that many more of `kind` have become ready. */
type Race = (objects: Json[], count: number) => Promise<number>;

/** Listens to a watch, so that no polling blurs the time. */
export async function stopwatch({
  cluster,
  kind,
  isReady,
}: Pick<Subject, "cluster" | "kind" | "isReady">): Promise<Race> {
  const readyAt = new Map<string, number>();
  await cluster.watch(kind, {}, (object) => {
    if (isReady(object) && !readyAt.has(object.metadata.uid)) readyAt.set(object.metadata.uid, performance.now());
  });
  return async (objects, count) => {
    const goal = readyAt.size + count;
    const queue = objects.values();
    const started = performance.now();
    const creator = async (): Promise<void> => {
      for (const object of queue) await cluster.create(object);
    };
    await Promise.all(Array.from({ length: CREATES_AT_ONCE }, creator));
    await cluster.until(`${count} of ${kind} to be ready`, () => readyAt.size >= goal, PATIENCE_SECONDS);
    return (Math.max(...readyAt.values()) - started) / 1000;
  };
}

/** Our costs count until well after the last write. The peer's stop at Ready, because it never stops writing. */
async function windDown({ cluster, hooks }: Subject, seconds: number): Promise<void> {
  const audit = cluster.audit();
  const since = Date.now();
  const lastWrite = (): number => Date.parse(audit.writes().at(-1)?.receivedAt ?? "") || since;
  if (hooks)
    await cluster.until("the writes to end", () => Date.now() - lastWrite() > seconds * 1000, PATIENCE_SECONDS);
}

export async function fillPool(subject: Subject, slots: number): Promise<Reading> {
  const isReady = (pool: Json): boolean => pool.status?.available === slots;
  const race = await stopwatch({ cluster: subject.cluster, kind: "GPUStockPool", isReady });
  const read = await startMeter(subject);
  const seconds = await race([aPool(slots)], 1);
  await windDown(subject, 2);
  return { ...(await read(slots)), seconds };
}

export async function burst(subject: Subject, race: Race, units: Json[]): Promise<Reading> {
  const objects = units.flatMap(subject.objectsFor);
  const read = await startMeter(subject);
  const seconds = await race(objects, units.length);
  await windDown(subject, RECHECK_SECONDS);
  const reading = await read(units.length);
  if (subject.hooks) {
    const source = subject.name === "stock" ? "Stock" : "OnDemand";
    const stray = (await subject.cluster.list("GPUUnit")).find(({ status }) => status?.source !== source);
    if (stray) throw new Error(`${refOf(stray)} is not ${source}.`);
  }
  return { ...reading, seconds };
}

/** Starts units one at a time on an otherwise empty cluster, and gives the median of each figure. */
export async function oneAtATime(subject: Subject, race: Race, units: Json[]): Promise<Reading> {
  const { cluster } = subject;
  const readings: Reading[] = [];
  for (const unit of units) {
    const objects = subject.objectsFor(unit);
    const read = await startMeter(subject);
    const seconds = await race(objects, 1);
    await sleep(200);
    readings.push({ ...(await read(1)), seconds });
    for (const object of objects) await cluster.delete(object.kind, refOf(object));
    await cluster.until(
      "its pod to go",
      async () => !(await cluster.list("Pod", { namespace: unit.metadata.namespace })).length,
    );
    await cluster.until("the stock to refill", async () => {
      const pools = subject.name === "stock" ? await cluster.list("GPUStockPool") : [];
      return pools.every(({ spec, status }) => status.available === spec.replicas);
    });
    await sleep(200);
  }
  const middle = (figure: "seconds" | "calls" | "writes" | "unitSyncMs"): number =>
    median(readings.map((each) => each[figure] ?? Number.NaN));
  return {
    seconds: middle("seconds"),
    calls: middle("calls"),
    writes: middle("writes"),
    unitSyncMs: middle("unitSyncMs"),
    breakdown: readings.at(-1)?.breakdown ?? "",
  };
}

export async function rest(subject: Subject, seconds: number): Promise<Reading> {
  const read = await startMeter(subject);
  await sleep(seconds * 1000);
  return read(1);
}

/** Other people's pods come, run for a second and go, ten a second. */
export async function churn(subject: Subject): Promise<Reading> {
  const { cluster } = subject;
  const read = await startMeter(subject);
  const visit = async (_: unknown, index: number): Promise<void> => {
    await sleep(index * 100);
    const pod = await cluster.create(aStranger(`stranger-${index}`));
    await sleep(1000);
    await cluster.delete("Pod", refOf(pod));
  };
  await Promise.all(Array.from({ length: STRANGERS }, visit));
  await cluster.until("the strangers to go", async () => !(await cluster.list("Pod", { namespace: "default" })).length);
  await sleep(1000);
  return read(1);
}
