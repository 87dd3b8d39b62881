import { ANNOTATION } from "../../hooks/kube/labels.ts";
import { conditionOf } from "../../hooks/kube/status.ts";
import { keyOf, type Stored } from "../../simulator/api/kinds.ts";
import type { History } from "./history.ts";
import { type PlayOptions, play } from "./play.ts";

const UNTOLD = new Set(["ReplicaSet", "PersistentVolume", "Service"]);

/** A history's events and every change that they lead to, one a line, ending with the violation. */
export function trace(history: History, options: PlayOptions = {}): string[] {
  const lines: string[] = [];
  const observe: PlayOptions["observe"] = ({ api }) => {
    const start = api.now;
    const last = new Map<string | undefined, string>();
    api.watch(({ object, removed }) => {
      const state = removed ? "gone" : `${gist(object)}${object.metadata.deletionTimestamp ? " terminating" : ""}`;
      if (UNTOLD.has(object.kind) || last.get(object.metadata.uid) === state) return;
      last.set(object.metadata.uid, state);
      lines.push(
        `  ${(api.now - start) / 1000}s ${object.kind} ${keyOf(object)} #${object.metadata.uid?.slice(0, 4)}: ${state}`,
      );
    });
    return (event) => void lines.push(JSON.stringify(event));
  };
  try {
    play(history, { ...options, observe });
  } catch (error) {
    lines.push(String(error));
  }
  return lines;
}

function gist(object: Stored): string {
  const { kind, metadata, spec, status, data } = object as Stored & { data?: Record<string, string> };
  const notes = metadata.annotations ?? {};
  if (kind === "Pod") return `${status?.phase} on ${spec.nodeName ?? "no node"}`;
  if (kind === "Deployment")
    return `replicas ${spec.replicas}${spec.paused ? " paused" : ""} ${brief(notes[ANNOTATION.ledger])}`;
  if (kind === "ConfigMap") return brief(data?.claim ?? data?.grant);
  if (kind === "Job")
    return `${spec.suspend ? "suspended" : "resumed"} ${status?.conditions?.map(({ type }) => type) ?? ""}`;
  if (kind === "PersistentVolumeClaim") return `${status?.phase} ${brief(notes["runtime.lokiwager.io/prepare"])}`;
  return kind.startsWith("GPU") ? (conditionOf(object as never, "Ready")?.reason ?? "no status") : "changed";
}

const NOISE = new Set([
  "shape",
  "pinned",
  "message",
  "place",
  "ticket",
  "pool",
  "specName",
  "exclusive",
  "slotTakenAt",
  "jobName",
]);

function brief(json = "{}"): string {
  const shorten = (key: string, value) => {
    if (NOISE.has(key) || value?.length === 0) return undefined;
    if (key === "unit") return `${value.name}#${value.uid.slice(0, 4)}`;
    return ["id", "revision", "digest", "jobUid"].includes(key) ? value.slice(0, 4) : value;
  };
  return JSON.stringify(JSON.parse(json), shorten).replace(/"|^\{|\}$/g, "");
}
