import { z } from "zod";
import type { GPUStockPool } from "../api/pool.ts";
import { LABEL, ROUTE } from "../kube/labels.ts";
import { digest } from "../kube/names.ts";
import type { ConfigMap } from "../kube/objects.ts";
import type { Settings } from "../kube/settings.ts";
import { address, configMapOf, type PoolRef, readStored } from "./config-map.ts";
import { type SlotShape, shapeOf, slotShapeSchema } from "./shape.ts";

const offerSchema = z.object({ specName: z.string(), shape: slotShapeSchema });

export interface Offer {
  pool: PoolRef;
  specName: string;
  shape: SlotShape;
}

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
  return configMapOf("offer", offerName(spec.specName), labels, { specName: spec.specName, shape: shapeOf(spec) });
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
