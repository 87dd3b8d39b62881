import { isFinished, isPlaced } from "../kube/diagnosis.ts";
import { echo } from "../kube/echo.ts";
import type { Deployment, Pod } from "../kube/objects.ts";
import { quarterTimeout } from "../kube/settings.ts";
import { secondsSince } from "../kube/time.ts";
import { isLaunched, pinnedSettings } from "./allocation/ledger.ts";
import { podsOfLaunch, rejectedPods, type Seen } from "./observe.ts";
import { type Decision, isReplacing } from "./state.ts";
import { idleTemplate, unitDeployment, withoutEnv } from "./workload/deployment.ts";
import { brakePod, GUARD_DEADLINE_SECONDS, guardPod } from "./workload/guard.ts";

// Which children a unit has in each state. The builders in workload/ say what they look like.

const REJECTIONS_TO_BRAKE = 5;

/** Once there is a ledger to keep, the Deployment stays, with no replica while the unit runs nothing. */
export function deploymentFor(seen: Seen, { state, ledger }: Decision): Deployment | undefined {
  const { name } = seen.unit.metadata;
  if (state.is === "Launching") return unitDeployment(name, ledger, { replicas: 1, template: state.template });
  const before = isLaunched(ledger) ? seen.applied?.spec : undefined;
  if (before && (before.paused || state.is === "ClearingEnv")) {
    return unitDeployment(name, ledger, { replicas: 1, paused: true, template: withoutEnv(before.template) });
  }
  if (before) return unitDeployment(name, ledger, { replicas: 1, template: before.template });
  if (!seen.deployment && ledger.allocation.epoch + ledger.allocation.volumes.length === 0) return undefined;
  const template = idleTemplate(name, pinnedSettings(ledger, seen.settings));
  return unitDeployment(name, ledger, { replicas: 0, template });
}

/** A unit that holds a slot keeps it guarded until the pod that it wants is on the node. */
export function guardsFor(seen: Seen, { state, ledger }: Decision): Pod[] {
  const { slot } = ledger.allocation;
  if (!slot || (!isReplacing(state) && podsOfLaunch(seen.pods, ledger).some(isPlaced))) return [];
  const wanted = guardPod(seen.unit, slot, ledger.launch + (isReplacing(state) ? 1 : 0), seen.settings.busyboxImage);
  const same = seen.guards.find(({ metadata }) => metadata.name === wanted.metadata.name);
  // Metacontroller deletes before it creates, so an earlier guard stays until the new one is seen.
  if (!same) return [wanted, ...seen.guards.filter((guard) => !isFinished(guard)).map(echo)];
  return isSpent(same, seen.now) ? [] : [wanted];
}

/**
 * A ReplicaSet replaces a pod that its node rejects at once, and without end. That changes the Deployment's status
 * so often that Metacontroller's every update of it fails: the unit could neither move nor be suspended. A brake
 * keeps the next pod unscheduled for a while, and creating it needs no current view of anything.
 */
export function brakeFor(seen: Seen): { pod?: Pod; resyncAfterSeconds?: number } {
  const { unit, now, settings } = seen;
  const burst = rejectedPods(seen).slice(-REJECTIONS_TO_BRAKE);
  const node = burst.at(-1)?.spec?.nodeName;
  const secondsLeft = quarterTimeout(settings) - secondsSince(burst[0]?.metadata.creationTimestamp, now);
  if (!node || burst.length < REJECTIONS_TO_BRAKE || secondsLeft <= 0 || isSpent(seen.brake, now)) return {};
  return { pod: brakePod(unit, node, settings.busyboxImage), resyncAfterSeconds: secondsLeft };
}

/** Left out of the answer, a spent guard or brake is deleted and made anew. One that its node rejected waits as long. */
const isSpent = (pod: Pod | undefined, now: Date): boolean =>
  pod !== undefined && isFinished(pod) && secondsSince(pod.metadata.creationTimestamp, now) >= GUARD_DEADLINE_SECONDS;
