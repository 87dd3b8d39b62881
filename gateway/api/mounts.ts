import { setTimeout as sleep } from "node:timers/promises";
import { conflict } from "../errors.ts";
import { type Cluster, mustGet, type Stored } from "../kube/cluster.ts";

// These checks give a REST caller an early, plain answer. Two requests may both pass them: the hooks have the last word.

type Unit = Stored<"GPUUnit">;

const mountsOf = (unit?: Unit): string[] => unit?.spec.storageMounts?.map(({ name }) => name) ?? [];

/** A run that has ended, or a unit that was stopped for its age or for being idle. Only its status tells. */
const hasEnded = ({ metadata, status }: Unit): boolean =>
  status?.observedGeneration === metadata.generation &&
  (status?.phase === "Suspended" ||
    (status?.conditions ?? []).some((each) => ["Complete", "Failed"].includes(each.type) && each.status === "True"));

const isStopped = ({ spec }: Unit): boolean => spec.suspend || Date.parse(spec.expiresAt ?? "") <= Date.now();

/** A stopped unit has given its storages back. */
const heldBy = (unit?: Unit): string[] => (unit && isStopped(unit) ? [] : mountsOf(unit));

const living = <Item extends Stored>(objects: Item[]): Item[] =>
  objects.filter(({ metadata }) => !metadata.deletionTimestamp);

const namesOf = (objects: Stored[]): string => objects.map(({ metadata }) => metadata.name).join(", ");

/** Looks only at what the change adds, so that a unit that already waits for a storage can still be edited. */
export async function admitMounts(cluster: Cluster, unit: Unit, before?: Unit): Promise<void> {
  const { namespace, name: self } = unit.metadata;
  const wanted = heldBy(unit).filter((name) => !heldBy(before).includes(name));
  const added = mountsOf(unit).filter((name) => !mountsOf(before).includes(name));
  const storages = await Promise.all(
    [...new Set([...added, ...wanted])].map((name) => mustGet(cluster, "GPUStorage", namespace, name)),
  );
  const exclusive = storages
    .filter(({ metadata, spec }) => spec.accessMode !== "ReadWriteMany" && wanted.includes(metadata.name))
    .map(({ metadata }) => metadata.name);
  if (exclusive.length === 0) return;

  const others = living(await cluster.list("GPUUnit", namespace)).filter(({ metadata }) => metadata.name !== self);
  for (const storage of exclusive) {
    const holders = others.filter((other) => heldBy(other).includes(storage) && !hasEnded(other));
    if (holders.length === 0) continue;
    throw conflict(
      `GPUStorage ${storage} serves one unit at a time, and ${namesOf(holders)} has it. ` +
        "Suspend or delete that unit, or mount a copy made with prepare.fromStorageName.",
    );
  }
}

async function admitDeletion(cluster: Cluster, { metadata, spec }: Stored<"GPUStorage">): Promise<void> {
  const { namespace, name } = metadata;
  if (spec.deletionProtection)
    throw conflict(`GPUStorage ${name} is protected. Set deletionProtection to false first.`);

  const [units, storages] = await Promise.all([
    cluster.list("GPUUnit", namespace),
    cluster.list("GPUStorage", namespace),
  ]);
  // A stopped unit counts here: its owner expects the data to be there when it starts again.
  const users = living(units).filter((unit) => mountsOf(unit).includes(name));
  if (users.length > 0) {
    throw conflict(`GPUStorage ${name} is mounted by ${namesOf(users)}. Remove the mount, or delete the unit, first.`);
  }
  const copies = living(storages).filter(
    (other) => other.spec.prepare?.fromStorageName === name && other.status?.prepare?.phase !== "Succeeded",
  );
  if (copies.length > 0) {
    throw conflict(
      `GPUStorage ${name} is not yet copied to ${namesOf(copies)}. Wait for the copy, or delete it, first.`,
    );
  }
}

// Longer than a pod's default grace period, and shorter than most proxies' patience.
const RELEASE_WAIT_MS = 45_000;
const RELEASE_POLL_MS = 250;

const isHeld = ({ status }: Stored<"GPUStorage">): boolean =>
  Boolean(status?.mountedBy?.length) ||
  Boolean(status?.conditions?.some((condition) => condition.type === "Protected" && condition.status === "True"));

/** Admission refuses the delete until a deleted unit's pod has gone. Scripts delete the two back to back, so we wait. */
export async function deleteOnceReleased(
  cluster: Cluster,
  asked: Stored<"GPUStorage">,
  signal: AbortSignal,
): Promise<void> {
  const { namespace, name } = asked.metadata;
  const deadline = performance.now() + RELEASE_WAIT_MS;
  await admitDeletion(cluster, asked);
  if (isHeld(asked)) {
    let storage = asked;
    while (isHeld(storage)) {
      await sleep(RELEASE_POLL_MS);
      if (signal.aborted || performance.now() > deadline) {
        const holder = storage.status?.mountedBy?.join(", ") || "its protection";
        throw conflict(`GPUStorage ${name} is still held by ${holder}. Send this again in a moment.`);
      }
      storage = await mustGet(cluster, "GPUStorage", namespace, name);
    }
    await admitDeletion(cluster, storage);
  }
  await cluster.remove(asked);
}
