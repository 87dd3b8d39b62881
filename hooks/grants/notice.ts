import { z } from "zod";
import { LABEL, ROUTE } from "../kube/labels.ts";
import { childName, digest } from "../kube/names.ts";
import type { ConfigMap } from "../kube/objects.ts";
import { address, configMapOf, type PoolRef, readStored, type Stored } from "./config-map.ts";

export const NOTICE_REASONS = ["QuotaExceeded", "NodeUnavailable", "VolumeOutOfReach", "NoSlotFits", "Idle"] as const;

const noticeSchema = z.object({
  unit: z.object({ namespace: z.string(), uid: z.string() }),
  /** The grant that it is about. Without one, it says why a claim is passed over. */
  grant: z.string().optional(),
  reason: z.enum(NOTICE_REASONS),
  message: z.string(),
});

/** What a pool knows about one unit, and the unit cannot see. It binds nobody: the unit decides what to do. */
export type Notice = z.output<typeof noticeSchema>;

export function noticeConfigMap(pool: PoolRef, { unit: { namespace, uid }, ...rest }: Notice): ConfigMap {
  const labels = { [LABEL.pool]: pool.name, [ROUTE.to]: address.unit(uid) };
  // The time of a notice's creation counts, so another reason makes another object.
  const name = childName("gpu-notice", pool.name, digest([uid, rest.grant, rest.reason]));
  return configMapOf("notice", name, labels, { unit: { namespace, uid }, ...rest });
}

export const readNotices = (configMaps: ConfigMap[]): Stored<Notice>[] =>
  readStored(configMaps, "notice", "GPUStockPool", noticeSchema);
