import type { Asks, Backoff, Run } from "../grants/claim.ts";
import type { Job, Pod, PodTemplateSpec } from "../kube/objects.ts";
import type { Ledger } from "./allocation/ledger.ts";
import type { NoSource } from "./allocation/source.ts";

/** Where a unit is in its life. `nextState` works it out anew in every sync, from the spec, the ledger and the pods. */
export type UnitState =
  | { is: "Stopped"; why: "Suspended" | "Expired" | "Idle" }
  | { is: "Finished"; run: Run }
  /** Its Job must stop before it can go on to the state `next`. */
  | { is: "StoppingRun"; next: UnitState["is"] }
  /** It takes or gives back something, and goes on once the ledger shows that. */
  | { is: "Recording" }
  // It lacks something. A pod that it already has runs on meanwhile.
  | { is: "NoSource"; source: NoSource }
  | { is: "BlockedByReference"; message: string }
  | { is: "BlockedByStorage"; storage: string }
  | { is: "WaitingForStorage"; storage: string }
  | { is: "WaitingForOldPod"; pod: Pod }
  | { is: "WaitingForSlot"; slot: NonNullable<Asks["slot"]>; after?: Backoff }
  /** Without a cause, the unit could not write its Deployment. */
  | { is: "BackingOff"; until: string; cause?: Backoff }
  // It holds all that it needs. `template` is for the Deployment; a run has a Job instead.
  /** Its next template is written where it starts no pod: to a paused Deployment, or a suspended Job. */
  | { is: "Staging"; template?: PodTemplateSpec }
  | { is: "RaisingGuard"; secondsLeft: number }
  | { is: "Launching"; template?: PodTemplateSpec }
  /** The Deployment or Job has the template for the spec. Its pod may still be starting. */
  | { is: "Running" };

export interface Decision {
  state: UnitState;
  /** What the ledger should say. */
  ledger: Ledger;
  /** What to add to the claim. Whatever follows from a change to the ledger waits until that change is seen. */
  asks?: Asks;
  /** The Job of the next launch. */
  job?: Job;
}

/** The next launch is under way, and the ledger does not count it yet. */
export const isReplacing = (state: UnitState): boolean =>
  state.is === "Staging" || state.is === "RaisingGuard" || (state.is === "StoppingRun" && state.next === "Launching");

/** It runs nothing and asks for nothing, until somebody edits or restarts it. */
export const isInactive = (state: UnitState): boolean => state.is === "Stopped" || state.is === "Finished";
