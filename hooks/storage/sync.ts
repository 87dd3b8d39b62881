import { parseStorage } from "../api/parse.ts";
import type { GPUStorage, StorageStatus } from "../api/storage.ts";
import { echo, echoChildren } from "../kube/echo.ts";
import { hooksFor } from "../kube/hooks.ts";
import type { PersistentVolumeClaim } from "../kube/objects.ts";
import type { HookContext, Hooks, SyncRequest } from "../kube/protocol.ts";
import { type Answer, readyFact } from "../kube/status.ts";
import { planAccessor } from "./accessor/plan.ts";
import { grantVolume } from "./grants.ts";
import { observeStorage, relatedRules, type Seen } from "./observe.ts";
import { planPrepare } from "./prepare/plan.ts";
import { judgeStorage } from "./readiness.ts";
import { observeVolume, volumeReceipt } from "./volume/observe.ts";
import { protectionFact } from "./volume/protection.ts";
import { allowsMany, keptPvc, newPvc, type PvcChanges, selectedNode } from "./volume/pvc.ts";
import { planResize } from "./volume/resize.ts";

type Fields = Omit<StorageStatus, "conditions">;

function answer(storage: GPUStorage, request: SyncRequest, context: HookContext): Answer<Fields> {
  const seen = observeStorage(storage, request);
  const { pvc } = seen.volume;
  const prepare = planPrepare(seen, context);
  const resize = planResize(storage, seen.volume, seen.storageClass);
  const verdict = judgeStorage({ ...seen, prepared: prepare.fact });
  const users = grantVolume(storage, request, {
    open: verdict.phase === "Ready",
    exclusive: storage.spec.accessMode !== "ReadWriteMany" || !allowsMany(pvc),
    preferNode: selectedNode(pvc),
  });
  const accessor = planAccessor(seen, users, context.settings);

  const children = [
    pvcFor(seen, { progress: prepare.progress, size: resize.size, protect: storage.spec.deletionProtection }),
    ...seen.volume.strays.map(echo),
    ...volumeReceipt(storage, seen.volume),
    ...prepare.jobs,
    ...accessor.children,
    ...users.grants,
  ];
  const fields: Fields = {
    phase: verdict.phase,
    ...pvcFields(pvc),
    mountedBy: users.holders,
    prepare: prepare.status,
    accessor: accessor.status,
  };
  const facts = [readyFact(verdict), prepare.fact, accessor.fact, resize.fact, protectionFact(storage, seen.volume)];
  return { children, fields, facts, resyncAfterSeconds: prepare.resyncAfterSeconds };
}

/** A PVC that is our child is in every answer. We ask for a new one only if there has never been any. */
function pvcFor({ storage, volume, classes, origin }: Seen, changes: PvcChanges): PersistentVolumeClaim | undefined {
  if (volume.ownership === "owned" && volume.pvc) return keptPvc(storage, volume.pvc, changes);
  return volume.ownership === "new" && !origin.obstacle ? newPvc(storage, classes, origin.claim) : undefined;
}

const pvcFields = (pvc: PersistentVolumeClaim | undefined): Pick<Fields, "claimName" | "capacity"> => ({
  claimName: pvc?.metadata.name,
  capacity: pvc?.status?.capacity?.storage,
});

function keepChildren(request: SyncRequest): Omit<Answer<object>, "facts"> {
  const { holders } = grantVolume(request.parent, request, { open: false, exclusive: true });
  const { pvc } = observeVolume(request);
  // An adopted PVC has no record of what we last asked for, or has another storage's.
  const children = echoChildren(request.children).map((child) =>
    pvc && child.kind === pvc.kind && child.metadata.name === pvc.metadata.name
      ? keptPvc(request.parent, pvc, {})
      : child,
  );
  return { children, fields: { ...pvcFields(pvc), mountedBy: holders } };
}

export const storageHooks: Hooks = hooksFor({ parse: parseStorage, answer, keepChildren, relatedRules });
