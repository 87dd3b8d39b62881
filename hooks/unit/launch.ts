import type { GPUUnit } from "../api/unit.ts";
import type { Holdings } from "../grants/claim.ts";
import { isLive } from "../kube/diagnosis.ts";
import type { PodTemplateSpec } from "../kube/objects.ts";
import type { HookContext } from "../kube/protocol.ts";
import { secondsSince, timestamp } from "../kube/time.ts";
import { keepsEnvOrder } from "./deployment.ts";
import { guardName } from "./guard.ts";
import { isLaunched, type Ledger, pin, pinnedSettings } from "./ledger.ts";
import { type ObservedUnit, podsOfLaunch } from "./observe.ts";
import { podTemplate, revisionOf } from "./pod.ts";
import { storagesOf } from "./storages.ts";

export interface Launch {
  ledger: Ledger;
  /** A new pod template. Without one, a launched unit keeps the one that it has. */
  template?: PodTemplateSpec;
  /** A launch that is due: it waits for its guard, or for the Deployment's env to be emptied. */
  pending?: "guard" | "env";
  resyncAfterSeconds?: number;
}

/** Matches no spec, so the launch goes on even if the change is undone meanwhile. */
const HALF_LAUNCHED = "";

/** For a unit that holds all it needs. The template is rendered only if the spec has changed, never for an upgrade. */
export function planLaunch(unit: GPUUnit, seen: ObservedUnit, holdings: Holdings, context: HookContext): Launch {
  const before: Ledger = { ...seen.ledger, holdings, guardAskedAt: undefined };
  const storages = storagesOf(unit);
  const volumes = holdings.volumes.filter(({ storage }) => storages.includes(storage));
  const revision = revisionOf(unit, { ...holdings, volumes });
  if (revision === before.revision) return { ledger: withoutOldDebts(before, seen, volumes) };

  const { guardAskedAt } = seen.ledger;
  const guardWait = secondsUntilGuarded(seen, context);
  if (guardWait > 0) {
    const ledger = { ...before, guardAskedAt: guardAskedAt ?? timestamp(context.now) };
    return { ledger, pending: "guard", resyncAfterSeconds: guardWait };
  }

  const ledger: Ledger = {
    holdings: keeping(holdings, volumes),
    launch: before.launch + 1,
    revision,
    pinned: pin(unit, before, context.settings),
  };
  const template = podTemplate(unit, ledger, pinnedSettings(ledger, context.settings));
  if (keepsEnvOrder(seen.deployment, template) || !isLaunched(before)) return { ledger, template };
  return { ledger: { ...before, revision: HALF_LAUNCHED, guardAskedAt }, pending: "env" };
}

/** A pod is replaced only behind a guard, or else a queued stranger would take its GPU. */
function secondsUntilGuarded({ ledger, guards }: ObservedUnit, { now, settings }: HookContext): number {
  const { slot } = ledger.holdings;
  if (!slot || !isLaunched(ledger)) return 0;
  const name = guardName(slot, ledger.launch + 1);
  if (guards.some((guard) => guard.metadata.name === name && isLive(guard))) return 0;
  // Timestamps drop their fraction, which the extra second makes up for.
  return settings.guardWaitSeconds + 1 - secondsSince(ledger.guardAskedAt, now);
}

/** Forgets a setback once a pod runs, and gives back a storage that was taken for a change since undone. */
function withoutOldDebts(ledger: Ledger, { pods }: ObservedUnit, volumes: Holdings["volumes"]): Ledger {
  const runs = podsOfLaunch(pods, ledger).some(({ status }) => status?.phase === "Running");
  const holdings = keeping(ledger.holdings, volumes);
  return { ...ledger, holdings: runs ? { ...holdings, setback: undefined } : holdings };
}

const keeping = (holdings: Holdings, volumes: Holdings["volumes"]): Holdings =>
  volumes.length === holdings.volumes.length ? holdings : { ...holdings, volumes, round: holdings.round + 1 };
