import type { Event } from "kubernetes-types/core/v1.js";
import type { Stored } from "../../gateway/kube/cluster.ts";
import { compareText } from "../../hooks/kube/diagnosis.ts";
import { type Cell, duration } from "./output.ts";

export type Unit = Stored<"GPUUnit">;
export type Storage = Stored<"GPUStorage">;

export const conditionOf = ({ status }: Stored, type = "Ready") =>
  status?.conditions?.find((condition) => condition.type === type);

/** Whether the status is about the spec as it is now. */
export const isCurrent = ({ metadata, status }: Stored): boolean => status?.observedGeneration === metadata.generation;

export const messageOf = (object: Stored): string =>
  conditionOf(object)?.message ?? "It has no status yet. If that lasts, ask an admin to run: kubectl gpu doctor";

const SAID_BY_PHASE = /^(UnitReady|StorageReady|UnitProgressing|Suspended|Completed)$/;
const COLOURS: Record<string, Cell["colour"]> = {
  Ready: "green",
  Succeeded: "green",
  Pending: "yellow",
  Progressing: "yellow",
  Failed: "red",
};

/** The phase, with the reason where that says more. */
export function stateOf(object: Stored): Cell {
  if (object.metadata.deletionTimestamp) return { text: "Terminating" };
  const phase = object.status?.phase ?? "Pending";
  const reason = conditionOf(object)?.reason;
  return { text: reason && !SAID_BY_PHASE.test(reason) ? `${phase} (${reason})` : phase, colour: COLOURS[phase] };
}

export const timeOf = (event: Event): string | undefined =>
  event.series?.lastObservedTime ?? event.lastTimestamp ?? event.eventTime ?? event.metadata.creationTimestamp;

export const inOrder = (events: Event[]): Event[] =>
  events.toSorted((a, b) => compareText(timeOf(a) ?? "", timeOf(b) ?? ""));

/** When the unit will be stopped, such as "in 2h5m". */
export function stopOf({ spec, status }: Unit): string | undefined {
  if (status?.phase === "Suspended") return undefined;
  const times = [status?.stopsAt, spec.expiresAt].flatMap((time) => (time ? [Date.parse(time)] : []));
  return times.length > 0 ? `in ${duration(Math.min(...times) - Date.now())}` : undefined;
}
