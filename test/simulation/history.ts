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
const mounts = pick<string[]>([], [], ["s0"], ["s1"], ["s0", "s1"], ["s0", "s1"], ["s1", "s0"], ["s2", "s0"]);
const prepareOutcome = pick("succeed", "fail", "hang");
/** Picks among the pods or children that exist when the event comes. */
const nth = fc.nat(11);

const unitFields = {
  unit,
  specName,
  mounts,
  size: pick("slot", "slot", "slot", "stated", "onDemand"),
  restartPolicy: pick("Always", "Always", "Always", "OnFailure", "Never"),
};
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
  "Node",
  "PersistentVolume",
  "ResourceQuota",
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

/** With one part stalled, the others get far ahead of it. With many slow, they interleave finely. */
const oneStalled = (...names: string[]) =>
  fc.tuple(pick(...names), pick(0, 0, 0.01)).map(([name, speed]) => ({ [name]: speed }));

/** How fast each kind's events reach Metacontroller and each controller works, and the share of writes that is lost. */
const weatherFields = {
  caches: fc.oneof(speeds(CACHES, 5), oneStalled(...CACHES), oneStalled("Pod", "Pod", "Deployment", "ConfigMap")),
  workers: fc.oneof(fc.constant({}), speeds(WORKERS, 2)),
  loss: pick(0, 0, 0.1, 0.4),
};

/** A history dwells on one theme, so that its events build on each other. */
const THEMES = ["slots", "mounts", "prepares", "everything", "runs", "limits", "maintenance"] as const;
type Theme = (typeof THEMES)[number];

const event = <const Type extends string, Fields>(
  weights: number[],
  type: Type,
  fields: { [Name in keyof Fields]: fc.Arbitrary<Fields[Name]> },
) => ({
  weights,
  arbitrary: record(fields).map((values) => ({ type, ...values })),
});

/** Each event has a weight for each theme. One that is left out is zero. */
const EVENTS = [
  event([8, 6, 3, 8, 6, 16, 0], "wait", { seconds: pick(1, 7, 20, 70, 130) }),
  event([10, 10, 10, 8, 10, 6, 0], "weather", weatherFields),
  event([12, 12, 3, 12, 8, 8, 12], "applyUnit", unitFields),
  event([4, 2, 0, 6, 5, 3, 3], "editUnit", { unit, field: pick("image", "image", "restart", "envOrder", "label") }),
  event([0, 12, 1, 4, 2, 0, 0], "remount", { unit, mounts }),
  event([6, 5, 1, 5, 7, 2, 4], "suspend", { unit }),
  event([5, 4, 1, 4, 8, 2, 5], "resume", { unit }),
  event([1, 0, 0, 1], "expire", { unit, seconds: pick(0, 10) }),
  event([8, 8, 2, 7, 2, 3, 4], "deleteUnit", { unit, foreground: rarely }),
  event([4, 4, 0, 3], "recreateUnit", unitFields),
  event([2, 0, 0, 3], "applyPool", poolFields),
  event([7, 1, 0, 4, 1, 1, 2], "scalePool", { pool, replicas: poolFields.replicas }),
  event([2, 0, 0, 2], "editPool", { pool, field: pick("image", "memory") }),
  event([1, 0, 0, 1], "deletePool", { pool, foreground: rarely }),
  event([2, 0, 0, 1], "recreatePool", poolFields),
  event([0, 1, 5, 4], "applyStorage", storageFields),
  event([0, 1, 12, 4], "editStorage", { storage, field: pick("nonce", "prepare", "size", "accessor") }),
  event([0, 0, 1, 1, 1, 0, 0], "deleteStorage", { storage, foreground: rarely }),
  event([0, 1, 5, 1], "recreateStorage", storageFields),
  event([0, 0, 7, 2], "setPrepares", { outcome: prepareOutcome }),
  event([0, 0, 3, 1], "loseVolume", { storage, part: pick("claim", "volume") }),
  event([5, 3, 3, 5, 4, 1, 0], "failPod", { nth, how: pick("delete", "evict", "crash") }),
  event([1, 1, 0, 1, 1, 1, 0], "lingerPods", { seconds: pick(0, 5, 30) }),
  event([3, 1, 1, 3, 4, 1, 0], "harmNode", { node, how: pick("drain", "delete", "disconnect", "breakGpu") }),
  event([1, 0, 0, 1, 2, 1, 8], "mendNode", { node }),
  event([1, 0, 0, 1, 0, 0, 3], "setQuota", { gpus: pick(0, 1, 2) }),
  event([1, 0, 0, 1], "refuseGuards", {}),
  event([0, 0, 3, 1, 2, 0, 0], "deleteChild", { nth, kind: pick("Job") }),
  event([2, 2, 1, 1, 2, 0, 0], "deleteChild", { nth, kind: pick("Deployment", "ConfigMap") }),
  event([0, 0, 1, 1], "invalidate", { nth }),
  event([1, 1, 3, 2, 2, 1, 0], "wipeStatuses", {}),
  event([1, 1, 1, 1, 1, 1, 0], "restartMetacontroller", {}),
  event([2, 1, 0, 2, 12], "endRun", { nth, exitCode: pick(0, 0, 1) }),
  event([0, 0, 0, 1, 1], "setRestartPolicy", { unit, restartPolicy: unitFields.restartPolicy }),
  event([2, 1, 0, 2, 1, 1, 12], "closeNode", { node, how: pick("cordon", "drain") }),
  event([2, 1, 0, 2, 2, 1], "refuseUpdates", { of: pick("one image", "everything", "nothing") }),
  event([2, 0, 0, 2, 0, 8, 1], "sharePool", { pool, spare: pick(0, 1, null), queue: pick("Oldest", "FairShare") }),
  event([0, 0, 0, 1, 1, 8], "limitPool", { pool, limit: pick("lifetime", "idle", "idleWhenWaiting", "none") }),
  event([0, 0, 0, 1, 0, 3], "limitUnit", { unit, limit: pick("lifetime", "idle", "none") }),
  event([0, 0, 0, 1, 0, 12], "useGpus", { unit, idle: pick(true, true, false) }),
  event([0, 0, 0, 0, 0, 2], "breakPrometheus", { down: fc.boolean() }),
];

const eventOf = (theme: Theme) =>
  fc.oneof(
    ...EVENTS.map(({ weights, arbitrary }) => ({ weight: weights[THEMES.indexOf(theme)] ?? 0, arbitrary })).filter(
      ({ weight }) => weight > 0,
    ),
  );

function historyOf(theme: Theme) {
  const named = (name: "s0" | "s1") =>
    record({
      ...storageFields,
      storage: pick(name),
      ...((theme === "mounts" || theme === "runs") && { prepare: pick("none") }),
      ...(theme === "maintenance" && { prepare: pick("none"), class: pick("local", "local", "immediate") }),
    });
  const hasStorages = theme !== "slots" && theme !== "limits";
  /** After its event, the controllers and caches take this many turns, in an order drawn from the seed. */
  const step = record({
    event: eventOf(theme),
    turns: pick(0, 6, 15, 35, 80, 400, 400, 400),
    seed: fc.noShrink(fc.nat(999)),
  });
  return record({
    /** Without storages, units mount nothing. */
    storages: hasStorages ? fc.tuple(named("s0"), named("s1")) : fc.constant([]),
    /** Nothing fails or lags, so every event must have had its whole effect within seconds. */
    prompt: fc.constant(theme === "maintenance"),
    gpusPerNode: pick(1, 2),
    /** Whether admission rewrites the images of every Deployment and Job. */
    pinsImages: rarely,
    /** How long a deleted pod takes to stop. */
    lingerSeconds: pick(0, 5, 30),
    pool: record({
      ...poolFields,
      pool: pick("stock/p0"),
      specName: pick("g1"),
      replicas: theme === "mounts" || theme === "maintenance" ? pick(3, 2) : pick(1, 2),
    }),
    units: fc.array(
      record({
        ...unitFields,
        ...(hasStorages && { mounts: pick(["s0"], ["s1"]) }),
        ...(theme === "runs" && { restartPolicy: pick("OnFailure", "Never") }),
      }),
      theme === "prepares" ? { maxLength: 1 } : { minLength: 2, maxLength: 3 },
    ),
    prepares: theme === "prepares" ? prepareOutcome : pick("succeed"),
    /** Whether these are at rest before the first step, or still on their way. */
    settled: fc.boolean(),
    weather: record(weatherFields),
    steps: fc.array(step, { maxLength: 20, size: "max" }),
  });
}

export const anyHistory = fc.oneof(...THEMES.map(historyOf));

type ValueOf<Arbitrary> = Arbitrary extends fc.Arbitrary<infer Value> ? Value : never;

export type History = ValueOf<typeof anyHistory>;
export type Event = ValueOf<(typeof EVENTS)[number]["arbitrary"]>;
export type Weather = History["weather"];
