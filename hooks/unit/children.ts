import { creationRefusal, isFinished, isPlaced, isTerminating } from "../kube/diagnosis.ts";
import { echo } from "../kube/echo.ts";
import { canonicalJson } from "../kube/names.ts";
import type { Deployment, Job, Pod } from "../kube/objects.ts";
import { amended, resumed, stopped } from "../kube/once.ts";
import { objectNamed } from "../kube/protocol.ts";
import { REPELLING_SECONDS } from "../kube/repelling-pod.ts";
import { quarterTimeout } from "../kube/settings.ts";
import { secondsSince } from "../kube/time.ts";
import { OLD_POD_FIRST } from "../kube/workload.ts";
import { isLaunched } from "./allocation/ledger.ts";
import { storagesOf, unreadyStorage } from "./allocation/storages.ts";
import { podsOfLaunch, rejectedPods, type Seen } from "./observe.ts";
import { isSameRun, recordedJob, retriesOf } from "./run.ts";
import { type Decision, isReplacing } from "./state.ts";
import { idleTemplate, unitDeployment } from "./workload/deployment.ts";
import { brakePod, guardPod } from "./workload/guard.ts";
import { plainPvcsOf } from "./workload/pod.ts";

// Which children a unit has in each state. The builders in workload/ say what they look like.

const REJECTIONS_TO_BRAKE = 5;

/** Once there is a ledger to keep, the Deployment stays, with no replica while it runs nothing. */
export function deploymentFor(seen: Seen, { state, ledger }: Decision): Deployment | undefined {
  const { unit, applied } = seen;
  const build = (spec: Parameters<typeof unitDeployment>[2]): Deployment =>
    unitDeployment(unit.metadata.name, ledger, spec);
  const { strategy = OLD_POD_FIRST, paused, template } = applied?.spec ?? {};
  if (state.is === "Launching" && state.template) {
    // Recreate waits for the old pod's end. A unit on a new slot must not: its old pod may be on a lost node.
    const isNewSlot = ledger.allocation.slot && !isLaunched(seen.ledger);
    return build({ replicas: 1, strategy: isNewSlot ? OLD_POD_FIRST : { type: "Recreate" }, template: state.template });
  }
  if (state.is === "Staging" && state.template)
    return build({ replicas: 1, strategy, paused: true, template: state.template });
  if (ledger.revision !== undefined && template) return build({ replicas: 1, strategy, paused, template });

  // Policy may refuse every update of a Deployment that it would no longer admit. The claim has a copy of the ledger.
  if (state.is === "Stopped" && applied?.spec?.replicas && seen.syncFailed) return undefined;
  const isOnRecord = canonicalJson(ledger.allocation) === canonicalJson(seen.recorded);
  if (!seen.deployment && isOnRecord && !ledger.allocation.run && !ledger.guardAskedAt) return undefined;
  // An image that policy has let in before is the most likely to pass again.
  const image = template?.spec?.containers[0]?.image ?? unit.spec.image ?? seen.settings.busyboxImage;
  return build({
    replicas: 0,
    strategy,
    template: applied?.spec?.replicas === 0 && template ? template : idleTemplate(unit, image),
  });
}

/** The Job of the next launch, and the recorded one for as long as it runs or its logs are of use. */
export function jobsFor(seen: Seen, { state, job: next }: Decision): (Job | undefined)[] {
  const progress = recordedJob(seen);
  if (!progress) return [next];
  const { is, job, stored } = progress;
  const { run } = seen.recorded;
  const isConfirmed = seen.claim?.allocation.run?.jobUid === stored.metadata.uid;
  if (run?.state !== "Started") {
    const isNeeded = isConfirmed && seen.claim?.allocation.run?.state === "Started";
    return [next, isNeeded || (state.is === "Finished" && !blocksDeletion(seen, stored)) ? job : undefined];
  }
  if (run.isDeleted) return [next];
  if (is !== "Suspended" && is !== "Active") return [next, job];
  if (state.is === "StoppingRun" || run.leavesSlot) return [next, stopped(stored)];
  if (is === "Active") {
    const backoffLimit = Math.max(0, retriesOf(seen.unit.spec) - run.failures);
    return [next, isSameRun(seen) ? amended(stored, { backoffLimit }) : job];
  }
  // The claim must name the Job too, or a deleted Deployment would leave it running with no record.
  return [next, isConfirmed && !hasEarlierPod(seen) ? resumed(stored) : job];
}

const hasEarlierPod = ({ pods, deployment }: Seen): boolean =>
  pods.some((pod) => !isFinished(pod)) || Boolean(deployment?.status?.replicas);

/** Kubernetes keeps a PVC for as long as a pod names it, even one that has ended. */
function blocksDeletion(seen: Seen, job: Job): boolean {
  const storages = storagesOf(seen.unit);
  const isNewer = (name: string): boolean =>
    (seen.storageNamed(name)?.metadata.creationTimestamp ?? "") > (job.metadata.creationTimestamp ?? "");
  const isGoing = (name: string): boolean => {
    const pvc = objectNamed(seen.related, "PersistentVolumeClaim.v1", seen.unit.metadata.namespace, name);
    return pvc !== undefined && isTerminating(pvc);
  };
  return (
    unreadyStorage(seen, storages, true) !== undefined ||
    storages.some(isNewer) ||
    plainPvcsOf(seen.unit.spec).some(isGoing)
  );
}

/** A unit that holds a slot keeps it guarded until the pod that it wants is on the node. */
export function guardsFor(seen: Seen, { state, ledger }: Decision): Pod[] {
  const { slot } = ledger.allocation;
  const isEnding = state.is === "StoppingRun" && !isReplacing(state);
  // A guard closes its node, so none waits for a write that is refused.
  const isRefused = seen.syncFailed && (state.is === "Launching" || state.is === "Staging");
  if (!slot || isEnding || isRefused) return [];
  // The guard itself may have taken the last room in a quota on pods or CPU.
  const refusal = creationRefusal(seen.deployment);
  if (
    refusal?.reason === "QuotaExceeded" &&
    !refusal.message.includes(slot.shape.gpuResource) &&
    seen.pods.every(isFinished) &&
    slot.pool.namespace !== seen.unit.metadata.namespace
  )
    return [];
  const isNext = isReplacing(state) || !isLaunched(ledger);
  const needsGuard = isNext && state.is !== "Staging";
  if (isLaunched(ledger) && !needsGuard && podsOfLaunch(seen.pods, ledger).some(isPlaced)) return [];
  const wanted = guardPod(seen.unit, slot, ledger.launch + (isNext ? 1 : 0), seen.settings.busyboxImage);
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
  // Each time it lasts longer, so that failed pods pile up ever more slowly.
  const times = Math.min(Math.floor(rejectedPods(seen).length / REJECTIONS_TO_BRAKE), 20);
  const secondsLeft =
    quarterTimeout(settings) * (seen.ledger.allocation.slot ? 1 : times) -
    secondsSince(burst[0]?.metadata.creationTimestamp, now);
  if (!node || burst.length < REJECTIONS_TO_BRAKE || secondsLeft <= 0 || isSpent(seen.brake, now)) return {};
  return { pod: brakePod(unit, node, settings.busyboxImage), resyncAfterSeconds: secondsLeft };
}

/** Left out of the answer, a spent guard or brake is deleted and made anew. One that its node rejected waits as long. */
const isSpent = (pod: Pod | undefined, now: Date): boolean =>
  pod !== undefined && isFinished(pod) && secondsSince(pod.metadata.creationTimestamp, now) >= REPELLING_SECONDS;
