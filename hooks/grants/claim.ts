import { z } from "zod";
import { compareText } from "../kube/diagnosis.ts";
import { LABEL, ROUTE, volumeRoute } from "../kube/labels.ts";
import { childName } from "../kube/names.ts";
import type { ConfigMap } from "../kube/objects.ts";
import { compareTickets, type Grant, poolRefSchema, slotGrantSchema, type Ticket, volumeGrantSchema } from "./grant.ts";
import { address, letter, readMail } from "./mail.ts";

/** Why a unit last gave a grant back unused. */
const setbackSchema = z.object({
  reason: z.enum(["Unschedulable", "QuotaExceeded", "PodStartupFailed"]),
  message: z.string(),
  /** How many times in a row. */
  count: z.int(),
  /** The unit asks for nothing before this time, unless its spec has changed. */
  retryAt: z.string(),
  generation: z.int(),
  nodes: z.array(z.string()),
});

/** What a unit has accepted. Its ledger decides this, and its claim repeats it. */
export const holdingsSchema = z.object({
  round: z.int().min(0),
  source: z.enum(["Stock", "OnDemand"]).optional(),
  slot: slotGrantSchema.optional(),
  slotTakenAt: z.string().optional(),
  volumes: z.array(volumeGrantSchema),
  setback: setbackSchema.optional(),
});

/** Within one ticket these only grow, so an arbiter never has to take back a grant that may yet be accepted. */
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

const claimSchema = z.object({
  holdings: holdingsSchema,
  asks: asksSchema,
  lapses: z.int().min(0),
  place: placeSchema.optional(),
  /** When the unit noticed that its ledger does not take a grant. */
  stalledAt: z.string().optional(),
  /** After a lapse, the unit asks for nothing before this time. */
  retryAt: z.string().optional(),
});

export type Setback = z.output<typeof setbackSchema>;
export type Holdings = z.output<typeof holdingsSchema>;
export type Asks = z.output<typeof asksSchema>;
export type Place = z.output<typeof placeSchema>;
export type ClaimBody = z.output<typeof claimSchema>;
export type Claim = ClaimBody & { unit: Grant["unit"] };

const claimName = (unit: string): string => childName("gpu-claim", unit);

/** Its labels bring it to the arbiters that it asks or holds from, and to no others. */
export function claimLetter(unit: string, claim: ClaimBody): ConfigMap {
  const pool = claim.holdings.slot?.pool ?? claim.asks.slot?.pool;
  const storages = [...claim.holdings.volumes.map(({ storage }) => storage), ...claim.asks.storages];
  const labels = {
    [LABEL.unit]: unit,
    ...(pool && { [ROUTE.pool]: address.pool(pool) }),
    ...Object.fromEntries(storages.map((storage) => [volumeRoute(storage), "unit"])),
  };
  return letter("claim", claimName(unit), labels, claim);
}

/** Oldest first. Whose claim it is comes from its owner, never from its content. */
export const readClaims = (configMaps: ConfigMap[]): Claim[] =>
  readMail(configMaps, "claim", "GPUUnit", claimSchema)
    .filter(({ body: { holdings }, object, sender }) => {
      const own = ({ unit }: Grant): boolean => unit.uid === sender.uid && unit.namespace === sender.namespace;
      const held = [...holdings.volumes, ...(holdings.slot ? [holdings.slot] : [])];
      return object.metadata.name === claimName(sender.name) && held.every(own);
    })
    .map(({ body, sender }) => ({ ...body, unit: sender }))
    .sort(
      (a, b) =>
        compareText(a.place?.since ?? "", b.place?.since ?? "") ||
        (a.place?.order ?? 0) - (b.place?.order ?? 0) ||
        compareText(unitKey(a.unit), unitKey(b.unit)),
    );

export const unitKey = ({ namespace, uid }: Grant["unit"]): string => `${namespace}/${uid}`;

export const ticketOf = (claim: ClaimBody): Ticket => ({ round: claim.holdings.round, lapses: claim.lapses });

/**
 * Whether the unit holds this grant, or may yet accept it. `held` is what it holds from the same
 * arbiter. No clock takes part, and a grant that has stopped standing never stands again.
 */
export function stands(grant: Grant, claim: Claim | undefined, held: Grant | undefined): boolean {
  if (!claim) return false;
  return held ? held.id === grant.id : compareTickets(ticketOf(claim), grant.ticket) <= 0;
}
