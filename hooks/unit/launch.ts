import type { GPUUnit } from "../api/unit.ts";
import type { Allocation } from "../grants/claim.ts";
import { isLive } from "../kube/diagnosis.ts";
import { secondsSince, timestamp } from "../kube/time.ts";
import { isLaunched, type Ledger, pin, pinnedSettings } from "./allocation/ledger.ts";
import { storagesOf } from "./allocation/storages.ts";
import { podsOfLaunch, type Seen } from "./observe.ts";
import type { Decision } from "./state.ts";
import { keepsEnvOrder } from "./workload/deployment.ts";
import { guardName } from "./workload/guard.ts";
import { podTemplate, revisionOf } from "./workload/pod.ts";

/** Matches no spec, so the launch goes on even if the change is undone meanwhile. */
const HALF_LAUNCHED = "";

/** The template is rendered only if the spec has changed, never for an upgrade. */
export function nextLaunch(seen: Seen, before: Ledger): Decision {
  const { unit, now, settings } = seen;
  const allocation = withoutUnmounted(unit, before.allocation);
  const revision = revisionOf(unit, allocation);
  if (revision === before.revision) {
    const runs = podsOfLaunch(seen.pods, before).some(({ status }) => status?.phase === "Running");
    const backoff = runs ? undefined : allocation.backoff;
    return { state: { is: "Running" }, ledger: { ...before, allocation: { ...allocation, backoff } } };
  }

  const { guardAskedAt } = seen.ledger;
  const secondsLeft = secondsUntilGuarded(seen);
  if (secondsLeft > 0) {
    const ledger = { ...before, guardAskedAt: guardAskedAt ?? timestamp(now) };
    return { state: { is: "RaisingGuard", secondsLeft }, ledger };
  }

  const ledger = { allocation, launch: before.launch + 1, revision, pinned: pin(unit, before, settings) };
  const template = podTemplate(unit, ledger, pinnedSettings(ledger, settings));
  return isLaunched(before) && !keepsEnvOrder(seen.deployment, template)
    ? { state: { is: "ClearingEnv" }, ledger: { ...before, revision: HALF_LAUNCHED, guardAskedAt } }
    : { state: { is: "Launching", template }, ledger };
}

/** A pod is replaced only behind a guard, or else another queued pod would take its GPU. */
function secondsUntilGuarded({ ledger, guards, now, settings }: Seen): number {
  const { slot } = ledger.allocation;
  if (!slot || !isLaunched(ledger)) return 0;
  const name = guardName(slot, ledger.launch + 1);
  if (guards.some((guard) => guard.metadata.name === name && isLive(guard))) return 0;
  // Timestamps drop their fraction, which the extra second makes up for.
  return settings.guardWaitSeconds + 1 - secondsSince(ledger.guardAskedAt, now);
}

function withoutUnmounted(unit: GPUUnit, allocation: Allocation): Allocation {
  const volumes = allocation.volumes.filter(({ storage }) => storagesOf(unit).includes(storage));
  return volumes.length < allocation.volumes.length
    ? { ...allocation, volumes, epoch: allocation.epoch + 1 }
    : allocation;
}
