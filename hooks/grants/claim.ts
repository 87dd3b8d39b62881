import { z } from "zod";
import { compareText } from "../kube/diagnosis.ts";
import { LABEL, ROUTE, volumeRoute } from "../kube/labels.ts";
import { childName } from "../kube/names.ts";
import type { ConfigMap } from "../kube/objects.ts";
import { address, configMapOf, readStored } from "./config-map.ts";
import { compareEpochs, type Epochs, type Grant, poolRefSchema, slotGrantSchema, volumeGrantSchema } from "./grant.ts";
import { slotShapeSchema } from "./shape.ts";

/** Why a unit last gave a grant back unused. */
const backoffSchema = z.object({
  reason: z.enum(["Unschedulable", "QuotaExceeded", "PodStartupFailed"]),
  message: z.string(),
  /** How many times in a row. */
  count: z.int(),
  /** The unit asks for nothing before this time, unless its spec has changed. */
  retryAt: z.string(),
  generation: z.int(),
  nodes: z.array(z.string()),
});

/** A unit's run to completion. It outlives the Job, the pod and the status, so that the run happens once. */
const runSchema = z.object({
  state: z.enum(["Started", "Interrupted", "Succeeded", "Failed"]),
  /** What was run, as the spec put it and as the pod had it on a slot of this shape. */
  digest: z.string(),
  fingerprint: z.string(),
  shape: slotShapeSchema.optional(),
  launch: z.int(),
  jobName: z.string(),
  /** The one Job that may run. */
  jobUid: z.string(),
  /** The attempts that have failed, in Jobs that have ended. */
  failures: z.int(),
  /** Its Job is being stopped because the slot cannot be used. */
  leavesSlot: z.boolean().optional(),
  /** We delete its Job, because stopping it is refused. */
  isDeleted: z.boolean().optional(),
  startedAt: z.string(),
  finishedAt: z.string().optional(),
  exitCode: z.int().optional(),
  message: z.string().optional(),
});

const deadlineSchema = z.object({ seconds: z.number(), stopsAt: z.string() });

/** How far a unit is on its way to being stopped by a limit. */
const limitsSchema = z.object({
  /** When its pod was first placed, and when each `maxLifetime` ends. */
  lifetime: z
    .object({ since: z.string(), pool: deadlineSchema.optional(), unit: deadlineSchema.optional() })
    .optional(),
  /** When it stops, if it stays idle. */
  idleStopsAt: z.string().optional(),
  /** Since when it has been idle, once that is long enough for its pool to ask for the slot. */
  idleSince: z.string().optional(),
  /** A limit has stopped it, until the annotation `restarted-at` differs from this. */
  stopped: z
    .object({ why: z.enum(["Expired", "Idle"]), at: z.string(), restartedAt: z.string().optional() })
    .optional(),
});

/** What a unit has accepted. Its ledger decides this, and its claim repeats it. */
export const allocationSchema = limitsSchema.extend({
  epoch: z.int().min(0),
  source: z.enum(["Stock", "OnDemand"]).optional(),
  slot: slotGrantSchema.optional(),
  slotTakenAt: z.string().optional(),
  volumes: z.array(volumeGrantSchema),
  backoff: backoffSchema.optional(),
  run: runSchema.optional(),
});

/** Within one epoch these only grow, so a grantor never has to take back a grant that may yet be accepted. */
const asksSchema = z.object({
  storages: z.array(z.string()),
  slot: z
    .object({
      pool: poolRefSchema,
      specName: z.string(),
      preferNode: z.string().optional(),
      avoidNodes: z.array(z.string()),
    })
    .optional(),
});

/** Timestamps have whole seconds, so the unit's resource version orders those of one second. */
const placeSchema = z.object({ since: z.string(), order: z.number() });

const requirementSchema = z.object({ key: z.string(), operator: z.string(), values: z.array(z.string()).optional() });
const termSchema = z.object({
  matchExpressions: z.array(requirementSchema).optional(),
  matchFields: z.array(requirementSchema).optional(),
});

/** What the unit's pod needs beyond a slot's size and the unit's storages. */
const needsSchema = z.object({
  gpuType: z.string().optional(),
  /** From `nodeSelector` and `affinity`. */
  nodes: z.array(termSchema).optional(),
  pvcs: z.array(z.string()).optional(),
  /** What a quota would count, in thousandths. */
  quota: z.record(z.string(), z.number()).optional(),
});

const claimSchema = z.object({
  allocation: allocationSchema,
  asks: asksSchema,
  needs: needsSchema.optional(),
  claimEpoch: z.int().min(0),
  place: placeSchema.optional(),
  /** When the unit noticed that its ledger does not take a grant. */
  unwritableSince: z.string().optional(),
  /** After it raised `claimEpoch`, the unit asks for nothing before this time. */
  retryAt: z.string().optional(),
});

export type Backoff = z.output<typeof backoffSchema>;
export type Allocation = z.output<typeof allocationSchema>;
export type Run = z.output<typeof runSchema>;
export type Needs = z.output<typeof needsSchema>;
export type Asks = z.output<typeof asksSchema>;
export type Place = z.output<typeof placeSchema>;
export type ClaimBody = z.output<typeof claimSchema>;
export type Claim = ClaimBody & { unit: Grant["unit"] };

const claimName = (unit: string): string => childName("gpu-claim", unit);

/** Its labels bring it to the grantors that it asks or holds from, and to no others. */
export function claimConfigMap(unit: string, claim: ClaimBody): ConfigMap {
  const pool = claim.allocation.slot?.pool ?? claim.asks.slot?.pool;
  const storages = [...claim.allocation.volumes.map(({ storage }) => storage), ...claim.asks.storages];
  const labels = {
    [LABEL.unit]: unit,
    ...(pool && { [ROUTE.pool]: address.pool(pool) }),
    ...Object.fromEntries(storages.map((storage) => [volumeRoute(storage), "unit"])),
  };
  return configMapOf("claim", claimName(unit), labels, claim);
}

/** Oldest first. Whose claim it is comes from its owner, never from its content. */
export const readClaims = (configMaps: ConfigMap[]): Claim[] =>
  readStored(configMaps, "claim", "GPUUnit", claimSchema)
    .filter(({ body: { allocation }, object, owner }) => {
      const own = ({ unit }: Grant): boolean => unit.uid === owner.uid && unit.namespace === owner.namespace;
      const held = [...allocation.volumes, ...(allocation.slot ? [allocation.slot] : [])];
      return object.metadata.name === claimName(owner.name) && held.every(own);
    })
    .map(({ body, owner }) => ({ ...body, unit: owner }))
    .sort(
      (a, b) =>
        compareText(a.place?.since ?? "", b.place?.since ?? "") ||
        (a.place?.order ?? 0) - (b.place?.order ?? 0) ||
        compareText(unitKey(a.unit), unitKey(b.unit)),
    );

export const unitKey = ({ namespace, uid }: Grant["unit"]): string => `${namespace}/${uid}`;

export const epochsOf = (claim: ClaimBody): Epochs => ({ epoch: claim.allocation.epoch, claimEpoch: claim.claimEpoch });

/**
 * Whether the unit holds this grant, or may yet accept it. `held` is what it holds from the same
 * grantor. No clock takes part, and a grant that has become invalid stays so.
 */
export function isValid(grant: Grant, claim: Claim | undefined, held: Grant | undefined): boolean {
  if (!claim) return false;
  return held ? held.id === grant.id : compareEpochs(epochsOf(claim), grant.epochs) <= 0;
}
