import { DEFAULT_GPU_RESOURCE } from "../../hooks/api/placement.ts";
import type { OutputFlags } from "./flags.ts";
import { connect } from "./kube.ts";
import { age, print, table } from "./output.ts";
import { asList, serialize } from "./serialize.ts";
import { type Storage, stateOf, stopOf, type Unit } from "./status.ts";
import { placeOf, readStock, type Stock } from "./stock.ts";

export async function ls(flags: OutputFlags): Promise<void> {
  const kube = connect(flags);
  const units = await kube.cluster.list("GPUUnit", kube.namespace);
  const [storages, stock] = await Promise.all([kube.cluster.list("GPUStorage", kube.namespace), readStock(kube)]);
  if (flags.output) {
    return print(serialize(asList([...stock.map(({ object }) => object), ...units, ...storages]), flags.output));
  }
  const sections = [
    stock.length > 0
      ? specTable(stock)
      : "No spec is on offer. A unit that states --gpu, --memory or --cpu runs on demand.",
    units.length > 0 ? unitTable(units, stock) : `No units in namespace ${kube.namespace}.`,
    storages.length > 0 && storageTable(storages),
  ];
  print(sections.filter(Boolean).join("\n\n"));
}

function gpusOf({ gpu, gpuType, gpuResource = DEFAULT_GPU_RESOURCE }: Stock["summary"]): string | undefined {
  if (!gpu) return undefined;
  // A MIG profile or a time slice is less than its product's name suggests.
  const share = gpuType && gpuResource !== DEFAULT_GPU_RESOURCE ? ` (${gpuResource})` : "";
  return `${gpu} x ${gpuType ?? gpuResource}${share}`;
}

const specTable = (stock: Stock[]): string =>
  table([
    ["SPEC", "GPU", "MEMORY", "CPU", "FREE", "WAITING"],
    ...stock.map(({ summary }) => {
      const { specName, memory, cpu, available = 0, replicas, waiting = 0 } = summary;
      return [specName, gpusOf(summary), memory?.toString(), cpu?.toString(), `${available}/${replicas}`, `${waiting}`];
    }),
  ]);

const unitTable = (units: Unit[], stock: Stock[]): string =>
  table([
    ["UNIT", "SPEC", "STATUS", "QUEUE", "STOPS", "AGE"],
    ...units.map((unit) => {
      const { metadata, spec } = unit;
      return [
        metadata.name,
        spec.specName,
        stateOf(unit),
        placeOf(unit, stock),
        stopOf(unit),
        age(metadata.creationTimestamp),
      ];
    }),
  ]);

const storageTable = (storages: Storage[]): string =>
  table([
    ["STORAGE", "SIZE", "STATUS", "MOUNTED BY", "AGE"],
    ...storages.map((storage) => {
      const { metadata, spec, status } = storage;
      return [
        metadata.name,
        `${spec.size}`,
        stateOf(storage),
        status?.mountedBy?.join(","),
        age(metadata.creationTimestamp),
      ];
    }),
  ]);
