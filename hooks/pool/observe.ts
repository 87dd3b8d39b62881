import type { GPUStockPool } from "../api/pool.ts";
import { type Claim, isValid, readClaims, unitKey } from "../grants/claim.ts";
import { type Stored, samePool } from "../grants/config-map.ts";
import { readSlotGrants, type SlotGrant } from "../grants/grant.ts";
import { serves } from "../grants/offer.ts";
import { isFinished, isPlaced, oldestFirst } from "../kube/diagnosis.ts";
import { echo } from "../kube/echo.ts";
import { ANNOTATION, LABEL } from "../kube/labels.ts";
import { slotName, UNIT_PRIORITY_CLASS } from "../kube/names.ts";
import type { Deployment, KubeObject, Node, NodeSelectorTerm, Pod, ResourceQuota } from "../kube/objects.ts";
import { type HookContext, objectNamed, objectsOf, type SyncRequest } from "../kube/protocol.ts";
import type { Settings } from "../kube/settings.ts";
import type { SlotTemplate } from "./placeholder.ts";

export interface Slot {
  index: number;
  /** The placeholder's Deployment as it is, and as we last asked for it. */
  deployment?: Deployment;
  applied?: Deployment;
  placeholders: Pod[];
  /** Those that its unit has raised. */
  guards: Pod[];
  /** Units' pods that run on this slot, or wait to. */
  occupants: Pod[];
  holder?: Holder;
}

/** The grant that locks a slot. Without `stored`, its ConfigMap is gone and only the unit's claim has it. */
export interface Holder {
  grant: SlotGrant;
  stored?: Stored<SlotGrant>;
  claim?: Claim;
  isValid: boolean;
}

export interface ObservedPool {
  slots: Map<number, Slot>;
  /** The claims that wait for a grant, oldest first. */
  queue: Claim[];
  /** The pool's own guards and brakes, oldest first. */
  guards: Pod[];
  brakes: Pod[];
  /** The nodes that match the pool's `nodeSelector` and `gpuType`. Undefined while Metacontroller has an earlier version's rules. */
  nodes?: Map<string, Node>;
  /** Where each bound PVC's volume can be mounted, by `namespace/name`, if that is not everywhere. */
  volumeNodes: Map<string, NodeSelectorTerm[]>;
  quotas: ResourceQuota[];
}

/** All that a decision may depend on. */
export interface Seen extends ObservedPool, HookContext {
  pool: GPUStockPool;
  template: SlotTemplate;
  /** The nodes that the pool's own guards hold. Known once the guards are planned. */
  guardedNodes?: Set<string>;
}

export const emptySlot = (index: number): Slot => ({ index, placeholders: [], guards: [], occupants: [] });

export function observePool({ parent, children, related }: SyncRequest, settings: Settings): ObservedPool {
  const pool = parent.metadata;
  const slots = new Map<number, Slot>();
  const slotAt = (index: number): Slot => {
    const slot = slots.get(index) ?? emptySlot(index);
    slots.set(index, slot);
    return slot;
  };

  for (const deployment of objectsOf(children, "Deployment.apps/v1")) {
    const applied = echo(deployment);
    const index = indexOf(applied);
    if (index === undefined || deployment.metadata.name !== slotName(pool.name, index)) continue;
    Object.assign(slotAt(index), { deployment, applied });
  }

  for (const pod of objectsOf(related, "Pod.v1")) {
    const index = indexOf(pod);
    const { labels = {}, namespace = "" } = pod.metadata;
    if (index === undefined || !serves(pool, namespace, settings)) continue;
    if (labels[LABEL.pool] === pool.name && namespace === pool.namespace) slotAt(index).placeholders.push(pod);
    else if (isFinished(pod)) continue;
    else if (labels[LABEL.guard]) slotAt(index).guards.push(pod);
    else if (pod.spec?.priorityClassName === UNIT_PRIORITY_CLASS) slotAt(index).occupants.push(pod);
  }

  const claims = readClaims(objectsOf(related, "ConfigMap.v1")).filter(
    ({ unit, allocation, asks }) =>
      serves(pool, unit.namespace, settings) && samePool(pool, (allocation.slot ?? asks.slot)?.pool),
  );
  const claimsByUnit = new Map(claims.map((claim) => [unitKey(claim.unit), claim]));
  const answered = new Set<Claim | undefined>();
  for (const stored of readSlotGrants(objectsOf(children, "ConfigMap.v1"))) {
    const grant = stored.body;
    const claim = claimsByUnit.get(unitKey(grant.unit));
    const holder = { grant, stored, claim, isValid: isValid(grant, claim, claim?.allocation.slot) };
    slotAt(grant.index).holder = holder;
    if (holder.isValid) answered.add(claim);
  }
  for (const claim of claims) {
    const grant = claim.allocation.slot;
    if (grant) slotAt(grant.index).holder ??= { grant, claim, isValid: true };
  }

  const volumeNodes = new Map<string, NodeSelectorTerm[]>();
  for (const { spec, status } of objectsOf(related, "PersistentVolume.v1")) {
    const terms = spec?.nodeAffinity?.required?.nodeSelectorTerms;
    if (terms && status?.phase === "Bound")
      volumeNodes.set(`${spec.claimRef?.namespace}/${spec.claimRef?.name}`, terms);
  }
  const ownPods = objectsOf(children, "Pod.v1").sort(oldestFirst);
  return {
    slots,
    queue: claims.filter((claim) => !claim.allocation.slot && !answered.has(claim)),
    guards: ownPods.filter(({ metadata }) => metadata.labels?.[LABEL.guard]),
    brakes: ownPods.filter(({ metadata }) => metadata.labels?.[LABEL.brake]),
    nodes: related["Node.v1"] && new Map(objectsOf(related, "Node.v1").map((node) => [node.metadata.name, node])),
    volumeNodes,
    quotas: objectsOf(related, "ResourceQuota.v1").sort(oldestFirst),
  };
}

function indexOf({ metadata }: KubeObject): number | undefined {
  const label = metadata.labels?.[LABEL.slot] ?? "";
  return /^\d{1,9}$/.test(label) ? Number(label) : undefined;
}

/** Whoever else has the name of this pool's offer. */
export function rivalFor({ parent, related }: SyncRequest, name: string): string | undefined {
  const offer = objectNamed(related, "ConfigMap.v1", parent.metadata.namespace, name);
  const owner = offer?.metadata.ownerReferences?.find(({ controller }) => controller);
  if (!offer || owner?.uid === parent.metadata.uid) return undefined;
  return owner ? `${owner.kind} ${owner.name}` : `ConfigMap ${name}`;
}

export const hasPlacedPod = ({ occupants }: Slot, grant: SlotGrant): boolean =>
  occupants.some((pod) => isFor(grant, pod) && isPlaced(pod));

/** The unit's ledger has the grant. Its claim and its pod both show that, and either may be seen first. */
export const isTaken = ({ holder, occupants }: Slot, grant: SlotGrant): boolean =>
  holder?.claim?.allocation.slot?.id === grant.id || occupants.some((pod) => isFor(grant, pod));

export const isFor = (grant: SlotGrant, { metadata }: Pod): boolean =>
  metadata.namespace === grant.unit.namespace && metadata.annotations?.[ANNOTATION.grant] === grant.id;
