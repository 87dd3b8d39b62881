import { isTerminating } from "../../hooks/kube/diagnosis.ts";
import { ANNOTATION, LABEL } from "../../hooks/kube/labels.ts";
import type { PersistentVolumeClaim, Pod } from "../../hooks/kube/objects.ts";
import { controllerOf, keyOf } from "../../simulator/api/kinds.ts";
import type { Change } from "../../simulator/api/object-index.ts";
import { claimKeysOf } from "../../simulator/kubernetes/volumes.ts";
import { livingParentOf, Violation } from "./safety.ts";
import { isPreparePod, isUnitPod, type World } from "./world.ts";

/** What has really happened to a volume, whatever the hooks have noted. */
interface Contents {
  state: "empty" | "partly filled" | "seeded";
  used?: boolean;
  /** The Job whose pod succeeded. */
  seededBy?: string;
  failures: number;
}

/** No PVC is dropped or replaced, none is seeded after its first success, and no unit mounts a half-filled one. */
export function watchVolumes(world: World): (change: Change) => void {
  const { api } = world;
  const contents = new Map<string | undefined, Contents>();
  const contentsByStorage = new Map<string | undefined, Contents>();
  /** By storage: each distinct prepare and nonce allows one attempt. */
  const attemptsAllowed = new Map<string | undefined, number>();
  /** Storages whose receipt has been deleted by hand, and not yet written again. */
  const unreceipted = new Set<string | undefined>();

  function claimChanged({ object, before, removed }: Change): void {
    const storage = controllerOf(object)?.uid;
    if (!before) {
      const earlier = contentsByStorage.get(storage);
      // A stale cache may still show a deleted storage. The PVC that it then gets is garbage, and serves nobody.
      const isLiving = livingParentOf(world, object) !== undefined;
      // Whoever removes the PVC, the receipt and the status together leaves what looks like a new storage.
      const isTraceless = unreceipted.has(storage) && world.statusesWiped;
      if ((earlier?.used || earlier?.state === "seeded") && isLiving && !isTraceless)
        throw new Violation("a lost volume is replaced by an empty one", keyOf(object));
      const fresh: Contents = { state: "empty", failures: 0 };
      contents.set(object.metadata.uid, fresh);
      contentsByStorage.set(storage, fresh);
    } else if (
      (removed || isTerminating(object)) &&
      !isTerminating(before) &&
      !world.byHand &&
      livingParentOf(world, object)
    ) {
      throw new Violation("a PVC is dropped", keyOf(object));
    }
  }

  function podChanged(pod: Pod, claim: PersistentVolumeClaim, volume: Contents): void {
    const phase = pod.status?.phase;
    const isOwn = pod.metadata.labels?.[LABEL.storage] === claim.metadata.name;
    const where = `${keyOf(pod)} on ${keyOf(claim)}`;
    if (!isPreparePod(pod) || !isOwn) {
      if (phase !== "Running" || !(isUnitPod(pod) || isPreparePod(pod))) return;
      if (volume.state === "partly filled") throw new Violation("a half-filled volume is used", where);
      volume.used ||= isUnitPod(pod);
    } else if (phase === "Succeeded") {
      Object.assign(volume, { state: "seeded", seededBy: controllerOf(pod)?.uid });
    } else if (phase === "Running" || (phase === "Failed" && volume.state !== "partly filled")) {
      if (volume.state === "seeded") throw new Violation("a volume is seeded after its first success", where);
      if (volume.used) throw new Violation("a volume is seeded after a unit has used it", where);
      volume.state = "partly filled";
    }
    if (isPreparePod(pod) && isOwn && phase === "Failed") {
      volume.failures += 1;
      const allowed = attemptsAllowed.get(controllerOf(claim)?.uid) ?? 0;
      if (volume.failures > allowed) throw new Violation("a failed prepare is retried unasked", where);
    }
  }

  return (change) => {
    const { object, before, removed } = change;
    if (object.kind === "PersistentVolumeClaim") claimChanged(change);
    if (object.kind === "GPUStorage" && attemptOf(object) !== (before && attemptOf(before))) {
      attemptsAllowed.set(object.metadata.uid, (attemptsAllowed.get(object.metadata.uid) ?? 0) + 1);
    }
    if (object.kind === "ConfigMap" && object.data?.claimUid) {
      unreceipted[removed && world.byHand ? "add" : "delete"](controllerOf(object)?.uid);
    }
    if (object.kind === "Job" && removed && world.byHand) forgetUnrecordedSuccess(object.metadata.uid);
    if (object.kind !== "Pod" || object.status?.phase === before?.status?.phase) return;
    for (const key of claimKeysOf(object as Pod)) {
      const claim = api.get("PersistentVolumeClaim", key);
      if (claim) podChanged(object as Pod, claim, contents.get(claim.metadata.uid) as Contents);
    }
  };

  /** Whoever deletes a Job before its success is on the PVC destroys the only evidence. It counts as a failure. */
  function forgetUnrecordedSuccess(jobUid: string | undefined): void {
    for (const claim of api.list("PersistentVolumeClaim")) {
      const volume = contents.get(claim.metadata.uid);
      const isRecorded = JSON.stringify(claim.metadata.annotations?.["runtime.lokiwager.io/prepare"] ?? "").includes(
        "Succeeded",
      );
      if (volume?.seededBy === jobUid && volume && !isRecorded) volume.state = "empty";
    }
  }
}

const attemptOf = ({ metadata, spec }): string =>
  JSON.stringify([spec.prepare, metadata.annotations?.[ANNOTATION.recoveryNonce]]);
