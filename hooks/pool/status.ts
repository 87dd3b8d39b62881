import type { GPUStockPool, PoolReason, PoolStatus } from "../api/pool.ts";
import { isPlaced, workloadTrouble } from "../kube/diagnosis.ts";
import { ANNOTATION } from "../kube/labels.ts";
import { slotName } from "../kube/names.ts";
import type { Pod } from "../kube/objects.ts";
import { firstVerdict, type Rule } from "../kube/status.ts";
import type { PlannedSlot } from "./slots.ts";

export type Counts = Pick<PoolStatus, "replicas" | "available" | "allocated" | "warming" | "unavailable" | "waiting">;

export interface Verdict {
  phase: PoolStatus["phase"];
  reason: PoolReason;
  message: string;
}

interface Judged {
  pool: GPUStockPool;
  counts: Counts;
  slots: PlannedSlot[];
  brakes: Pod[];
  /** Whoever else has this pool's offer name. */
  rival?: string;
}

const isWarming = ({ state }: PlannedSlot): boolean => state.is === "Warming" || state.is === "Rejected";

export function countsOf(slots: PlannedSlot[], waiting: number): Counts {
  const count = (matches: (slot: PlannedSlot) => unknown): number => slots.filter(matches).length;
  return {
    replicas: slots.length,
    available: count(({ state }) => state.is === "Warm"),
    allocated: count(({ slot }) => slot.holder),
    warming: count(isWarming),
    unavailable: count(({ state }) => state.is === "Unavailable") || undefined,
    waiting,
  };
}

const rules: Rule<Judged, Verdict>[] = [
  ({ pool, rival }) =>
    rival !== undefined && {
      phase: "Failed",
      reason: "SpecNameTaken",
      message:
        `${rival} already offers ${JSON.stringify(pool.spec.specName)} in this namespace. ` +
        "Delete one of the two, and add slots by raising the other's replicas.",
    },
  ({ pool, counts }) =>
    pool.spec.replicas === 0 && {
      phase: "Empty",
      reason: "ScaledToZero",
      message: `The pool is scaled to zero; raise spec.replicas to add slots.${lingering(pool, counts)}`,
    },
  slotInTrouble,
  ({ slots, counts }) => {
    const causes = new Set(slots.flatMap(({ state }) => (state.is === "Unavailable" ? state.cause : [])));
    const message = `${counts.unavailable} of ${counts.replicas} slots cannot be granted, and ${counts.available} can. ${[...causes].sort().slice(0, 3).join(" ")}`;
    return causes.size > 0 && { phase: "Progressing", reason: "NodeUnavailable", message };
  },
  ({ counts }) =>
    counts.warming > 0 && {
      phase: "Progressing",
      reason: "DeploymentProgressing",
      message: `Waiting for ${counts.warming} of ${counts.replicas} placeholders to start.`,
    },
];

export const judgePool = (seen: Judged): Verdict =>
  firstVerdict(rules, seen) ?? {
    phase: "Ready",
    reason: "DeploymentReady",
    message: `${seen.counts.available} of ${seen.counts.replicas} slots are free.${lingering(seen.pool, seen.counts)}`,
  };

/** A failure, which needs a person, comes before a lack of room, which may pass. */
function slotInTrouble({ pool, slots, brakes, counts }: Judged): Verdict | undefined {
  const troubles = slots.filter(isWarming).flatMap(({ slot: { index, deployment, placeholders } }) => {
    const own = workloadTrouble(deployment, placeholders);
    // Behind a brake the scheduler's complaint is our own doing, and the node's is the cause.
    const rejection = !placeholders.some(isPlaced) && brakes.at(-1)?.metadata.annotations?.[ANNOTATION.rejection];
    const trouble = rejection ? { reason: "PodStartupFailed", message: rejection } : own;
    return trouble ? [{ index, ...trouble }] : [];
  });
  const worst = troubles.find(({ reason }) => reason !== "Unschedulable") ?? troubles[0];
  if (!worst) return undefined;
  const name = slotName(pool.metadata.name, worst.index);
  const message = `${troubles.length} of ${counts.replicas} slots cannot warm up. ${name}: ${worst.message}`;
  return worst.reason === "Unschedulable"
    ? { phase: "Progressing", reason: "Unschedulable", message }
    : { phase: "Failed", reason: "PodStartupFailed", message };
}

function lingering({ spec }: GPUStockPool, { replicas }: Counts): string {
  const extra = replicas - spec.replicas;
  if (extra < 0) return ` As units take them, the pool grows to ${spec.replicas}.`;
  return extra > 0 ? ` The pool shrinks by ${extra} more as units give their slots back.` : "";
}
