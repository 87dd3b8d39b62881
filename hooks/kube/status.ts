import { isDeepStrictEqual } from "node:util";
import type { KubeObject } from "./objects.ts";
import type { Parent, SyncRequest, SyncResponse } from "./protocol.ts";
import { secondsSince, soonest, timestamp } from "./time.ts";

/** A condition without its bookkeeping. */
export interface Fact {
  type: string;
  holds: boolean;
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
}

const MESSAGE_LIMIT = 2000;
const CHILD_PATIENCE_SECONDS = 10;
const MISSING = " Not created yet: ";

/** Finishes a sync: stamps the status, and names in `Ready` any child that was asked for and has not come. */
export function respond<Fields extends object>(
  request: SyncRequest,
  answer: Answer<Fields>,
  now: Date,
): SyncResponse<Fields & Stamps> {
  const { parent } = request;
  const children = answer.children.filter((child) => child !== undefined);
  const facts = answer.facts.filter((fact) => fact !== undefined);
  const missing = children.filter((child) => !isObserved(request, child));
  let status = stamp(parent, answer.fields, facts, now);
  if (missing.length > 0 && isOverdue(parent, status, now)) {
    const named = facts.map((fact) => (fact.type === "Ready" ? naming(missing, parent, fact) : fact));
    status = stamp(parent, answer.fields, named, now);
  }
  // No event follows a refused write, nor the end of a namesake that was in the way.
  const retry = missing.length > 0 ? CHILD_PATIENCE_SECONDS : undefined;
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

export const isObserved = ({ parent, children }: SyncRequest, child: KubeObject): boolean =>
  children[`${child.kind}.${child.apiVersion}`]?.[`${parent.metadata.namespace}/${child.metadata.name}`] !== undefined;

const isOverdue = (parent: Parent, status: Stamps, now: Date): boolean =>
  secondsSince(status.lastSyncTime, now) >= CHILD_PATIENCE_SECONDS ||
  String(conditionOf(parent, "Ready")?.message).includes(MISSING);

function naming(missing: KubeObject[], parent: Parent, ready: Fact): Fact {
  const names = listOf(missing.map((child) => `${child.kind} ${child.metadata.name}`));
  const { name, namespace } = parent.metadata;
  const command = `kubectl describe ${String(parent.kind).toLowerCase()} ${name} -n ${namespace}`;
  const note = `${MISSING}${names}. Another object may have the name; \`${command}\` shows any refusal.`;
  return { ...ready, message: ready.message.slice(0, MESSAGE_LIMIT - note.length) + note };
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
  const status = fact.holds ? "True" : "False";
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

const isTime = (value: unknown): value is string => typeof value === "string" && !Number.isNaN(Date.parse(value));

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
