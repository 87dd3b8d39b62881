import { API_VERSION } from "../../../hooks/api/group.ts";
import { parseStorage, parseUnit } from "../../../hooks/api/parse.ts";
import type { Parent } from "../../../hooks/kube/protocol.ts";
import { UsageError } from "../errors.ts";
import type { StorageFlag, WaitFlags } from "../flags.ts";

export interface RunFlags extends WaitFlags {
  spec: string;
  image?: string;
  storage?: StorageFlag[];
  env?: { name: string; value: string }[];
  port?: number[];
  gpu?: number;
  gpuType?: string;
  memory?: string;
  cpu?: string;
  keepEntrypoint?: boolean;
  once?: boolean;
  retries?: number;
  ssh?: boolean;
  dryRun?: boolean;
}

export interface Manifest<Kind> {
  apiVersion: string;
  kind: Kind;
  metadata: { name: string; namespace?: string };
  spec: object;
}

// As process 1, a bare `sleep` would ignore SIGTERM, and every stop would take the whole grace period.
const IDLE = ["sh", "-c", "trap exit TERM; sleep 2147483647 & wait"];

const FLAG_OF_FIELD = {
  specName: "--spec",
  image: "--image",
  gpu: "--gpu",
  gpuType: "--gpu-type",
  memory: "--memory",
  cpu: "--cpu",
  backoffLimit: "--retries",
  "template.envs": "--env",
  "template.ports": "--port",
  storageMounts: "--storage",
  size: "--storage's size",
};

/** Kubernetes expands `$(NAME)` in commands and values, and reads `$$` as one dollar sign. */
const asTyped = (text: string): string => text.replace(/\$(?=[$(])/g, "$$$$");

const unlessEmpty = <Item>(items: Item[] | undefined): Item[] | undefined => (items?.length ? items : undefined);

/** An image that is to serve a port, or to run once, has something to run. Any other would probably exit. */
function processOf(words: string[], { keepEntrypoint, once, port }: RunFlags): object {
  const typed = unlessEmpty(words.map(asTyped));
  if (keepEntrypoint) return { args: typed };
  return { command: typed ?? (once || port ? undefined : IDLE) };
}

export function unitManifest(name: string, words: string[], flags: RunFlags): Manifest<"GPUUnit"> {
  const { once, retries, image } = flags;
  if (retries !== undefined && !once) throw new UsageError("--retries needs --once.");
  if (!image && words.length === 0 && (once || flags.port || flags.keepEntrypoint)) {
    throw new UsageError("There is nothing to run. Give --image, or a command after --.");
  }
  const template = {
    ...processOf(words, flags),
    envs: flags.env?.map(({ name, value }) => ({ name, value: asTyped(value) })),
    ports: flags.port?.map((port, index) => ({ name: index === 0 ? "http" : `port-${port}`, port })),
  };
  const spec = {
    specName: flags.spec,
    gpu: flags.gpu,
    gpuType: flags.gpuType,
    memory: flags.memory,
    cpu: flags.cpu,
    image,
    ...(once && { restartPolicy: "Never", backoffLimit: retries ?? 0 }),
    template: Object.values(template).some(Boolean) ? template : undefined,
    storageMounts: flags.storage?.map(({ name, mountPath, readOnly }) => ({
      name,
      mountPath,
      ...(readOnly && { readOnly }),
    })),
  };
  return checked("GPUUnit", name, spec, flags);
}

/** One for each storage that was given a size. */
export function storageManifests(flags: RunFlags): Manifest<"GPUStorage">[] {
  const sizes = new Map<string, string>();
  for (const { name, size } of flags.storage ?? []) {
    if (!size) continue;
    if ((sizes.get(name) ?? size) !== size) throw new UsageError(`--storage: ${name} has two sizes; give it one.`);
    sizes.set(name, size);
  }
  return [...sizes].map(([name, size]) => checked("GPUStorage", name, { size }, flags));
}

function checked<Kind>(kind: Kind, name: string, spec: object, { namespace }: RunFlags): Manifest<Kind> {
  const manifest = JSON.parse(JSON.stringify({ apiVersion: API_VERSION, kind, metadata: { name, namespace }, spec }));
  const parsed = (kind === "GPUUnit" ? parseUnit : parseStorage)(manifest as Parent);
  if (parsed.ok) return manifest;
  const inFlags = Object.entries(FLAG_OF_FIELD).reduce(
    (message, [field, flag]) => message.replace(new RegExp(`(?<=^|\\. )spec\\.${field}\\b\\S*:`, "g"), `${flag}:`),
    parsed.message,
  );
  throw new UsageError(`${inFlags}.`);
}
