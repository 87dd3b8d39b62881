import { parseUnit } from "../api/parse.ts";
import type { GPUUnit } from "../api/unit.ts";
import { echoChildren } from "../kube/echo.ts";
import { hooksFor } from "../kube/hooks.ts";
import { LABEL } from "../kube/labels.ts";
import { unitWorkloadName } from "../kube/names.ts";
import type { KubeObject } from "../kube/objects.ts";
import type { HookContext, Hooks, SyncRequest } from "../kube/protocol.ts";
import { type Answer, readyFact } from "../kube/status.ts";
import { soonest } from "../kube/time.ts";
import { serviceFor } from "../kube/workload.ts";
import { planClaim, recordedInClaim } from "./allocation/claim.ts";
import { pinnedSettings } from "./allocation/ledger.ts";
import { needsOf } from "./allocation/needs.ts";
import { deploymentFor } from "./children/deployment.ts";
import { brakeFor, guardsFor } from "./children/guards.ts";
import { jobsFor } from "./children/jobs.ts";
import { applyLimits, type Limits } from "./limits.ts";
import { nextState, secondsInState } from "./next-state.ts";
import { currentPod, NO_ASKS, observeUnit, type Seen } from "./observe.ts";
import { relatedRules } from "./related.ts";
import { afterJobStops, withRunOutcome } from "./run/outcome.ts";
import { syncSsh } from "./ssh/sync.ts";
import { type Decision, isInactive, isReplacing } from "./state.ts";
import { runFact, statusFields } from "./status/fields.ts";
import { restartsOf } from "./status/restarts.ts";
import { judgeUnit, syncFailure } from "./status/verdict.ts";
import { waitOf } from "./status/waits.ts";

function decide(observed: Seen): { seen: Seen; limits: Limits; decision: Decision } {
  // What has happened since the ledger was written: a run may have ended, or a limit passed.
  const ledger = withRunOutcome(observed);
  const limits = applyLimits({ ...observed, ledger });
  const seen = { ...observed, ledger: { ...ledger, allocation: limits.allocation } };
  const next = afterJobStops(seen, nextState(seen));
  return { seen, limits, decision: { ...next, ledger: { ...next.ledger, restarts: restartsOf(observed) } } };
}

function answer(unit: GPUUnit, request: SyncRequest, context: HookContext): Answer<object> {
  const observed = { ...observeUnit(request), ...context, unit };
  const { seen, limits, decision } = decide(observed);
  const { state, ledger, asks = NO_ASKS } = decision;
  const wait = waitOf(seen, state);
  const pod = currentPod(seen.pods, ledger);
  const situation = { ...decision, seen, wait, pod };
  const verdict = judgeUnit(situation);

  const { name } = unit.metadata;
  const { ports } = unit.spec.template;
  const settings = pinnedSettings(ledger, context.settings);
  const wanted = { asks, needs: needsOf(seen, decision), isBlocked: wait !== undefined };
  const claim = planClaim(unit, recordedInClaim(observed, decision), wanted, context);
  const guards = guardsFor(seen, decision);
  const brake = brakeFor(seen);
  const stopped = isInactive(state);
  const ssh = syncSsh({ unit, request, context, settings, stopped, pod: isReplacing(state) ? undefined : pod });
  const timers = [limits, claim, guards, brake, ssh, verdict].map((part) => part.resyncAfterSeconds);
  return {
    children: [
      claim.configMap,
      deploymentFor(seen, decision),
      ...jobsFor(seen, decision),
      ports.length > 0 ? serviceFor(unitWorkloadName(name), { [LABEL.unit]: name }, ports) : undefined,
      ...guards.pods,
      brake.pod,
      ...ssh.children,
    ],
    fields: { ...statusFields(situation, verdict), stopsAt: stopped ? undefined : limits.stopsAt, ssh: ssh.status },
    facts: [readyFact(verdict), runFact(verdict), stopped ? undefined : limits.fact, ssh.condition],
    resyncAfterSeconds: soonest(secondsInState(seen, state), ...timers),
    syncFailure: (unwritten) => syncFailure(situation, unwritten),
  };
}

/** Only the claim goes on, so that a grant that comes meanwhile is not held for ever. */
function keepChildren(request: SyncRequest, context: HookContext): Omit<Answer<object>, "facts"> {
  const seen = observeUnit(request);
  const wanted = { asks: NO_ASKS, needs: seen.claim?.needs };
  const { configMap, resyncAfterSeconds } = planClaim(request.parent, seen, wanted, context);
  const isClaim = ({ kind, metadata }: KubeObject) =>
    kind === configMap?.kind && metadata.name === configMap.metadata.name;
  const { source, slot } = seen.ledger.allocation;
  return {
    children: [configMap, ...echoChildren(request.children).filter((child) => !isClaim(child))],
    fields: { source, pool: slot?.pool.name, slot: slot?.index, nodeName: slot?.node },
    resyncAfterSeconds,
  };
}

export const unitHooks: Hooks = hooksFor({ parse: parseUnit, answer, keepChildren, relatedRules });
