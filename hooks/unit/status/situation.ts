import type { UnitReason, UnitStatus } from "../../api/unit.ts";
import type { Pod } from "../../kube/objects.ts";
import type { Seen } from "../observe.ts";
import type { Decision } from "../state.ts";
import type { Wait } from "./waits.ts";

export interface Verdict {
  phase: UnitStatus["phase"];
  reason: UnitReason;
  message: string;
  resyncAfterSeconds?: number;
}

export interface Situation extends Decision {
  seen: Seen;
  wait?: Wait;
  /** The live pod of the latest launch. */
  pod?: Pod;
}

export const progressing = (message: string, resyncAfterSeconds?: number): Verdict => ({
  phase: "Progressing",
  reason: "UnitProgressing",
  message,
  resyncAfterSeconds,
});
