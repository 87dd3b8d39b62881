import { isFinished, isTerminating } from "../../hooks/kube/diagnosis.ts";
import { digest } from "../../hooks/kube/names.ts";
import type { Deployment, Pod } from "../../hooks/kube/objects.ts";
import { sameJson } from "../api/json.ts";
import { controllerKey, type Kinds, keyOf, ownedBy } from "../api/kinds.ts";
import type { ApiServer } from "../api/server.ts";
import type { Controller } from "../work-queue.ts";
import { truth, withConditions } from "./conditions.ts";

type ReplicaSet = Kinds["ReplicaSet"];
type Count = "replicas" | "readyReplicas" | "terminatingReplicas";

export const deploymentController = (api: ApiServer): Controller => ({
  name: "deployments",
  keysFor: ({ object, before }) => {
    if (object.kind === "ReplicaSet") return controllerKey(object, "Deployment");
    const revised = object.kind === "Deployment" && object.metadata.generation !== before?.metadata.generation;
    return revised ? [keyOf(object)] : [];
  },
  reconcile: (key) => {
    const deployment = api.get("Deployment", key);
    if (!deployment?.spec || isTerminating(deployment)) return undefined;
    const sets = api.dependentsOf(deployment) as ReplicaSet[];
    const current = sets.find((set) => sameJson(set.spec?.template, deployment.spec?.template));
    const old = sets.filter((set) => set !== current);
    if (deployment.spec.paused) scalePaused(api, deployment, sets, current);
    else if (deployment.spec.strategy?.type === "Recreate") recreate(api, deployment, current, old);
    else roll(api, deployment, current, old);
    if (current?.status?.readyReplicas === wanted(deployment)) forgetHistory(api, deployment, old);
    api.setStatus(deployment, statusOf(api, deployment, sets, current));
    return undefined;
  },
});

const wanted = ({ spec }: Deployment | ReplicaSet): number => spec?.replicas ?? 1;
const sum = (sets: ReplicaSet[], count: (set: ReplicaSet) => number): number =>
  sets.reduce((n, set) => n + count(set), 0);
const counted = (sets: ReplicaSet[], field: Count): number => sum(sets, (set) => set.status?.[field] ?? 0);

function scale(api: ApiServer, set: ReplicaSet, replicas: number): void {
  if (set.spec && wanted(set) !== replicas) api.replace({ ...set, spec: { ...set.spec, replicas } });
}

function scaleCurrent(api: ApiServer, deployment: Deployment, current: ReplicaSet | undefined, replicas: number): void {
  if (current) {
    scale(api, current, replicas);
    return;
  }
  const { selector = {}, template } = deployment.spec ?? {};
  const { name, namespace } = deployment.metadata;
  const metadata = { name: `${name}-${digest(template)}`, namespace, ownerReferences: ownedBy(deployment) };
  // The ReplicaSet of an earlier Deployment of this name may not have been collected yet.
  for (let collisions = 0; ; collisions += 1) {
    const set = { apiVersion: "apps/v1", kind: "ReplicaSet", metadata, spec: { replicas, selector, template } };
    if (api.create(set)?.reason !== "AlreadyExists") return;
    metadata.name = `${name}-${digest([template, collisions])}`;
  }
}

/** A paused Deployment makes no ReplicaSet, but it still scales the one that it has. */
function scalePaused(
  api: ApiServer,
  deployment: Deployment,
  sets: ReplicaSet[],
  current: ReplicaSet | undefined,
): void {
  const active = sets.filter((set) => wanted(set) > 0);
  const target = active[0] ?? current ?? sets.at(-1);
  if (target && active.length <= 1) scale(api, target, wanted(deployment));
}

function recreate(api: ApiServer, deployment: Deployment, current: ReplicaSet | undefined, old: ReplicaSet[]): void {
  for (const set of old) scale(api, set, 0);
  const oldPodsRun = old.some((set) => wanted(set) > 0 || api.dependentsOf(set).some((pod) => !isFinished(pod as Pod)));
  if (!oldPodsRun) scaleCurrent(api, deployment, current, wanted(deployment));
}

/** Counts what ReplicaSets ask for, not their pods: even with no surge, the new pod may overlap the old. */
function roll(api: ApiServer, deployment: Deployment, current: ReplicaSet | undefined, old: ReplicaSet[]): void {
  const replicas = wanted(deployment);
  const { maxSurge = "25%", maxUnavailable = "25%" } = deployment.spec?.strategy?.rollingUpdate ?? {};
  const share = (value: string | number): number =>
    typeof value === "number" ? value : (Number.parseInt(value, 10) * replicas) / 100;
  const asked = current ? wanted(current) : 0;
  const room = replicas + Math.ceil(share(maxSurge)) - sum(old, wanted);
  scaleCurrent(api, deployment, current, Math.min(replicas, Math.max(asked, room)));

  const minAvailable = Math.max(0, replicas - Math.floor(share(maxUnavailable)));
  let spare = sum(old, wanted) + (current?.status?.readyReplicas ?? 0) - minAvailable;
  for (const set of old) {
    const cut = Math.max(0, Math.min(spare, wanted(set)));
    scale(api, set, wanted(set) - cut);
    spare -= cut;
  }
}

function forgetHistory(api: ApiServer, { spec }: Deployment, old: ReplicaSet[]): void {
  for (const set of old.slice(0, Math.max(0, old.length - (spec?.revisionHistoryLimit ?? 10)))) {
    if (wanted(set) === 0 && set.status?.replicas === 0) api.delete(set);
  }
}

function statusOf(
  api: ApiServer,
  deployment: Deployment,
  sets: ReplicaSet[],
  current: ReplicaSet | undefined,
): Deployment["status"] {
  const ready = counted(sets, "readyReplicas");
  const failure = [current, ...sets].flatMap((set) => set?.status?.conditions ?? [])[0];
  const kept = deployment.status?.conditions?.filter(({ type }) => failure || type !== "ReplicaFailure");
  const available = { type: "Available", status: truth(ready >= wanted(deployment)) };
  const status = {
    observedGeneration: deployment.metadata.generation,
    replicas: counted(sets, "replicas") || undefined,
    updatedReplicas: current?.status?.replicas || undefined,
    readyReplicas: ready || undefined,
    availableReplicas: ready || undefined,
    terminatingReplicas: counted(sets, "terminatingReplicas"),
    conditions: withConditions(kept, api.timestamp, available, ...(failure ? [failure] : [])),
  };
  return status;
}
