import fc from "fast-check";

// A history is plain data, so that a shrunk one reads as a story and can be pasted into a test.

const pick = <const Value>(...values: Value[]) => fc.constantFrom(...values);
const rarely = fc.nat(4).map((n) => n === 4);
const record = <Fields>(fields: { [Name in keyof Fields]: fc.Arbitrary<Fields[Name]> }) =>
  fc.record(fields, { noNullPrototype: true });

// Few names, so that events meet each other, and deleted names come back.
export const UNITS = ["a/u0", "a/u1", "a/u2", "a/u3", "b/u0"] as const;
const unit = pick(...UNITS);
const pool = pick("stock/p0", "stock/p0", "stock/p0", "stock/p1", "a/p0");
const storage = pick("s0", "s0", "s1", "s1", "s2");
const node = pick("n0", "n1", "n2");
const specName = pick("g1", "g1", "g1", "g1", "g1", "g1", "g1", "g2");
const mounts = fc.oneof(fc.constant([]), pick(["s0"], ["s0"], ["s1"], ["s0", "s1"], ["s1", "s0"], ["s2", "s0"]));
/** Picks among the pods or children that exist when the event comes. */
const nth = fc.nat(11);

const unitFields = { unit, specName, mounts, size: pick("slot", "slot", "slot", "stated", "onDemand") };
const poolFields = { pool, specName, replicas: pick(1, 2, 1, 2, 3, 0) };
const storageFields = {
  storage,
  class: pick("immediate", "immediate", "waiting", "local"),
  prepare: fc.oneof(pick("none", "image"), pick("none", "image", "copy")),
  shared: rarely,
  accessor: rarely,
};

const CACHES = [
  "ConfigMap",
  "Deployment",
  "Pod",
  "PersistentVolumeClaim",
  "Job",
  "GPUUnit",
  "GPUStockPool",
  "GPUStorage",
];
const WORKERS = [
  "GPUUnit",
  "GPUStockPool",
  "GPUStorage",
  "garbage",
  "deployments",
  "replicasets",
  "scheduler",
  "kubelet",
  "jobs",
];
const speeds = (names: string[], maxKeys: number) =>
  fc.dictionary(pick(...names), pick(0, 0.02, 0.2, 1), { maxKeys, noNullPrototype: true });

/** How fast each kind's events reach Metacontroller and each controller works, and the share of writes that is lost. */
const weatherFields = { caches: speeds(CACHES, 5), workers: speeds(WORKERS, 2), loss: pick(0, 0, 0.1, 0.4) };

const event = <const Type extends string, Fields>(
  weight: number,
  type: Type,
  fields: { [Name in keyof Fields]: fc.Arbitrary<Fields[Name]> },
) => ({
  weight,
  arbitrary: record(fields).map((values) => ({ type, ...values })),
});

const anyEvent = fc.oneof(
  event(8, "wait", { seconds: pick(1, 7, 20, 70, 130) }),
  event(8, "weather", weatherFields),
  event(12, "applyUnit", unitFields),
  event(6, "editUnit", { unit, field: pick("image", "image", "restart", "envOrder", "label") }),
  event(4, "remount", { unit, mounts }),
  event(5, "suspend", { unit }),
  event(4, "resume", { unit }),
  event(1, "expire", { unit, seconds: pick(0, 10) }),
  event(7, "deleteUnit", { unit, foreground: rarely }),
  event(3, "recreateUnit", unitFields),
  event(3, "applyPool", poolFields),
  event(4, "scalePool", { pool, replicas: poolFields.replicas }),
  event(2, "editPool", { pool, field: pick("image", "memory") }),
  event(1, "deletePool", { pool, foreground: rarely }),
  event(1, "recreatePool", poolFields),
  event(4, "applyStorage", storageFields),
  event(4, "editStorage", { storage, field: pick("nonce", "prepare", "size", "accessor") }),
  event(1, "deleteStorage", { storage, foreground: rarely }),
  event(1, "recreateStorage", storageFields),
  event(2, "setPrepares", { outcome: pick("fail", "hang", "succeed") }),
  event(1, "loseVolume", { storage, part: pick("claim", "volume") }),
  event(5, "failPod", { nth, how: pick("delete", "evict", "crash") }),
  event(2, "lingerPods", { seconds: pick(5, 30) }),
  event(3, "harmNode", { node, how: pick("drain", "delete", "disconnect", "breakGpu") }),
  event(1, "mendNode", { node }),
  event(1, "setQuota", { gpus: pick(0, 1, 2) }),
  event(1, "refuseGuards", {}),
  event(2, "deleteChild", { nth, kind: pick("Job", "Job", "Deployment", "ConfigMap") }),
  event(1, "invalidate", { nth }),
  event(2, "wipeStatuses", {}),
  event(1, "restartMetacontroller", {}),
);

/** After its event, the controllers and caches take this many turns, in an order drawn from the seed. */
const step = record({ event: anyEvent, turns: pick(0, 3, 8, 15, 30, 60, 200), seed: fc.noShrink(fc.nat(999)) });

export const anyHistory = record({
  gpusPerNode: pick(1, 1, 2),
  pool: record({ ...poolFields, pool: pick("stock/p0"), specName: pick("g1") }),
  storages: fc.tuple(
    record({ ...storageFields, storage: pick("s0") }),
    record({ ...storageFields, storage: pick("s1") }),
  ),
  units: fc.array(record(unitFields), { minLength: 1, maxLength: 3 }),
  /** Whether these are at rest before the first step, or still on their way. */
  settled: fc.boolean(),
  weather: record(weatherFields),
  steps: fc.array(step, { maxLength: 20, size: "max" }),
});

type ValueOf<Arbitrary> = Arbitrary extends fc.Arbitrary<infer Value> ? Value : never;

export type History = ValueOf<typeof anyHistory>;
export type Event = ValueOf<typeof anyEvent>;
export type Weather = History["weather"];
