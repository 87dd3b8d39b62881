import { keyFor } from "../../simulator/api/kinds.ts";
import type { Change } from "../../simulator/api/object-index.ts";
import { Violation } from "./safety.ts";
import { allocationOn, IDLE_SECONDS, LIFETIME_SECONDS, type World } from "./world.ts";

/** A limit stops only a unit that has reached it, and only after a warning. */
export function watchLimits(world: World): (change: Change) => void {
  const { api } = world;
  return ({ object, before }) => {
    if (object.kind !== "Deployment") return;
    const [now, then] = [allocationOn(object), allocationOn(before)];
    if (!now?.stopped || !then || then.stopped?.at === now.stopped.at) return;
    const [owner] = object.metadata.ownerReferences ?? [];
    const key = keyFor(object.metadata.namespace, owner?.name ?? "");
    const isIdle = now.stopped.why === "Idle";
    const warnings = isIdle ? [then.idleStopsAt] : [then.lifetime?.pool?.stopsAt, then.lifetime?.unit?.stopsAt];
    if (!warnings.some((time) => Date.parse(time) <= api.now))
      throw new Violation("a unit is stopped without warning", key);
    const idleFor = (api.now - (world.idleSince.get(key)?.getTime() ?? api.now)) / 1000;
    if (isIdle && (idleFor < IDLE_SECONDS || world.prometheusDown))
      throw new Violation("a unit is stopped that is not known to be idle", key);
    const age = api.secondsSince(api.get("GPUUnit", key)?.metadata.creationTimestamp);
    if (!isIdle && api.get("GPUUnit", key)?.metadata.uid === owner?.uid && age < LIFETIME_SECONDS)
      throw new Violation("a unit expires early", key);
  };
}
