import { API_VERSION, PLURAL } from "../api/group.ts";
import { parseUnit } from "../api/parse.ts";
import type { GPUUnit } from "../api/unit.ts";
import { address, unitMailRule } from "../grants/mail.ts";
import { echoChildren } from "../kube/echo.ts";
import { LABEL, ROUTE } from "../kube/labels.ts";
import { unitWorkloadName } from "../kube/names.ts";
import type {
  CustomizeRequest,
  CustomizeResponse,
  HookContext,
  Hooks,
  Parent,
  RelatedRule,
  SyncRequest,
  SyncResponse,
} from "../kube/protocol.ts";
import { type Answer, respond } from "../kube/status.ts";
import { soonest } from "../kube/time.ts";
import { serviceFor } from "../kube/workload.ts";
import { planBrake } from "./brake.ts";
import { planClaim } from "./claim.ts";
import { deploymentFor } from "./deployment.ts";
import { planGuards } from "./guard.ts";
import { pinnedSettings } from "./ledger.ts";
import { NO_ASKS, type ObservedUnit, observeUnit } from "./observe.ts";
import { planUnit } from "./plan.ts";
import { syncSsh } from "./ssh/sync.ts";
import { stallOf } from "./stall.ts";
import { currentPod, isStopped, judgeUnit, statusFields } from "./status.ts";

function sync(request: SyncRequest, context: HookContext): SyncResponse {
  const seen = observeUnit(request);
  const parsed = parseUnit(request.parent);
  const answer = parsed.ok
    ? run(parsed.value, request, seen, context)
    : standStill(request, seen, parsed.message, context);
  return respond(request, answer, context.now);
}

function run(unit: GPUUnit, request: SyncRequest, seen: ObservedUnit, context: HookContext): Answer<object> {
  const { name } = unit.metadata;
  const { ports } = unit.spec.template;
  const stall = stallOf(seen, context);
  const plan = planUnit(unit, seen, stall, context);
  const settings = pinnedSettings(plan.ledger, context.settings);
  const pod = currentPod(seen, plan);
  const stopped = isStopped(plan);
  const claim = planClaim(unit, seen, { asks: plan.asks, isBlocked: Boolean(plan.wait) && !stopped }, context);
  const brake = planBrake(unit, seen, context);
  const ssh = syncSsh({
    unit,
    request,
    context,
    settings,
    pod: plan.pending ? undefined : pod,
    stopped,
  });

  const situation = { unit, seen, plan, stall, pod, context };
  const verdict = judgeUnit(situation);
  const { phase, reason, message } = verdict;
  const children = [
    claim.letter,
    deploymentFor(unit, seen, plan, settings),
    ports.length > 0 ? serviceFor(unitWorkloadName(name), { [LABEL.unit]: name }, ports) : undefined,
    ...planGuards(unit, seen, plan, context),
    brake.pod,
    ...ssh.children,
  ];
  return {
    children: children.filter((child) => child !== undefined),
    fields: { ...statusFields(situation, verdict), ssh: ssh.status },
    facts: [{ type: "Ready", holds: phase === "Ready", reason, message }, ...(ssh.condition ? [ssh.condition] : [])],
    resyncAfterSeconds: soonest(...[plan, claim, brake, ssh, verdict].map((part) => part.resyncAfterSeconds)),
  };
}

/** Every child stays. Only the claim goes on, so that a grant that comes meanwhile is not held for ever. */
function standStill(request: SyncRequest, seen: ObservedUnit, message: string, context: HookContext): Answer<object> {
  const { letter, resyncAfterSeconds } = planClaim(request.parent, seen, { asks: NO_ASKS, isBlocked: false }, context);
  const others = echoChildren(request.children).filter(
    ({ kind, metadata }) => kind !== letter?.kind || metadata.name !== letter.metadata.name,
  );
  const { source, slot } = seen.ledger.holdings;
  return {
    children: letter ? [letter, ...others] : others,
    fields: { phase: "Failed", source, pool: slot?.pool.name, slot: slot?.index, nodeName: slot?.node },
    facts: [{ type: "Ready", holds: false, reason: "InvalidSpec", message }],
    resyncAfterSeconds,
  };
}

/** Two label rules and no more: Metacontroller evaluates every unit's rules on every pod's event. */
function customize({ parent }: CustomizeRequest): CustomizeResponse {
  const { namespace, uid } = parent.metadata;
  const names = mountedNames(parent);
  const pods = {
    apiVersion: "v1",
    resource: "pods",
    namespace,
    labelSelector: { matchLabels: { [ROUTE.unit]: address.unit(uid) } },
  };
  const storages: RelatedRule = { apiVersion: API_VERSION, resource: PLURAL.GPUStorage, namespace, names };
  return { relatedResources: [unitMailRule(parent), pods, ...(names.length > 0 ? [storages] : [])] };
}

function mountedNames({ spec }: Parent): string[] {
  const mounts = (spec as { storageMounts?: unknown } | null | undefined)?.storageMounts;
  const names = Array.isArray(mounts) ? mounts.map((mount) => mount?.name) : [];
  return [...new Set(names.filter((name) => typeof name === "string"))];
}

export const unitHooks: Hooks = { sync, customize };
