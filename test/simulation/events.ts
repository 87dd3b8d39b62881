import { isLive, isReady } from "../../hooks/kube/diagnosis.ts";
import { ANNOTATION, LABEL } from "../../hooks/kube/labels.ts";
import { timestamp } from "../../hooks/kube/time.ts";
import { type Kind, keyOf, type Stored } from "../../simulator/api/kinds.ts";
import { cordon, drain, setReachable } from "../../simulator/kubectl.ts";
import { PARENT_KINDS } from "../../simulator/metacontroller/metacontroller.ts";
import { aNode, aPool, aQuota, aStorage, aUnit, SEED } from "../fixtures.ts";
import { type Event, UNITS } from "./history.ts";
import { CALM, IDLE_SECONDS, isGuard, isRunPod, LIFETIME_SECONDS, RETRIES, type World } from "./world.ts";

type Of<Type> = Omit<Extract<Event, { type: Type }>, "type">;
type Actions = { [Type in Event["type"]]: (world: World, event: Of<Type>) => void };

const ENVS = [
  { name: "FIRST", value: "1" },
  { name: "SECOND", value: "2" },
];
const SIZES = { slot: {}, stated: { gpu: 1 }, onDemand: { gpu: 1, specName: "on-demand" } };
const COPIES = { s0: "s1", s1: "s0", s2: "s0" };

/** No kind allows this, and each refuses it with InvalidSpec. */
const INVALID = { nodeSelector: { "not a key": "!" } };

const LIMITS = {
  none: {},
  lifetime: { maxLifetime: `${LIFETIME_SECONDS}s` },
  idle: { idle: { after: `${IDLE_SECONDS}s`, when: null } },
  idleWhenWaiting: { idle: { after: `${IDLE_SECONDS}s`, when: "WhenWaiting" } },
};
const limitOf = (limit: keyof typeof LIMITS) => ({ maxLifetime: null, idle: null, ...LIMITS[limit] });

const policyOf = (restartPolicy = "Always") => ({
  restartPolicy,
  backoffLimit: restartPolicy === "OnFailure" ? RETRIES : undefined,
});

/** As a policy that resolves tags does, in every workload. */
export function pinImages(object: Stored): Stored {
  const pod = object.spec?.template?.spec;
  if (!pod) return object;
  const containers = pod.containers.map((each) => ({ ...each, image: `${each.image.split("@")[0]}@pinned` }));
  return { ...object, spec: { ...object.spec, template: { ...object.spec.template, spec: { ...pod, containers } } } };
}

const mountsOf = (unit: string, storages: readonly string[]) =>
  unit.startsWith("a/") ? storages.map((name) => ({ name, mountPath: `/mnt/${name}` })) : [];

function create(world: World, object: Stored): void {
  if (!world.api.get(object.kind as Kind, keyOf(object))) world.apply(object);
}

function remove(world: World, kind: Kind, key: string, foreground = false): void {
  const object = world.api.get(kind, key);
  if (object) world.api.delete(object, foreground ? "Foreground" : "Background");
}

const nthOf = <Item>(items: Item[], nth: number): Item | undefined => items[nth % items.length];

export const ACTIONS: Actions = {
  wait: (world, { seconds }) => {
    world.byHand = false;
    world.wait(seconds);
  },
  weather: (world, weather) => {
    world.weather = weather;
  },

  applyUnit: (world, { unit, specName, mounts, size, restartPolicy }) => {
    const [namespace, name] = unit.split("/");
    const spec = {
      specName,
      image: "work:0",
      template: { envs: ENVS },
      storageMounts: mountsOf(unit, mounts),
      ...SIZES[size],
      ...policyOf(restartPolicy),
    };
    create(world, aUnit(name, { namespace, ...spec }));
  },
  editUnit: (world, { unit, field }) => {
    const edit = String(world.fresh());
    const patches = {
      image: { spec: { image: `work:${Number(edit) % 3}` } },
      restart: { metadata: { annotations: { [ANNOTATION.restartedAt]: edit } } },
      envOrder: { spec: { template: { envs: world.api.get("GPUUnit", unit)?.spec.template.envs.toReversed() } } },
      label: { metadata: { labels: { edit } } },
    };
    world.patch("GPUUnit", unit, patches[field]);
  },
  remount: (world, { unit, mounts }) =>
    world.patch("GPUUnit", unit, { spec: { storageMounts: mountsOf(unit, mounts) } }),
  suspend: (world, { unit }) => world.patch("GPUUnit", unit, { spec: { suspend: true } }),
  resume: (world, { unit }) => {
    const isStopped = ({ spec }) => spec.suspend || spec.expiresAt;
    const stopped = [world.api.get("GPUUnit", unit) ?? [], world.api.list("GPUUnit")].flat().find(isStopped);
    if (stopped) world.patch("GPUUnit", keyOf(stopped), { spec: { suspend: false, expiresAt: null } });
  },
  expire: (world, { unit, seconds }) =>
    world.patch("GPUUnit", unit, { spec: { expiresAt: timestamp(new Date(world.api.now + seconds * 1000)) } }),
  deleteUnit: (world, { unit, foreground }) => remove(world, "GPUUnit", unit, foreground),
  recreateUnit: (world, event) => {
    remove(world, "GPUUnit", event.unit);
    ACTIONS.applyUnit(world, event);
  },

  applyPool: (world, { pool, specName, replicas }) => {
    const [namespace, name] = pool.split("/");
    create(world, aPool(name, { namespace, specName, replicas }));
  },
  scalePool: (world, { pool, replicas }) => world.patch("GPUStockPool", pool, { spec: { replicas } }),
  editPool: (world, { pool, field }) => {
    const values = { image: `warm:${world.fresh()}`, memory: `${world.fresh()}Gi` };
    world.patch("GPUStockPool", pool, { spec: { [field]: values[field] } });
  },
  deletePool: (world, { pool, foreground }) => remove(world, "GPUStockPool", pool, foreground),
  recreatePool: (world, event) => {
    remove(world, "GPUStockPool", event.pool);
    ACTIONS.applyPool(world, event);
  },

  applyStorage: (world, event) => {
    const prepares = { none: undefined, image: SEED, copy: { fromStorageName: COPIES[event.storage] } };
    const spec = {
      storageClassName: event.class,
      accessMode: event.shared ? "ReadWriteMany" : "ReadWriteOnce",
      prepare: prepares[event.prepare],
      accessor: { enabled: event.accessor },
    };
    create(world, aStorage(event.storage, { namespace: "a", ...spec }));
  },
  editStorage: (world, { storage, field }) => {
    const edit = world.fresh();
    const patches = {
      nonce: { metadata: { annotations: { [ANNOTATION.recoveryNonce]: String(edit) } } },
      prepare: { spec: { prepare: { ...SEED, fromImage: `seed:${edit + 1}`, fromStorageName: null } } },
      size: { spec: { size: `${edit + 1}Gi` } },
      accessor: {
        spec: { accessor: { enabled: !world.api.get("GPUStorage", `a/${storage}`)?.spec.accessor?.enabled } },
      },
    };
    world.patch("GPUStorage", `a/${storage}`, patches[field]);
  },
  // Admission refuses this while the status names a holder.
  deleteStorage: (world, { storage, foreground }) => {
    if (!world.api.get("GPUStorage", `a/${storage}`)?.status?.mountedBy)
      remove(world, "GPUStorage", `a/${storage}`, foreground);
  },
  recreateStorage: (world, event) => {
    ACTIONS.deleteStorage(world, { storage: event.storage, foreground: false });
    ACTIONS.applyStorage(world, event);
  },
  setPrepares: (world, { outcome }) => {
    world.prepares = outcome;
    world.revisitPods();
  },
  loseVolume: (world, { storage, part }) => {
    const volume = world.api.get("PersistentVolumeClaim", `a/${storage}`)?.spec?.volumeName;
    if (part === "claim") remove(world, "PersistentVolumeClaim", `a/${storage}`);
    else if (volume) remove(world, "PersistentVolume", volume);
  },

  failPod: (world, { nth, how }) => {
    const pod = nthOf(world.api.list("Pod").filter(isLive), nth);
    if (pod && how === "delete") world.api.delete(pod);
    else if (pod) world.podFaults.set(pod.metadata.uid, how === "evict" ? { rejected: "Evicted" } : { exitCode: 137 });
    world.revisitPods();
  },
  lingerPods: (world, { seconds }) => {
    world.podBehaviour.lingerSeconds = (pod) => Math.min(seconds, pod.metadata.deletionGracePeriodSeconds ?? 0);
  },
  harmNode: (world, { node, how }) => {
    if (how === "drain") drain(world.api, node);
    if (how === "delete") remove(world, "Node", node);
    if (how === "disconnect") setReachable(world.api, node, false);
    if (how === "breakGpu") world.brokenGpus.add(node);
  },
  mendNode: (world, { node }) => {
    create(world, aNode(node, { gpus: world.gpusPerNode }));
    cordon(world.api, node, false);
    setReachable(world.api, node, true);
    world.brokenGpus.delete(node);
  },
  setQuota: (world, { gpus }) => world.apply(aQuota("gpus", { "requests.nvidia.com/gpu": String(gpus) }, "a")),
  refuseGuards: (world) => void world.api.policies.add((object) => isGuard(object) && "no pod may set nodeName"),
  deleteChild: (world, { nth, kind }) => {
    const child = nthOf<Stored>(world.api.list(kind), nth);
    if (child) world.api.delete(child);
  },
  invalidate: (world, { nth }) => {
    const parent = nthOf(parentsIn(world), nth);
    if (parent) world.patch(parent.kind as Kind, keyOf(parent), { spec: INVALID });
  },
  wipeStatuses: (world) => {
    // Metacontroller ignores a change of status, so the next sync is the first to see it.
    for (const parent of parentsIn(world)) world.api.setStatus(parent, undefined);
    world.statusesWiped = true;
  },
  endRun: (world, { nth, exitCode }) => {
    const pod = nthOf(
      world.api.list("Pod").filter((each) => isRunPod(each) && isReady(each)),
      nth,
    );
    if (pod) world.podFaults.set(pod.metadata.uid, exitCode ? { exitCode } : "runs");
    world.revisitPods();
  },
  setRestartPolicy: (world, { unit, restartPolicy }) => world.patch("GPUUnit", unit, { spec: policyOf(restartPolicy) }),
  closeNode: (world, { node, how }) => (how === "drain" ? drain(world.api, node) : cordon(world.api, node, true)),
  refuseUpdates: (world, { of }) => {
    const isOwn = ({ kind, metadata }: Stored) => ["Deployment", "Job"].includes(kind) && metadata.labels?.[LABEL.unit];
    const policy = (object: Stored) =>
      isOwn(object) &&
      (of === "everything" || object.spec.template.spec.containers[0].image.startsWith("work:1")) &&
      "not allowed";
    world.liftRefusal();
    if (of !== "nothing") world.api.policies.add(policy);
    world.liftRefusal = () => world.api.policies.delete(policy);
  },
  sharePool: (world, { pool, ...spec }) =>
    world.patch("GPUStockPool", pool, { spec: { spare: spec.spare, queue: spec.queue } }),
  limitPool: (world, { pool, limit }) => world.patch("GPUStockPool", pool, { spec: limitOf(limit) }),
  limitUnit: (world, { unit, limit }) => world.patch("GPUUnit", unit, { spec: limitOf(limit) }),
  useGpus: (world, { unit, idle }) => {
    if (!idle) world.idleSince.delete(unit);
    else if (!world.idleSince.has(unit)) world.idleSince.set(unit, world.now);
  },
  breakPrometheus: (world, { down }) => {
    world.prometheusDown = down;
  },
  restartMetacontroller: (world) => world.metacontroller.restart(),
};

const TARGETS = { unit: "GPUUnit", pool: "GPUStockPool" } as const;

/** Events are drawn blind. One that names a missing unit or pool is turned on another, so that few are wasted. */
export function aimed(world: World, event: Event): Event {
  if (event.type === "applyUnit") {
    const unit = [event.unit, ...UNITS].find((key) => !world.api.get("GPUUnit", key));
    return { ...event, unit: unit ?? event.unit };
  }
  for (const [field, kind] of Object.entries(TARGETS)) {
    if (!(field in event) || event.type === "applyPool" || world.api.get(kind, event[field])) continue;
    const other = nthOf(world.api.list(kind), Number(event[field].at(-1)));
    if (other) return { ...event, [field]: keyOf(other) };
  }
  return event;
}

const parentsIn = (world: World) => PARENT_KINDS.flatMap((kind) => world.api.list(kind));

/** Ends every fault. Drained and deleted nodes stay so: units must move, not wait for them. */
export function stopFaults(world: World): void {
  world.weather = CALM;
  world.prepares = "succeed";
  world.podFaults.clear();
  world.brokenGpus.clear();
  world.api.policies.clear();
  world.podBehaviour.lingerSeconds = () => 0;
  world.revisitPods();
  remove(world, "ResourceQuota", "a/gpus");
  for (const node of world.api.list("Node")) setReachable(world.api, node.metadata.name, true);
  for (const parent of parentsIn(world))
    world.patch(parent.kind as Kind, keyOf(parent), { spec: { nodeSelector: null, ...limitOf("none") } });
  world.metacontroller.cache.catchUp();
  // Only the periodic resync brings a wiped status back. Elsewhere, none may hide a missed wake-up.
  if (world.statusesWiped) world.metacontroller.resync();
}
