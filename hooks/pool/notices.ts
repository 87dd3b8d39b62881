import { poolTitle } from "../grants/config-map.ts";
import type { Notice } from "../grants/notice.ts";
import { hasPlacedPod, type Seen, type Slot } from "./observe.ts";
import { constraintsOf, nodesMeeting, unmetOn, whyUnavailable } from "./reach.ts";
import type { Waiter } from "./waiters.ts";

// What a pool tells the units that hold its slots, or wait for one.

/** Why a unit that has no pod on its slot will not get one there. */
export function obstacleFor(seen: Seen, slot: Slot): Notice | undefined {
  const { grant, claim, isValid } = slot.holder ?? {};
  if (!grant || !claim || !isValid || hasPlacedPod(slot, grant)) return undefined;
  const notice = (reason: Notice["reason"], message: string | undefined): Notice | undefined =>
    message ? { unit: grant.unit, grant: grant.id, reason, message } : undefined;
  const volumes = constraintsOf(seen, claim).filter(({ reason }) => reason === "VolumeOutOfReach");
  const unmet = unmetOn(seen, grant.node, volumes);
  return (
    notice("NodeUnavailable", whyUnavailable(seen, grant.node, slot)) ??
    notice("VolumeOutOfReach", unmet && `${unmet.text}.`)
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

/** Why a unit that waits can have none of the pool's free slots. */
export function outOfReach(seen: Seen, { claim, constraints }: Waiter, isPassedOver: boolean): Notice | undefined {
  const [first] = constraints;
  if (!first || !seen.nodes) return undefined;
  const causes = nodesMeeting(seen, constraints).map(({ metadata }) => whyUnavailable(seen, metadata.name));
  const isClosed = causes.every(Boolean);
  if (!isPassedOver && !isClosed) return undefined;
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
