import { mustGet, type Stored } from "../../gateway/kube/cluster.ts";
import type { Target, WaitFlags } from "./flags.ts";
import { connect, type Kube } from "./kube.ts";
import { print, say } from "./output.ts";
import { asList, serialize } from "./serialize.ts";
import type { Storage, Unit } from "./status.ts";
import { Wait } from "./wait.ts";

export async function remove(targets: Target[], flags: WaitFlags): Promise<void> {
  const kube = connect(flags);
  const namesOf = (kind: Target["kind"]): string[] => [
    ...new Set(targets.filter((target) => target.kind === kind).map(({ name }) => name)),
  ];
  const [unitNames, storageNames] = [namesOf("GPUUnit"), namesOf("GPUStorage")];
  // Everything is looked up first, so that one wrong name deletes nothing.
  const units = await Promise.all(unitNames.map((name) => mustGet(kube.cluster, "GPUUnit", kube.namespace, name)));
  const storages = await Promise.all(
    storageNames.map((name) => mustGet(kube.cluster, "GPUStorage", kube.namespace, name)),
  );
  for (const storage of storages) checkDeletable(storage, unitNames);
  const tell = flags.output ? say : print;

  // In the foreground the unit outlasts its pods, so its name is free only when its GPU is.
  for (const unit of units) await kube.cluster.remove(unit, { propagationPolicy: "Foreground" });
  const kept = storages.length > 0 ? " No storage has been deleted." : "";
  const unitsWait = new Wait(kube, `The units go on stopping.${kept}`, flags);
  for (const unit of units) {
    const waits = flags.wait || storages.length > 0;
    if (waits) await untilGone(kube, unitsWait, unit, `Waiting for unit ${unit.metadata.name} to stop.`);
    tell(`Unit ${unit.metadata.name} ${waits ? "is deleted" : "is being deleted"}.`);
  }
  for (const storage of storages) await untilReleased(kube, unitsWait, storage, unitNames);
  unitsWait.end();

  for (const storage of storages) {
    await kube.cluster.remove(storage);
    tell(`Storage ${storage.metadata.name} is deleted, with its data.`);
  }
  for (const name of await keptStorages(kube, units)) {
    if (!storageNames.includes(name))
      say(`Storage ${name} keeps its data. To delete it: ${kube.hint(`delete storage/${name}`)}`);
  }
  if (flags.output) print(serialize(asList([...units, ...storages]), flags.output));
}

/** Admission would refuse these too, but only after the units have gone. */
function checkDeletable({ metadata, spec, status }: Storage, deletedUnits: string[]): void {
  const holder = status?.mountedBy?.find((unit) => !deletedUnits.includes(unit));
  const obstacle =
    (spec.deletionProtection && "is protected. First set its spec.deletionProtection to false.") ||
    (holder && `is mounted by unit ${holder}. First suspend or delete that.`);
  if (obstacle) throw new Error(`Storage ${metadata.name} ${obstacle} Nothing was deleted.`);
}

const untilGone = (kube: Kube, wait: Wait, { kind, metadata }: Stored, step: string): Promise<boolean> =>
  wait.until(async () => {
    const stays = (await kube.cluster.get(kind, metadata.namespace, metadata.name))?.metadata.uid === metadata.uid;
    if (stays) wait.step(step);
    return !stays;
  });

const untilReleased = (kube: Kube, wait: Wait, { metadata }: Storage, units: string[]): Promise<boolean> =>
  wait.until(async () => {
    const { status } = await mustGet(kube.cluster, "GPUStorage", metadata.namespace, metadata.name);
    const isHeld = status?.mountedBy?.some((unit) => units.includes(unit));
    if (isHeld) wait.step(`Waiting for storage ${metadata.name} to be released.`);
    return !isHeld;
  });

async function keptStorages(kube: Kube, units: Unit[]): Promise<string[]> {
  const mounted = new Set(units.flatMap(({ spec }) => spec.storageMounts ?? []).map(({ name }) => name));
  const existing = mounted.size > 0 ? await kube.cluster.list("GPUStorage", kube.namespace) : [];
  return existing.map(({ metadata }) => metadata.name).filter((name) => mounted.has(name));
}
