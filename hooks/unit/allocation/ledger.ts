import { z } from "zod";
import type { GPUUnit } from "../../api/unit.ts";
import { type Allocation, allocationSchema, type Run } from "../../grants/claim.ts";
import { readJson } from "../../grants/config-map.ts";
import { ANNOTATION } from "../../kube/labels.ts";
import type { Deployment } from "../../kube/objects.ts";
import type { Settings } from "../../kube/settings.ts";

const pinnedSshSchema = z.object({
  sshImage: z.string(),
  frpcImage: z.string(),
  sshServerAddr: z.string().optional(),
  sshConnectHost: z.string().optional(),
  sshDomainSuffix: z.string().optional(),
});

/**
 * A unit's memory, kept on its Deployment. Metacontroller's updates fail on a stale view, so what the
 * unit holds and the pod that uses it change together, or not at all.
 */
const ledgerSchema = z.object({
  allocation: allocationSchema,
  /** How many pod templates the unit has launched. */
  launch: z.int().min(0),
  /** What the Deployment's template was rendered from. Absent while it has no replica. */
  revision: z.string().optional(),
  /** What the launched pod gets. Absent from the ledgers of the first release. */
  fingerprint: z.string().optional(),
  /** Since when a change has been under way. */
  guardAskedAt: z.string().optional(),
  /** The crashes and evictions that the unit's pods have shown, and how many of them each pod accounts for. */
  restarts: z
    .object({
      count: z.int(),
      byPod: z.record(z.string(), z.int()),
      last: z.object({
        reason: z.string().optional(),
        exitCode: z.int().optional(),
        finishedAt: z.string().optional(),
      }),
      /** The kubelet's words on an eviction, until a later pod runs. */
      eviction: z.string().optional(),
    })
    .optional(),
  /** The install's defaults when the unit first used them. */
  pinned: z.object({ busyboxImage: z.string().optional(), ssh: pinnedSshSchema.optional() }),
});

export type Ledger = z.output<typeof ledgerSchema>;

const NOTHING_HELD: Allocation = { epoch: 0, volumes: [] };

/** `backup` is the claim's copy, by which a unit keeps its grants when its Deployment is deleted by hand. */
export function readLedger(applied: Deployment | undefined, backup: Allocation = NOTHING_HELD): Ledger {
  const ledger = readJson(applied?.metadata.annotations?.[ANNOTATION.ledger], ledgerSchema);
  if (ledger && ledger.allocation.epoch >= backup.epoch) return ledger;
  return {
    allocation: backup,
    launch: Math.max(ledger?.launch ?? 0, backup.run?.launch ?? 0),
    pinned: ledger?.pinned ?? {},
  };
}

/** Whether a Deployment or a Job may have a pod. */
export const isLaunched = ({ revision, allocation }: Ledger): boolean =>
  revision !== undefined || allocation.run?.state === "Started";

/** Stops the pod, and keeps only this much. The new epoch ends every other grant, and all that was asked. */
export const stopKeeping = ({ allocation, launch, pinned }: Ledger, kept: Partial<Allocation>): Ledger => ({
  allocation: { volumes: [], ...kept, run: interrupted(allocation.run), epoch: allocation.epoch + 1 },
  launch,
  pinned,
});

const interrupted = (run: Run | undefined): Run | undefined =>
  run?.state === "Started" ? { ...run, state: "Interrupted" } : run;

/** The defaults that a launch fixes. Switching SSH off lets go of its own, so that it can start afresh. */
export const pin = ({ spec }: GPUUnit, { pinned }: Ledger, settings: Settings): Ledger["pinned"] => ({
  busyboxImage: pinned.busyboxImage ?? settings.busyboxImage,
  ssh: spec.ssh?.enabled ? (pinned.ssh ?? pinnedSshSchema.parse(settings)) : undefined,
});

export function pinnedSettings({ pinned }: Ledger, settings: Settings): Settings {
  const unset = { sshServerAddr: undefined, sshConnectHost: undefined, sshDomainSuffix: undefined };
  return {
    ...settings,
    busyboxImage: pinned.busyboxImage ?? settings.busyboxImage,
    ...(pinned.ssh && { ...unset, ...pinned.ssh }),
  };
}
