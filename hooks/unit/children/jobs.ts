import { isFinished, isTerminating } from "../../kube/diagnosis.ts";
import type { Job } from "../../kube/objects.ts";
import { amended, resumed, stopped } from "../../kube/once.ts";
import { objectNamed } from "../../kube/protocol.ts";
import { storagesOf, unreadyStorage } from "../allocation/storages.ts";
import type { Seen } from "../observe.ts";
import { isSameRun, retriesOf } from "../run/identity.ts";
import { recordedJob } from "../run/outcome.ts";
import type { Decision } from "../state.ts";
import { plainPvcsOf } from "../workload/pod.ts";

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
