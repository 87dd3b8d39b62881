import { isRun } from "../../api/pod.ts";
import type { GPUUnit, UnitSpec } from "../../api/unit.ts";
import type { SlotShape } from "../../grants/shape.ts";
import { pinnedSettings } from "../allocation/ledger.ts";
import type { Seen } from "../observe.ts";
import { podSpec } from "../workload/pod.ts";
import { besidePod, podFingerprint, revisionOf } from "../workload/revision.ts";

// Which run a spec asks for.

const DEFAULT_RETRIES = 6;

export const retriesOf = ({ restartPolicy, backoffLimit }: UnitSpec): number =>
  backoffLimit ?? (restartPolicy === "OnFailure" ? DEFAULT_RETRIES : 0);

/** What the run is, on whichever slot. */
export const runDigest = (unit: GPUUnit): string => revisionOf(unit, { volumes: [] });

/** What the unit's pod would get on a slot of this shape. */
export const fingerprintOn = ({ unit, ledger, settings }: Seen, shape: SlotShape | undefined): string =>
  podFingerprint(podSpec(unit, shape, pinnedSettings(ledger, settings)), besidePod(unit));

/** Whether the recorded run is the one that the spec asks for. */
export function isSameRun(seen: Seen): boolean {
  const { run } = seen.ledger.allocation;
  if (!run || !isRun(seen.unit.spec)) return false;
  return run.digest === runDigest(seen.unit) || run.fingerprint === fingerprintOn(seen, run.shape);
}
