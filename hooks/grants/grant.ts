import { z } from "zod";
import { LABEL, ROUTE } from "../kube/labels.ts";
import { childName, digest } from "../kube/names.ts";
import type { ConfigMap } from "../kube/objects.ts";
import { address, configMapOf, readStored, type Stored, toStored } from "./config-map.ts";
import { slotShapeSchema } from "./shape.ts";

/**
 * A unit withdraws what it asked for by raising an epoch: the ledger's, or the claim's when it cannot
 * write its ledger. A grant is made for the epochs that the claim showed.
 */
const epochsSchema = z.object({ epoch: z.int().min(0), claimEpoch: z.int().min(0) });

export const poolRefSchema = z.object({ namespace: z.string(), name: z.string() });

const grantSchema = z.object({
  id: z.string(),
  unit: z.object({ namespace: z.string(), name: z.string(), uid: z.string() }),
  epochs: epochsSchema,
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

export type Epochs = z.output<typeof epochsSchema>;
export type Grant = z.output<typeof grantSchema>;
export type SlotGrant = z.output<typeof slotGrantSchema>;
export type VolumeGrant = z.output<typeof volumeGrantSchema>;

export const compareEpochs = (a: Epochs, b: Epochs): number => a.epoch - b.epoch || a.claimEpoch - b.claimEpoch;

/** The id follows from the terms, so a replayed sync makes the same grant. */
export const withId = <Terms extends object>(terms: Terms): Terms & { id: string } => ({
  ...terms,
  id: digest(toStored(terms), 16),
});

/** The name is the lock: the API server keeps one object of a name, however stale our view. */
const slotGrantName = ({ pool, index }: SlotGrant): string => childName("gpu-grant-slot", pool.name, index);

const volumeGrantName = ({ storage, exclusive, unit }: VolumeGrant): string =>
  exclusive ? childName("gpu-grant-volume", storage) : childName("gpu-grant-share", storage, digest(unit.uid));

export function grantConfigMap(grant: SlotGrant | VolumeGrant): ConfigMap {
  const [name, labels] =
    "pool" in grant
      ? [slotGrantName(grant), { [LABEL.pool]: grant.pool.name }]
      : [volumeGrantName(grant), { [LABEL.storage]: grant.storage }];
  return {
    ...configMapOf("grant", name, { ...labels, [ROUTE.to]: address.unit(grant.unit.uid) }, grant),
    immutable: true,
  };
}

/** Keeps a grant with the bytes that it has, which another version may have written. Only annotations can change. */
export function keptGrant(stored: Stored<SlotGrant | VolumeGrant>, annotations?: Record<string, string>): ConfigMap {
  const { metadata, ...rest } = grantConfigMap(stored.body);
  return { ...rest, metadata: { ...metadata, ...(annotations && { annotations }) }, data: stored.object.data };
}

export const readSlotGrants = (configMaps: ConfigMap[]): Stored<SlotGrant>[] =>
  readStored(configMaps, "grant", "GPUStockPool", slotGrantSchema).filter(
    ({ body, object, owner }) =>
      body.pool.namespace === owner.namespace &&
      body.pool.name === owner.name &&
      object.metadata.name === slotGrantName(body),
  );

export const readVolumeGrants = (configMaps: ConfigMap[]): Stored<VolumeGrant>[] =>
  readStored(configMaps, "grant", "GPUStorage", volumeGrantSchema).filter(
    ({ body, object, owner }) =>
      body.unit.namespace === owner.namespace &&
      body.storage === owner.name &&
      object.metadata.name === volumeGrantName(body),
  );
