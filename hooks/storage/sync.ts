import { parseStorage } from "../api/parse.ts";
import type { StorageStatus } from "../api/storage.ts";
import { arbitrateVolume } from "../grants/volumes.ts";
import { echo, echoChildren } from "../kube/echo.ts";
import type { PersistentVolumeClaim } from "../kube/objects.ts";
import type {
  CustomizeRequest,
  CustomizeResponse,
  HookContext,
  Hooks,
  SyncRequest,
  SyncResponse,
} from "../kube/protocol.ts";
import { respond } from "../kube/status.ts";
import { planAccessor } from "./accessor.ts";
import { allowsMany, keptClaim, newClaim, selectedNode } from "./claim.ts";
import { type Filling, planFilling } from "./filling.ts";
import { observeStorage, relatedRules, type Seen } from "./observe.ts";
import { protectionFact } from "./protection.ts";
import { judgeStorage } from "./readiness.ts";
import { planResize, type Resize } from "./resize.ts";
import { observeVolume, volumeReceipt } from "./volume.ts";

type Fields = Omit<StorageStatus, "conditions">;

function sync(request: SyncRequest, context: HookContext): SyncResponse {
  const parsed = parseStorage(request.parent);
  if (!parsed.ok) return keepEverything(request, parsed.message, context.now);
  const storage = parsed.value;

  const seen = observeStorage(storage, request);
  const { claim } = seen.volume;
  const filling = planFilling(seen, context);
  const resize = planResize(storage, seen.volume, seen.storageClass);
  const { phase, reason, message } = judgeStorage({ ...seen, prepared: filling.fact });
  const users = arbitrateVolume(storage, request, {
    open: phase === "Ready",
    exclusive: storage.spec.accessMode !== "ReadWriteMany" || !allowsMany(claim),
    preferNode: selectedNode(claim),
  });
  const accessor = planAccessor(seen, users, context.settings);

  const children = [
    ...renderClaim(seen, filling, resize),
    ...seen.volume.strays.map(echo),
    ...volumeReceipt(storage, seen.volume),
    ...filling.jobs,
    ...accessor.children,
    ...users.grants,
  ];
  const fields: Fields = {
    phase,
    ...claimFields(claim),
    mountedBy: users.holders,
    prepare: filling.status,
    accessor: accessor.status,
  };
  const ready = { type: "Ready", holds: phase === "Ready", reason, message };
  const facts = [ready, filling.fact, accessor.fact, resize.fact, protectionFact(storage, seen.volume)].filter(
    (fact) => fact !== undefined,
  );
  return respond(request, { children, fields, facts, resyncAfterSeconds: filling.resyncAfterSeconds }, context.now);
}

/** A PVC that is our child is in every answer. We ask for a new one only if there has never been any. */
function renderClaim(
  { storage, volume, classes }: Seen,
  { progress }: Filling,
  { size }: Resize,
): PersistentVolumeClaim[] {
  const changes = { progress, size, protect: storage.spec.deletionProtection };
  if (volume.standing === "owned" && volume.claim) return [keptClaim(storage, volume.claim, changes)];
  return volume.standing === "unborn" ? [newClaim(storage, classes)] : [];
}

const claimFields = (claim: PersistentVolumeClaim | undefined): Pick<Fields, "claimName" | "capacity"> => ({
  claimName: claim?.metadata.name,
  capacity: claim?.status?.capacity?.storage,
});

function keepEverything(request: SyncRequest, message: string, now: Date): SyncResponse {
  const { holders } = arbitrateVolume(request.parent, request, { open: false, exclusive: true });
  const { claim } = observeVolume(request);
  // An adopted PVC has no record of what we last asked for, or has another storage's.
  const children = echoChildren(request.children).map((child) =>
    claim && child.kind === claim.kind && child.metadata.name === claim.metadata.name
      ? keptClaim(request.parent, claim, {})
      : child,
  );
  const fields: Fields = { phase: "Failed", ...claimFields(claim), mountedBy: holders };
  const facts = [{ type: "Ready", holds: false, reason: "InvalidSpec", message }];
  return respond(request, { children, fields, facts }, now);
}

function customize({ parent }: CustomizeRequest): CustomizeResponse {
  const parsed = parseStorage(parent);
  return { relatedResources: relatedRules(parent, parsed.ok ? parsed.value.spec.prepare?.fromStorageName : undefined) };
}

export const storageHooks: Hooks = { sync, customize };
