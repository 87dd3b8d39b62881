import type { GPUStockPool, PoolReason, PoolStatus } from "../api/pool.ts";
import { workloadTrouble } from "../kube/diagnosis.ts";
import { slotName } from "../kube/names.ts";
import { firstVerdict, type Rule } from "../kube/status.ts";
import type { Slot } from "./observe.ts";

type Counts = Pick<PoolStatus, "replicas" | "available" | "allocated" | "warming" | "waiting">;

export interface Verdict {
  phase: PoolStatus["phase"];
  reason: PoolReason;
  message: string;
}

interface Seen {
  pool: GPUStockPool;
  counts: Counts;
  warming: Slot[];
  /** Whoever else has this pool's offer name. */
  rival?: string;
}

const rules: Rule<Seen, Verdict>[] = [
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
  ({ counts }) =>
    counts.warming > 0 && {
      phase: "Progressing",
      reason: "DeploymentProgressing",
      message: `Waiting for ${counts.warming} of ${counts.replicas} placeholders to start.`,
    },
];

export const judgePool = (seen: Seen): Verdict =>
  firstVerdict(rules, seen) ?? {
    phase: "Ready",
    reason: "DeploymentReady",
    message: `${seen.counts.available} of ${seen.counts.replicas} slots are free.${lingering(seen.pool, seen.counts)}`,
  };

/** A failure, which needs a person, comes before a lack of room, which may pass. */
function slotInTrouble({ pool, warming, counts }: Seen): Verdict | undefined {
  const troubles = warming.flatMap(({ index, deployment, placeholders }) => {
    const trouble = workloadTrouble(deployment, placeholders);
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
  return extra > 0 ? ` The pool shrinks by ${extra} more as units give their slots back.` : "";
}
