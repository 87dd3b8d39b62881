import { type Claim, readClaims, stands, unitKey } from "../grants/claim.ts";
import { readSlotGrants, type SlotGrant } from "../grants/grant.ts";
import { type Mail, samePool } from "../grants/mail.ts";
import { serves } from "../grants/offer.ts";
import { isFinished } from "../kube/diagnosis.ts";
import { echo } from "../kube/echo.ts";
import { LABEL } from "../kube/labels.ts";
import { slotName, UNIT_PRIORITY_CLASS } from "../kube/names.ts";
import type { Deployment, KubeObject, Pod } from "../kube/objects.ts";
import { objectsOf, type SyncRequest } from "../kube/protocol.ts";
import type { Settings } from "../kube/settings.ts";

export interface Slot {
  index: number;
  /** The placeholder's Deployment as it is, and as we last asked for it. */
  deployment?: Deployment;
  applied?: Deployment;
  placeholders: Pod[];
  guards: Pod[];
  /** Units' pods that stand on this slot, or wait to. */
  occupants: Pod[];
  /** The grant that locks the slot. With no `mail`, its object is gone and only its holder's claim has it. */
  lease?: { grant: SlotGrant; mail?: Mail<SlotGrant>; claim?: Claim; stands: boolean };
}

export interface ObservedPool {
  slots: Map<number, Slot>;
  /** The claims that wait for a grant, oldest first. */
  queue: Claim[];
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
    ({ unit, holdings, asks }) =>
      serves(pool, unit.namespace, settings) && samePool(pool, (holdings.slot ?? asks.slot)?.pool),
  );
  const claimsByUnit = new Map(claims.map((claim) => [unitKey(claim.unit), claim]));
  const answered = new Set<Claim | undefined>();
  for (const mail of readSlotGrants(objectsOf(children, "ConfigMap.v1"))) {
    const grant = mail.body;
    const claim = claimsByUnit.get(unitKey(grant.unit));
    const lease = { grant, mail, claim, stands: stands(grant, claim, claim?.holdings.slot) };
    slotAt(grant.index).lease = lease;
    if (lease.stands) answered.add(claim);
  }
  for (const claim of claims) {
    const grant = claim.holdings.slot;
    if (grant) slotAt(grant.index).lease ??= { grant, claim, stands: true };
  }

  return { slots, queue: claims.filter((claim) => !claim.holdings.slot && !answered.has(claim)) };
}

function indexOf({ metadata }: KubeObject): number | undefined {
  const label = metadata.labels?.[LABEL.slot] ?? "";
  return /^\d{1,9}$/.test(label) ? Number(label) : undefined;
}
