import type { Claim } from "../grants/claim.ts";
import { poolTitle } from "../grants/config-map.ts";
import type { Notice } from "../grants/notice.ts";
import { compareText } from "../kube/diagnosis.ts";
import { hasPlacedPod, type Seen, type Slot } from "./observe.ts";
import { quotaRefusal } from "./quota.ts";
import { constraintsOf, nodesMeeting, unmetOn, whyUnavailable } from "./reach.ts";
// What a pool tells the units that hold its slots.

/** Why a unit that has no pod on its slot will not get one there. */
export function obstacleFor(seen: Seen, slot: Slot): Notice | undefined {
  const { grant, claim, isValid } = slot.holder ?? {};
  if (!grant || !claim || !isValid || hasPlacedPod(slot, grant)) return undefined;
  const notice = (reason: Notice["reason"], message: string | undefined): Notice | undefined =>
    message ? { unit: grant.unit, grant: grant.id, reason, message } : undefined;
  const volumes = constraintsOf(seen, claim).filter(({ reason }) => reason === "VolumeOutOfReach");
  const unmet = unmetOn(seen, grant.node, volumes);
  // Later, the quota may still count the unit's own last pod.
  const isBeforeHandoff = slot.occupants.length === 0 && slot.applied?.spec?.replicas === 1;
  return (
    notice("NodeUnavailable", whyUnavailable(seen, grant.node, slot)) ??
    notice("VolumeOutOfReach", unmet && `${unmet.text}.`) ??
    notice("QuotaExceeded", isBeforeHandoff ? quotaRefusal(seen, claim, grant.shape, 0) : undefined)
  );
}

/** That a unit's slot is not on the hardware that it now asks for. */
export function mismatchFor(seen: Seen, { holder }: Slot): Notice | undefined {
  if (!holder?.isValid || !holder.claim?.needs) return undefined;
  const { unit, id, node } = holder.grant;
  const unmet = unmetOn(
    seen,
    node,
    constraintsOf(seen, holder.claim).filter(({ reason }) => reason === "NoSlotFits"),
  );
  return (
    unmet && { unit, grant: id, reason: "NoSlotFits", message: `${unmet.text}, which node ${node} does not match.` }
  );
}

/** Asks one idle unit to stop for each of these claims, longest idle first. */
export function idleNotices(seen: Seen, unserved: Claim[]): Notice[] {
  if (seen.pool.spec.idle?.when !== "WhenWaiting" || unserved.length === 0) return [];
  const idle = [...seen.slots.values()]
    .flatMap(({ holder }) =>
      holder?.isValid && holder.claim?.allocation.idleSince
        ? [{ ...holder.grant, since: holder.claim.allocation.idleSince }]
        : [],
    )
    .filter(({ node, index }) => !whyUnavailable(seen, node, seen.slots.get(index)))
    .sort((a, b) => compareText(a.since, b.since) || a.index - b.index);
  return unserved.flatMap((claim): Notice[] => {
    const constraints = constraintsOf(seen, claim);
    const index = idle.findIndex(({ node }) => !unmetOn(seen, node, constraints));
    const [grant] = index < 0 ? [] : idle.splice(index, 1);
    return grant
      ? [{ unit: grant.unit, grant: grant.id, reason: "Idle", message: "Another unit waits for a slot." }]
      : [];
  });
}

/** Why a unit that waits can have none of the pool's free slots. */
export function outOfReach(seen: Seen, claim: Claim, hasFreeSlot: boolean): Notice | undefined {
  const constraints = constraintsOf(seen, claim);
  const [first] = constraints;
  if (!first || !seen.nodes) return undefined;
  const causes = nodesMeeting(seen, constraints).map(({ metadata }) => whyUnavailable(seen, metadata.name));
  const isClosed = causes.every(Boolean);
  if (!hasFreeSlot && !isClosed) return undefined;
  const sentences = [
    `${constraints.map(({ text }) => text).join(". ")}.`,
    `No free slot of ${poolTitle(seen.pool.metadata)} is on such a node.`,
    isClosed
      ? (causes.sort()[0] ?? "The pool has no node there.")
      : "The pool starts one as soon as a GPU is free there.",
    first.reason === "VolumeOutOfReach" && "To choose where a new storage's volume is made, set its spec.nodeSelector.",
  ];
  return { unit: claim.unit, reason: "VolumeOutOfReach", message: sentences.filter(Boolean).join(" ") };
}
