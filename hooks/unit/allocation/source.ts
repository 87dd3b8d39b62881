import type { UnitSpec } from "../../api/unit.ts";
import { type PoolRef, poolTitle } from "../../grants/config-map.ts";
import { type Offer, readOffers } from "../../grants/offer.ts";
import type { SlotShape } from "../../grants/shape.ts";
import { addQuantities, compareQuantities, milli } from "../../kube/quantity.ts";
import { listOf } from "../../kube/status.ts";
import type { Seen } from "../observe.ts";
import { reservedBy, SIZE_FIELDS, sidecarsOf } from "../workload/container.ts";

/** Where a unit's GPU comes from, or why it can have none. */
export type Source = { kind: "Stock"; pool: PoolRef; shape: SlotShape } | { kind: "OnDemand" } | NoSource;

export type NoSource = { kind: "None"; reason: "NoSuchSpec" | "NoSlotFits"; message: string };

const SPECS_LISTED = 10;

export function chooseSource(seen: Seen): Source {
  const { metadata, spec } = seen.unit;
  const { source, slot } = seen.ledger.allocation;
  if (slot) {
    const fix = "Ask for less, or suspend and resume the unit to let it take another slot.";
    return fromStock(spec, slot, `its slot of ${poolTitle(slot.pool)} has`, fix);
  }
  const statesSize = [spec.gpu, spec.memory, spec.cpu].some((amount) => amount !== undefined);
  if (source === "OnDemand") {
    const message =
      "The unit runs on demand, but no longer states gpu, memory or cpu. " +
      "State them again, or suspend and resume the unit to take it from stock.";
    return statesSize ? { kind: "OnDemand" } : none("NoSuchSpec", message);
  }

  const offers = readOffers(seen.configMaps, metadata.namespace, seen.settings);
  const offer = offers.find(({ specName }) => specName === spec.specName);
  if (offer) {
    const has = `the slots of ${poolTitle(offer.pool)} have`;
    const mismatch = mismatchWith(seen, offer.shape, has);
    if (mismatch) return none("NoSlotFits", `${mismatch} Remove it, or create a unit with another specName.`);
    return fromStock(spec, offer, has, "Ask for less, or create a unit with another specName.");
  }
  if (statesSize && !source) return { kind: "OnDemand" };
  const fix = source
    ? "The unit came from stock: bring the pool back, or suspend and resume it with gpu, memory or cpu stated."
    : "Create such a pool, use a spec on offer, or state gpu, memory or cpu to run on demand.";
  return none("NoSuchSpec", `No pool offers ${JSON.stringify(spec.specName)} here. ${onOffer(offers)} ${fix}`);
}

function fromStock(spec: UnitSpec, { pool, shape }: Pick<Offer, "pool" | "shape">, has: string, fix: string): Source {
  const excess = excessOver(spec, shape);
  if (!excess) return { kind: "Stock", pool, shape };
  return none(
    "NoSlotFits",
    `spec.${excess.field} ${excess.field === "initContainers" ? "need" : "is"} ${excess.asked}, but ${has} ${excess.given}. ${fix}`,
  );
}

/** The first thing that a unit asks more of than a slot has. A slot that states no memory or CPU sets no bound. */
export function excessOver(
  spec: UnitSpec,
  shape: SlotShape,
): { field: string; asked: string; given: string } | undefined {
  const gpus = shape.gpu ?? 0;
  if ((spec.gpu ?? 0) > gpus) return { field: "gpu", asked: String(spec.gpu), given: String(gpus) };
  for (const field of ["memory", "cpu", "ephemeralStorage"] as const) {
    const [asked, given] = [spec[field], shape[field]];
    if (!given) continue;
    if (asked && compareQuantities(asked, given) > 0) return { field, asked, given };
    // Sidecars must leave something for the workload. An init container runs beside them, and before it.
    const sidecars = reservedBy(sidecarsOf(spec), SIZE_FIELDS[field]);
    const peaks = (spec.initContainers ?? []).map((init) =>
      init.restartPolicy ? sidecars : addQuantities(sidecars, reservedBy([init], SIZE_FIELDS[field])),
    );
    const peak = peaks.find(
      (amount) => compareQuantities(amount, given) > (amount === sidecars && milli(given) > 0 ? -1 : 0),
    );
    if (peak) return { field: "initContainers", asked: `${peak} of ${field}`, given };
  }
  return undefined;
}

/** What a unit states, and a slot of this shape would give it otherwise. The pool checks what depends on the node. */
export function mismatchWith({ unit, statedGpuResource }: Seen, shape: SlotShape, has: string): string | undefined {
  const stated = { runtimeClassName: unit.spec.runtimeClassName, gpuResource: statedGpuResource };
  const field = (["runtimeClassName", "gpuResource"] as const).find(
    (name) => stated[name] && stated[name] !== shape[name],
  );
  return field && `spec.${field} is ${stated[field]}, but ${has} ${shape[field] ?? "none"}.`;
}

export const shapeFrom = (source: Source): SlotShape | undefined =>
  source.kind === "Stock" ? source.shape : undefined;

function onOffer(offers: Offer[]): string {
  const names = [...new Set(offers.map(({ specName }) => JSON.stringify(specName)))].sort();
  return names.length > 0 ? `On offer: ${listOf(names, SPECS_LISTED)}.` : "Nothing is on offer.";
}

const none = (reason: NoSource["reason"], message: string): Source => ({ kind: "None", reason, message });
