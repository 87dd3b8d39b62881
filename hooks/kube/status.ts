import { isDeepStrictEqual } from "node:util";
import type { KubeObject } from "./objects.ts";
import { amongOthers, isUnwritten } from "./other-writers.ts";
import { objectsOf, type Parent, type SyncRequest, type SyncResponse } from "./protocol.ts";
import { secondsSince, soonest, timestamp } from "./time.ts";

/** A condition without its bookkeeping. */
export interface Fact {
  type: string;
  /** Undefined if that is not known. */
  holds: boolean | undefined;
  reason: string;
  message: string;
}

interface Condition {
  type: string;
  status: string;
  reason: string;
  message: string;
  lastTransitionTime: string;
}

interface Stamps {
  conditions: Condition[];
  observedGeneration: number;
  lastSyncTime: string;
}

/** A row of a status table: it answers only when it applies. */
export type Rule<Seen, Verdict> = (seen: Seen) => Verdict | false | undefined;

export function firstVerdict<Seen, Verdict>(rules: Rule<Seen, Verdict>[], seen: Seen): Verdict | undefined {
  for (const rule of rules) {
    const verdict = rule(seen);
    if (verdict) return verdict;
  }
  return undefined;
}

export const readyFact = ({ phase, reason, message }: { phase: string } & Omit<Fact, "type" | "holds">): Fact => ({
  type: "Ready",
  holds: phase === "Ready",
  reason,
  message,
});

export interface Answer<Fields> {
  children: (KubeObject | undefined)[];
  /** The kind's own status fields. Empty values are left out. */
  fields: Fields;
  facts: (Fact | undefined)[];
  resyncAfterSeconds?: number;
  /** What `Ready` says, in place of its own verdict, once these children have not been written for a while. */
  syncFailure?: (unwritten: KubeObject[]) => Parameters<typeof readyFact>[0] | undefined;
}

const WATCHED_UPDATES = new Set(["Deployment", "Service", "Job"]);
const MESSAGE_LIMIT = 2000;
const CHILD_PATIENCE_SECONDS = 10;
const NOT_CREATED = " Not created yet: ";
const NOT_CHANGED = " Not changed yet: ";

/** Finishes a sync: stamps the status, and names in `Ready` any write that was asked for and has not taken effect. */
export function respond<Fields extends object>(
  request: SyncRequest,
  answer: Answer<Fields>,
  now: Date,
): SyncResponse<Fields & Stamps> {
  const { parent } = request;
  const ranges = objectsOf(request.related, "LimitRange.v1");
  const children = answer.children.flatMap((child) =>
    child ? amongOthers(child, storedAs(request, child), ranges) : [],
  );
  const facts = answer.facts.filter((fact) => fact !== undefined);
  const unwritten = children.filter((child) => {
    const stored = storedAs(request, child);
    // Nothing waits for a summary.
    if (child.kind === "GPUStockSummary") return false;
    return !stored || (WATCHED_UPDATES.has(child.kind) && isUnwritten(child, stored));
  });
  let status = stamp(parent, answer.fields, facts, now);
  if (unwritten.length > 0 && isOverdue(parent, status, now)) {
    const note = unwrittenNote(request, unwritten);
    const failure = answer.syncFailure?.(unwritten);
    const naming = (ready: Fact): Fact => {
      const { message, ...rest } = failure ? readyFact(failure) : ready;
      return { ...rest, message: message.slice(0, MESSAGE_LIMIT - note.length) + note };
    };
    const fields = failure ? { ...answer.fields, phase: failure.phase } : answer.fields;
    status = stamp(
      parent,
      fields,
      facts.map((fact) => (fact.type === "Ready" ? naming(fact) : fact)),
      now,
    );
  }
  // No event follows a refused write, nor the end of a namesake that was in the way.
  const retry = unwritten.length > 0 ? CHILD_PATIENCE_SECONDS : undefined;
  const resyncAfterSeconds = soonest(answer.resyncAfterSeconds, retry);
  return { children, status, ...(resyncAfterSeconds && { resyncAfterSeconds }) };
}

/** A condition from a status that may be missing, old or malformed. */
export function conditionOf(parent: Parent, type: string): Partial<Condition> | undefined {
  const conditions = (parent.status as Partial<Stamps> | null | undefined)?.conditions;
  return Array.isArray(conditions) ? conditions.find((condition) => condition?.type === type) : undefined;
}

/** At most three names, and a count of the rest, so that a message stays short however many there are. */
export function listOf(names: string[], limit = 3): string {
  const rest = names.length - limit;
  return names.slice(0, limit).join(", ") + (rest > 0 ? ` and ${rest} more` : "");
}

const storedAs = ({ parent, children }: SyncRequest, child: KubeObject): KubeObject | undefined =>
  children[`${child.kind}.${child.apiVersion}`]?.[`${parent.metadata.namespace}/${child.metadata.name}`];

export const isObserved = (request: SyncRequest, child: KubeObject): boolean => storedAs(request, child) !== undefined;

function isOverdue(parent: Parent, status: Stamps, now: Date): boolean {
  const message = String(conditionOf(parent, "Ready")?.message);
  const wasOverdue = isCurrent(parent) && (message.includes(NOT_CREATED) || message.includes(NOT_CHANGED));
  return wasOverdue || secondsSince(status.lastSyncTime, now) >= CHILD_PATIENCE_SECONDS;
}

/** Whether the status is about the spec as it is now. */
export const isCurrent = ({ metadata, status }: Parent): boolean =>
  (status as Partial<Stamps> | null | undefined)?.observedGeneration === metadata.generation;

function unwrittenNote(request: SyncRequest, unwritten: KubeObject[]): string {
  const { kind, metadata } = request.parent;
  const part = (lead: string, exists: boolean, hint = ""): string => {
    const names = unwritten
      .filter((child) => isObserved(request, child) === exists)
      .map((child) => `${child.kind} ${child.metadata.name}`);
    return names.length > 0 ? `${lead}${listOf(names)}.${hint}` : "";
  };
  const command = `kubectl describe ${String(kind).toLowerCase()} ${metadata.name} -n ${metadata.namespace}`;
  const parts = part(NOT_CREATED, false, " Another object may have the name.") + part(NOT_CHANGED, true);
  return `${parts} If the API server refused it, its words are in the SyncError event that \`${command}\` shows.`;
}

function stamp<Fields extends object>(parent: Parent, fields: Fields, facts: Fact[], now: Date): Fields & Stamps {
  const { lastSyncTime, ...before } = (parent.status ?? {}) as Partial<Stamps>;
  const body = {
    ...withoutEmpties(fields),
    conditions: facts.map((fact) => conditionFor(fact, conditionOf(parent, fact.type), now)),
    observedGeneration: parent.metadata.generation ?? 0,
  };
  const unchanged = isTime(lastSyncTime) && isDeepStrictEqual(body, before);
  return { ...body, lastSyncTime: unchanged ? lastSyncTime : timestamp(now) };
}

function conditionFor(fact: Fact, before: Partial<Condition> | undefined, now: Date): Condition {
  const status = fact.holds === undefined ? "Unknown" : fact.holds ? "True" : "False";
  const since = before?.status === status ? before.lastTransitionTime : undefined;
  return {
    type: fact.type,
    status,
    reason: fact.reason,
    // Half of a surrogate pair would be stored as another character, and so differ for ever.
    message: Buffer.from(fact.message.slice(0, MESSAGE_LIMIT)).toString(),
    lastTransitionTime: isTime(since) ? since : timestamp(now),
  };
}

export const isTime = (value: unknown): value is string =>
  typeof value === "string" && !Number.isNaN(Date.parse(value));

/** Metacontroller rewrites a status that differs from the stored one, and empty values do not survive storage. */
function withoutEmpties<Fields extends object>(fields: Fields): Fields {
  const kept: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(fields)) {
    if (value === undefined || value === null || value === "") continue;
    if (Array.isArray(value) && value.length === 0) continue;
    kept[key] = typeof value === "object" && !Array.isArray(value) ? withoutEmpties(value) : value;
  }
  return kept as Fields;
}
