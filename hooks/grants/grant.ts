import { z } from "zod";
import { LABEL, ROUTE } from "../kube/labels.ts";
import { childName, digest } from "../kube/names.ts";
import type { ConfigMap } from "../kube/objects.ts";
import { address, letter, type Mail, readMail } from "./mail.ts";
import { slotShapeSchema } from "./shape.ts";

/**
 * A grant answers one ticket of one unit. A unit withdraws what it asked for by moving to a later
 * ticket: `round` moves through its ledger, and `lapses` when it cannot write its ledger.
 */
const ticketSchema = z.object({ round: z.int().min(0), lapses: z.int().min(0) });

export const poolRefSchema = z.object({ namespace: z.string(), name: z.string() });

const grantSchema = z.object({
  id: z.string(),
  unit: z.object({ namespace: z.string(), name: z.string(), uid: z.string() }),
  ticket: ticketSchema,
});

export const slotGrantSchema = grantSchema.extend({
  pool: poolRefSchema,
  index: z.int().min(0),
  node: z.string().min(1),
  shape: slotShapeSchema,
});

export const volumeGrantSchema = grantSchema.extend({
  storage: z.string(),
  exclusive: z.boolean(),
  /** Where the volume is, or was first used. The pool tries that node first. */
  preferNode: z.string().optional(),
});

export type Ticket = z.output<typeof ticketSchema>;
export type Grant = z.output<typeof grantSchema>;
export type SlotGrant = z.output<typeof slotGrantSchema>;
export type VolumeGrant = z.output<typeof volumeGrantSchema>;

export const compareTickets = (a: Ticket, b: Ticket): number => a.round - b.round || a.lapses - b.lapses;

/** The id follows from the terms, so a replayed sync makes the same grant. */
export const withId = <Terms extends object>(terms: Terms): Terms & { id: string } => ({
  ...terms,
  id: digest(terms, 16),
});

/** The name is the lock: the API server keeps one object of a name, however stale our view. */
const slotGrantName = ({ pool, index }: SlotGrant): string => childName("gpu-grant-slot", pool.name, index);

export const volumeGrantName = ({ storage, exclusive, unit }: VolumeGrant): string =>
  exclusive ? childName("gpu-grant-volume", storage) : childName("gpu-grant-share", storage, digest(unit.uid));

export function grantLetter(grant: SlotGrant | VolumeGrant): ConfigMap {
  const [name, labels] =
    "pool" in grant
      ? [slotGrantName(grant), { [LABEL.pool]: grant.pool.name }]
      : [volumeGrantName(grant), { [LABEL.storage]: grant.storage }];
  return { ...letter("grant", name, { ...labels, [ROUTE.to]: address.unit(grant.unit.uid) }, grant), immutable: true };
}

/** Keeps a grant with the bytes that it has, which another version may have written. Only annotations can change. */
export function keptLetter(mail: Mail<SlotGrant | VolumeGrant>, annotations?: Record<string, string>): ConfigMap {
  const { metadata, ...rest } = grantLetter(mail.body);
  return { ...rest, metadata: { ...metadata, ...(annotations && { annotations }) }, data: mail.object.data };
}

export const readSlotGrants = (configMaps: ConfigMap[]): Mail<SlotGrant>[] =>
  readMail(configMaps, "grant", "GPUStockPool", slotGrantSchema).filter(
    ({ body, object, sender }) =>
      body.pool.namespace === sender.namespace &&
      body.pool.name === sender.name &&
      object.metadata.name === slotGrantName(body),
  );

export const readVolumeGrants = (configMaps: ConfigMap[]): Mail<VolumeGrant>[] =>
  readMail(configMaps, "grant", "GPUStorage", volumeGrantSchema).filter(
    ({ body, object, sender }) =>
      body.unit.namespace === sender.namespace &&
      body.storage === sender.name &&
      object.metadata.name === volumeGrantName(body),
  );
