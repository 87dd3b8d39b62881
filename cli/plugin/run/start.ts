import type { Draft } from "../../../gateway/kube/cluster.ts";
import { connect, type Kube } from "../kube.ts";
import { print, say } from "../output.ts";
import { serialize } from "../serialize.ts";
import type { Unit } from "../status.ts";
import { unitStays, Wait } from "../wait.ts";
import type { Manifest, RunFlags } from "./manifests.ts";
import { followRun } from "./once.ts";

export async function start(
  manifest: Manifest<"GPUUnit">,
  storages: Manifest<"GPUStorage">[],
  flags: RunFlags,
): Promise<void> {
  const kube = connect(flags);
  const { name } = manifest.metadata;
  const created = await create(kube, manifest, await newStorages(kube, storages, flags));
  const wait = new Wait(kube, unitStays(kube, name), flags);
  say(`Unit ${name} is created.`);

  if (flags.once && flags.wait) process.exitCode = await followRun(kube, wait, created);
  const unit = flags.wait && !flags.once ? await wait.untilStarted(created) : created;
  wait.end();
  if (flags.output) return print(serialize(unit, flags.output));
  if (flags.once || !flags.wait) return;

  print(`Unit ${name} is Ready on node ${unit.status?.nodeName}.`);
  if (flags.ssh) return (await import("../ssh/client.ts")).ssh(name, [], flags);
  say(`Next: ${kube.hint(`${flags.port ? "open" : "ssh"} ${name}`)}`);
}

/** A storage that exists is mounted as it is. One that does not needs a size, so a mistyped name makes no volume. */
async function newStorages(
  kube: Kube,
  sized: Manifest<"GPUStorage">[],
  flags: RunFlags,
): Promise<Manifest<"GPUStorage">[]> {
  const fresh: Manifest<"GPUStorage">[] = [];
  for (const [name, { mountPath }] of new Map(flags.storage?.map((mount) => [mount.name, mount]))) {
    const manifest = sized.find(({ metadata }) => metadata.name === name);
    const existing = await kube.cluster.get("GPUStorage", kube.namespace, name);
    if (existing && manifest) say(`Storage ${name} exists, and is used as it is, with ${existing.spec.size}.`);
    if (existing) continue;
    if (!manifest) {
      throw new Error(
        `There is no storage ${name} in namespace ${kube.namespace}. To create it, add a size: --storage ${name}:${mountPath}:50Gi`,
      );
    }
    fresh.push(manifest);
  }
  return fresh;
}

async function create(kube: Kube, unit: Manifest<"GPUUnit">, storages: Manifest<"GPUStorage">[]): Promise<Unit> {
  const { cluster, namespace } = kube;
  const { name } = unit.metadata;
  if (await cluster.get("GPUUnit", namespace, name)) {
    throw new Error(
      `Unit ${name} exists already in namespace ${namespace}. Choose another name, or first run: ${kube.hint(`delete ${name}`)}`,
    );
  }
  const here = <Kind extends "GPUUnit" | "GPUStorage">(manifest: Manifest<Kind>): Draft<Kind> => ({
    ...manifest,
    metadata: { ...manifest.metadata, namespace },
  });
  // Rights, quota and policies are tried first, so that a refused unit leaves no storage behind.
  for (const manifest of [unit, ...storages]) await cluster.create(here(manifest), { dryRun: "All" });
  for (const storage of storages) {
    await cluster.create(here(storage));
    say(`Storage ${storage.metadata.name} is created.`);
  }
  return cluster.create(here(unit));
}
