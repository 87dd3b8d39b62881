import type { Asks, Backoff } from "../grants/claim.ts";
import type { Pod, PodTemplateSpec } from "../kube/objects.ts";
import type { Ledger } from "./allocation/ledger.ts";
import type { NoSource } from "./allocation/source.ts";
/** Where a unit is in its life. `nextState` works it out anew in every sync, from the spec, the ledger and the pods. */
export type UnitState =
  | { is: "Stopped"; why: "Suspended" | "Expired" }
  /** It gives something back, and goes on once the ledger shows that. */
  | { is: "Releasing" }
  // It lacks something. A pod that it already has runs on meanwhile.
  | { is: "NoSource"; source: NoSource }
  | { is: "BlockedByStorage"; storage: string }
  | { is: "WaitingForStorage"; storage: string }
  | { is: "WaitingForOldPod"; pod: Pod }
  | { is: "WaitingForSlot"; slot: NonNullable<Asks["slot"]>; after?: Backoff }
  /** Without a cause, the unit could not write its Deployment. */
  | { is: "BackingOff"; until: string; cause?: Backoff }
  // It holds all that it needs.
  | { is: "RaisingGuard"; secondsLeft: number }
  | { is: "ClearingEnv" }
  | { is: "Launching"; template: PodTemplateSpec }
  /** The Deployment has the template for the spec. Its pod may still be starting. */
  | { is: "Running" };

export interface Decision {
  state: UnitState;
  /** What the ledger should say. */
  ledger: Ledger;
  /** What to add to the claim. Whatever follows from a change to the ledger waits until that change is seen. */
  asks?: Asks;
}

/** The pod is about to be replaced. */
export const isReplacing = ({ is }: UnitState): boolean => is === "RaisingGuard" || is === "ClearingEnv";
