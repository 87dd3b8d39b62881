import { ANNOTATION } from "../../hooks/kube/labels.ts";
import type { Pod } from "../../hooks/kube/objects.ts";
import { keyOf } from "../../simulator/api/kinds.ts";
import type { Change } from "../../simulator/api/object-index.ts";
import { Violation, wishOf } from "./safety.ts";
import { isRunPod, RETRIES, type World } from "./world.ts";

/** A run that has succeeded, or has used up its retries, starts no further pod until its unit is changed. */
export function watchRuns(world: World): (change: Change) => void {
  const { api, metacontroller } = world;
  /** By unit: how many times it has been changed, as the hooks could see it. */
  const versions = new Map<string | undefined, number>();
  const runOfJob = new Map<string | undefined, string>();
  const runs = new Map<string | undefined, { succeeded: boolean; failures: number }>();
  const lostRecords = new Set<string | undefined>();

  metacontroller.cache.onChange(({ object, before }) => {
    const isChanged = object.kind === "GPUUnit" && before && wishOf(object) !== wishOf(before);
    if (isChanged) versions.set(object.metadata.uid, (versions.get(object.metadata.uid) ?? 0) + 1);
  });

  return ({ object, before, removed }) => {
    const owner = object.metadata.ownerReferences?.[0]?.uid;
    if (object.kind === "Job" && !before) runOfJob.set(object.metadata.uid, `${owner} ${versions.get(owner)}`);
    // Whoever removes both the Deployment and the claim removes every record of the run.
    if (removed && world.byHand && ["Deployment", "ConfigMap"].includes(object.kind)) {
      lostRecords.add(`${owner} ${object.kind}`);
    }
    const pod = object as Pod;
    if (object.kind !== "Pod" || !isRunPod(pod) || removed || pod.status?.phase === before?.status?.phase) return;
    const unit = pod.metadata.annotations?.[ANNOTATION.unitUid];
    const run = runs.get(runOfJob.get(owner)) ?? { succeeded: false, failures: 0 };
    runs.set(runOfJob.get(owner), run);
    if (pod.status?.phase === "Succeeded") run.succeeded = true;
    if (pod.status?.phase === "Failed" && !pod.status.reason) run.failures += 1;
    const isTraceless = lostRecords.has(`${unit} ConfigMap`) && lostRecords.has(`${unit} Deployment`);
    if (pod.status?.phase !== "Running" || isTraceless) return;
    if (run.succeeded) throw new Violation("a run that has succeeded runs again", keyOf(pod));
    const policy = api.list("GPUUnit").find(({ metadata }) => metadata.uid === unit)?.spec.restartPolicy;
    if (policy && run.failures > (policy === "Never" && !versions.has(unit) ? 0 : RETRIES)) {
      throw new Violation("a run that has failed is retried unasked", keyOf(pod));
    }
  };
}
