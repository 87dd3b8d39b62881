import { API_VERSION } from "../api/group.ts";
import { parsePool } from "../api/parse.ts";
import type { GPUStockPool } from "../api/pool.ts";
import { address } from "../grants/config-map.ts";
import { grantConfigMap } from "../grants/grant.ts";
import { noticeConfigMap } from "../grants/notice.ts";
import { offerConfigMap, offerName } from "../grants/offer.ts";
import { echoChildren } from "../kube/echo.ts";
import { hooksFor } from "../kube/hooks.ts";
import { LABEL, ROUTE } from "../kube/labels.ts";
import { poolServiceName } from "../kube/names.ts";
import type { HookContext, Hooks, Parent, RelatedRule, SyncRequest } from "../kube/protocol.ts";
import { quarterTimeout, type Settings } from "../kube/settings.ts";
import { type Answer, isObserved, readyFact } from "../kube/status.ts";
import { soonest } from "../kube/time.ts";
import { gpuTypeTerms, serviceFor } from "../kube/workload.ts";
import { allocate } from "./allocate.ts";
import { brakesFor, grantFor, placeholderFor } from "./children.ts";
import { planGuards } from "./guards.ts";
import { observePool, rivalFor } from "./observe.ts";
import { slotTemplate } from "./placeholder.ts";
import { queueOf } from "./queue.ts";
import { countsOf, judgePool } from "./status.ts";
import { summaryOf } from "./summary.ts";

function answer(pool: GPUStockPool, request: SyncRequest, context: HookContext): Answer<object> {
  const observed = {
    ...observePool(request, context.settings),
    ...context,
    pool,
    template: slotTemplate(pool, context.settings),
  };
  const guards = planGuards(observed);
  const seen = { ...observed, guardedNodes: guards.guardedNodes };
  const { metadata, spec } = pool;
  const offer = offerConfigMap(pool, context.settings);
  const isOffering = isObserved(request, offer);
  const rival = isOffering ? undefined : rivalFor(request, offer.metadata.name);
  const queue = queueOf(seen);
  const { slots, extras, grants, notices } = allocate(
    seen,
    isOffering ? queue.eligible : [],
    rival ? 0 : spec.replicas,
  );

  const counts = countsOf(slots, queue.eligible.length + queue.notices.length);
  const verdict = judgePool({ pool, counts, slots, brakes: seen.brakes, rival });
  const placeholders = [...slots, ...extras].map((planned) => placeholderFor(planned, context.now));
  const kept = slots.map(({ slot, state }) => grantFor(slot, state, context));
  const brakes = brakesFor(seen, [...slots, ...extras]);
  const serviceName = spec.template.ports.length > 0 ? poolServiceName(metadata.name) : undefined;
  // During an upgrade, the controller may not list the summary's kind yet.
  const isShown =
    isOffering && isShared(pool, context.settings) && `GPUStockSummary.${API_VERSION}` in request.children;
  return {
    children: [
      rival ? undefined : offer,
      ...placeholders.map(({ deployment }) => deployment),
      ...kept.map(({ grant }) => grant),
      ...grants.map(grantConfigMap),
      ...[...queue.notices, ...notices].map((notice) => noticeConfigMap(metadata, notice)),
      ...guards.pods,
      ...brakes,
      serviceName ? serviceFor(serviceName, { [LABEL.pool]: metadata.name }, spec.template.ports) : undefined,
      isShown ? summaryOf(pool, counts, queue.eligible) : undefined,
    ],
    fields: { phase: verdict.phase, ...counts, serviceName, selector: `${LABEL.pool}=${metadata.name}` },
    facts: [readyFact(verdict)],
    resyncAfterSeconds: soonest(
      ...[...kept, ...placeholders, guards].map((each) => each.resyncAfterSeconds),
      brakes.length > 0 || extras.some(({ state }) => state.is === "Unavailable")
        ? quarterTimeout(context.settings)
        : undefined,
    ),
  };
}

const isShared = ({ metadata }: Parent, settings: Settings): boolean => metadata.namespace === settings.stockNamespace;

function keepChildren(request: SyncRequest, { settings }: HookContext): Omit<Answer<object>, "facts"> {
  const { slots, queue } = observePool(request, settings);
  const existing = [...slots.values()].filter((slot) => slot.deployment || slot.holder);
  const allocated = existing.filter((slot) => slot.holder).length;
  const counts = { replicas: existing.length, available: 0, allocated, warming: 0, waiting: queue.length };
  return { children: echoChildren(request.children), fields: counts };
}

function relatedRules(parent: Parent, settings: Settings): RelatedRule[] {
  const labelSelector = { matchLabels: { [ROUTE.pool]: address.pool(parent.metadata) } };
  const { namespace } = parent.metadata;
  const parsed = parsePool(parent);
  const spec = parsed.ok ? parsed.value.spec : undefined;
  // Nodes are large, and every one that matches comes with every sync.
  const ownNodes = {
    matchLabels: spec?.nodeSelector,
    matchExpressions: spec && gpuTypeTerms(spec)?.[0]?.matchExpressions,
  };
  const specName = (parent.spec as { specName?: unknown } | null | undefined)?.specName;
  const names = [offerName(typeof specName === "string" ? specName : "")];
  return [
    { apiVersion: "v1", resource: "pods", labelSelector },
    { apiVersion: "v1", resource: "configmaps", labelSelector },
    { apiVersion: "v1", resource: "configmaps", namespace, names },
    { apiVersion: "v1", resource: "nodes", labelSelector: ownNodes },
    { apiVersion: "v1", resource: "persistentvolumes" },
    { apiVersion: "v1", resource: "resourcequotas", namespace: isShared(parent, settings) ? undefined : namespace },
  ];
}

export const poolHooks: Hooks = hooksFor({ parse: parsePool, answer, keepChildren, relatedRules });
