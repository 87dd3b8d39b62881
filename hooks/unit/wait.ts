import type { UnitReason } from "../api/unit.ts";

/** What keeps a unit from launching its spec, as its status tells it. */
export interface Wait {
  reason: UnitReason;
  message: string;
}
