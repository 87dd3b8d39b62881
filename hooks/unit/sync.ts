import { API_VERSION, PLURAL } from "../api/group.ts";
import { parseUnit } from "../api/parse.ts";
import type { GPUUnit } from "../api/unit.ts";
import { address, offersAndGrantsRule } from "../grants/config-map.ts";
import { echoChildren } from "../kube/echo.ts";
import { hooksFor } from "../kube/hooks.ts";
import { LABEL, ROUTE } from "../kube/labels.ts";
import { unitWorkloadName } from "../kube/names.ts";
import type { KubeObject } from "../kube/objects.ts";
import type { HookContext, Hooks, Parent, RelatedRule, SyncRequest } from "../kube/protocol.ts";
import { type Answer, readyFact } from "../kube/status.ts";
import { soonest } from "../kube/time.ts";
import { serviceFor } from "../kube/workload.ts";
import { planClaim, recordedInClaim } from "./allocation/claim.ts";
import { pinnedSettings } from "./allocation/ledger.ts";
import { needsOf } from "./allocation/needs.ts";
import { brakeFor, deploymentFor, guardsFor, jobsFor } from "./children.ts";
import { applyLimits } from "./limits.ts";
import { nextState, secondsInState } from "./next-state.ts";
import { currentPod, NO_ASKS, observeUnit } from "./observe.ts";
import { referenceRules } from "./references.ts";
import { withRunOutcome } from "./run.ts";
import { syncSsh } from "./ssh/sync.ts";
import { isReplacing } from "./state.ts";
import { runFact, statusFields } from "./status/fields.ts";
import { restartsOf } from "./status/restarts.ts";
import { judgeUnit, syncFailure } from "./status/verdict.ts";
import { waitOf } from "./status/waits.ts";
import { plainPvcsOf } from "./workload/pod.ts";

function answer(unit: GPUUnit, request: SyncRequest, context: HookContext): Answer<object> {
  const observed = { ...observeUnit(request), ...context, unit };
  const ended = withRunOutcome(observed);
  const limits = applyLimits({ ...observed, ledger: ended });
  const seen = { ...observed, ledger: { ...ended, allocation: limits.allocation } };

  const next = nextState(seen);
  const decision = { ...next, ledger: { ...next.ledger, restarts: restartsOf(observed) } };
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
  const brake = brakeFor(seen);
  const stopped = state.is === "Stopped" || state.is === "Finished";
  const ssh = syncSsh({ unit, request, context, settings, stopped, pod: isReplacing(state) ? undefined : pod });
  const timers = [limits, claim, brake, ssh, verdict].map((part) => part.resyncAfterSeconds);
  return {
    children: [
      claim.configMap,
      deploymentFor(seen, decision),
      ...jobsFor(seen, decision),
      ports.length > 0 ? serviceFor(unitWorkloadName(name), { [LABEL.unit]: name }, ports) : undefined,
      ...guardsFor(seen, decision),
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
  const { configMap, resyncAfterSeconds } = planClaim(
    request.parent,
    seen,
    { asks: NO_ASKS, needs: seen.claim?.needs },
    context,
  );
  const isClaim = ({ kind, metadata }: KubeObject) =>
    kind === configMap?.kind && metadata.name === configMap.metadata.name;
  const { source, slot } = seen.ledger.allocation;
  return {
    children: [configMap, ...echoChildren(request.children).filter((child) => !isClaim(child))],
    fields: { source, pool: slot?.pool.name, slot: slot?.index, nodeName: slot?.node },
    resyncAfterSeconds,
  };
}

/** Two label rules and no more: Metacontroller evaluates every unit's rules on every pod's event. */
function relatedRules(parent: Parent): RelatedRule[] {
  const { namespace, uid } = parent.metadata;
  const parsed = parseUnit(parent);
  const spec = parsed.ok ? parsed.value.spec : undefined;
  const names = [...new Set([...mountedNames(parent), ...(spec ? plainPvcsOf(spec) : [])])];
  const labelSelector = { matchLabels: { [ROUTE.unit]: address.unit(uid) } };
  return [
    offersAndGrantsRule(parent),
    { apiVersion: "v1", resource: "pods", namespace, labelSelector },
    ...(names.length > 0 ? [{ apiVersion: API_VERSION, resource: PLURAL.GPUStorage, namespace, names }] : []),
    ...(spec ? referenceRules(spec, namespace) : []),
  ];
}

function mountedNames({ spec }: Parent): string[] {
  const mounts = (spec as { storageMounts?: unknown } | null | undefined)?.storageMounts;
  const names = Array.isArray(mounts) ? mounts.map((mount) => mount?.name) : [];
  return [...new Set(names.filter((name) => typeof name === "string"))];
}

export const unitHooks: Hooks = hooksFor({ parse: parseUnit, answer, keepChildren, relatedRules });
