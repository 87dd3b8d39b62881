interface Condition {
  type: string;
  status: string;
  reason?: string;
  message?: string;
  lastTransitionTime?: string;
}

/** Sets conditions by type. `lastTransitionTime` moves only when a status flips. */
export function withConditions(before: Condition[] | undefined, now: string, ...changes: Condition[]): Condition[] {
  const stamped = changes.map((change) => {
    const old = before?.find(({ type }) => type === change.type);
    return { ...change, lastTransitionTime: old?.status === change.status ? old.lastTransitionTime : now };
  });
  const kept = before?.filter((old) => !changes.some(({ type }) => type === old.type)) ?? [];
  return [...kept, ...stamped].sort((a, b) => (a.type < b.type ? -1 : 1));
}

export const truth = (holds: boolean): string => (holds ? "True" : "False");

export const holds = (conditions: Condition[] | undefined, type: string): boolean =>
  conditions?.some((condition) => condition.type === type && condition.status === "True") ?? false;
