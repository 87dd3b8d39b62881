import { InvalidArgumentError } from "commander";
import type { Format } from "./serialize.ts";

export interface KubeFlags {
  namespace?: string;
  context?: string;
  kubeconfig?: string;
}

export interface OutputFlags extends KubeFlags {
  output?: Format;
}

export interface WaitFlags extends OutputFlags {
  wait: boolean;
  /** In seconds. */
  timeout?: number;
}

export interface Target {
  kind: "GPUUnit" | "GPUStorage";
  name: string;
}

function refuse(fix: string): never {
  throw new InvalidArgumentError(fix);
}

/** Names go into paths, label selectors and SSH's configuration, so nothing else may pass for one. */
export const name = (text: string): string =>
  /^[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?$/.test(text)
    ? text
    : refuse("A name is at most 63 lower-case letters, digits and '-', with a letter or digit at each end.");

export function target(text: string): Target {
  const [, kind = "unit", rest = ""] = /^(?:(?:gpu)?(unit|storage)s?\/)?(.*)$/s.exec(text) ?? [];
  if (rest.includes("/")) refuse("Give a unit as NAME, or a storage as storage/NAME.");
  return { kind: kind === "unit" ? "GPUUnit" : "GPUStorage", name: name(rest) };
}

export const count = (text: string): number => (/^\d{1,9}$/.test(text) ? Number(text) : refuse("Give a whole number."));

export const port = (text: string): number =>
  /^[1-9]\d*$/.test(text) && Number(text) <= 65_535 ? Number(text) : refuse("Give a port from 1 to 65535.");

export function seconds(text: string): number {
  const [, h = 0, m = 0, s = 0] = /^(?:(\d+)h)?(?:(\d+)m)?(?:(\d+)s)?$/.exec(text) ?? [];
  return Number(h) * 3600 + Number(m) * 60 + Number(s) || refuse("Give a duration such as 90s, 10m or 1h30m.");
}

export interface StorageFlag {
  name: string;
  mountPath: string;
  size?: string;
  readOnly: boolean;
}

export function storage(text: string): StorageFlag {
  const [, storageName = "", mountPath, size, readOnly] = /^([^:]*):([^:]+)(?::(\d[^:]*))?(:ro)?$/.exec(text) ?? [];
  if (!mountPath) refuse("Give NAME:PATH[:SIZE][:ro], such as work:/work:50Gi.");
  return { name: name(storageName), mountPath, size, readOnly: readOnly !== undefined };
}

export function variable(text: string): { name: string; value: string } {
  const [, key, value = ""] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  return key ? { name: key, value } : refuse("Give NAME=VALUE.");
}

/** For a flag or argument that may be given many times. */
export const each =
  <Value>(parse: (text: string) => Value) =>
  (text: string, earlier: Value[] = []): Value[] => [...earlier, parse(text)];
