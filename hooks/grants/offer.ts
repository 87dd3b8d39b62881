import { z } from "zod";
import type { GPUStockPool } from "../api/pool.ts";
import { LABEL, ROUTE } from "../kube/labels.ts";
import { digest } from "../kube/names.ts";
import type { ConfigMap } from "../kube/objects.ts";
import type { Settings } from "../kube/settings.ts";
import { address, configMapOf, type PoolRef, readStored } from "./config-map.ts";
import { shapeOf, slotShapeSchema } from "./shape.ts";

/** What a pool allows the units on its slots. */
const limitsSchema = z.object({
  maxLifetime: z.string().optional(),
  idle: z
    .object({ after: z.string().optional(), belowPercent: z.number().optional(), when: z.string().optional() })
    .optional(),
});

const offerSchema = limitsSchema.extend({ specName: z.string(), shape: slotShapeSchema, queue: z.string().optional() });

export type Offer = z.output<typeof offerSchema> & { pool: PoolRef };

/** Two pools with one `specName` in a namespace want the same name, and only one gets it. */
export function offerName(specName: string): string {
  const words = specName.toLowerCase().match(/[a-z0-9]+/g) ?? [];
  return ["gpu-offer", ...words].join("-").slice(0, 50).replace(/-$/, "").concat("-", digest(specName));
}

/** It wakes every unit that it serves when it changes, so it holds no counts. */
export function offerConfigMap({ metadata, spec }: GPUStockPool, settings: Settings): ConfigMap {
  const shared = metadata.namespace === settings.stockNamespace;
  const labels = {
    [LABEL.pool]: metadata.name,
    [ROUTE.to]: shared ? address.everyone : address.namespace(metadata.namespace),
  };
  const { specName, queue, maxLifetime, idle } = spec;
  return configMapOf("offer", offerName(specName), labels, {
    specName,
    shape: shapeOf(spec),
    queue,
    maxLifetime,
    idle,
  });
}

export const serves = (pool: PoolRef, namespace: string, settings: Settings): boolean =>
  pool.namespace === namespace || pool.namespace === settings.stockNamespace;

/** The offers that serve a namespace, its own first. */
export const readOffers = (configMaps: ConfigMap[], namespace: string, settings: Settings): Offer[] =>
  readStored(configMaps, "offer", "GPUStockPool", offerSchema)
    .filter(({ body, object, owner }) => {
      return serves(owner, namespace, settings) && object.metadata.name === offerName(body.specName);
    })
    .map(({ body, owner }) => ({ ...body, pool: { namespace: owner.namespace, name: owner.name } }))
    .sort((a, b) => Number(b.pool.namespace === namespace) - Number(a.pool.namespace === namespace));
