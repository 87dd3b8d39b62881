import { API_VERSION } from "../../hooks/api/group.ts";
import { compareText } from "../../hooks/kube/diagnosis.ts";
import type { Parent } from "../../hooks/kube/protocol.ts";
import type { Settings } from "../../hooks/kube/settings.ts";
import { DEFAULT_CLASS } from "../../simulator/api/defaults.ts";
import { isClusterScoped, type Kind, keyOf, type Stored } from "../../simulator/api/kinds.ts";
import { Engine } from "../../simulator/engine.ts";
import { applyObject } from "../../simulator/kubectl.ts";
import { missingReferences } from "../../simulator/kubernetes/kubelet.ts";
import { simulatedNode } from "../../simulator/kubernetes/nodes.ts";
import { simulatedClass } from "../../simulator/kubernetes/volumes.ts";
import { PARENT_KINDS } from "../../simulator/metacontroller/metacontroller.ts";
import { standInsFor } from "./assumed.ts";

export interface Plan {
  families: { parent: Parent; children: Stored[] }[];
  /** What the manifests refer to and do not hold, and the plan takes to exist. */
  assumed: string[];
  /** What the simulated API server would not take. */
  refused: string[];
}

export interface PlanOptions {
  settings: Settings;
  /** For objects that name none. */
  namespace: string;
  /** Decides which units have expired, and nothing else. */
  now: Date;
}

/** The kinds that take part, in the order in which they are applied. */
const API_VERSIONS: Partial<Record<Kind, string>> = {
  StorageClass: "storage.k8s.io/v1",
  ResourceQuota: "v1",
  ServiceAccount: "v1",
  Secret: "v1",
  ConfigMap: "v1",
  PersistentVolumeClaim: "v1",
  GPUStockPool: API_VERSION,
  GPUStorage: API_VERSION,
  GPUUnit: API_VERSION,
};

const EPOCH = Date.parse("2025-01-01T00:00:00Z");

/** Long enough for the hooks to report a child that cannot be made. */
const PATIENCE_SECONDS = 30;

/** Runs the hooks until nothing changes. The same manifests give the same plan, in whatever order they come. */
export function plan(manifests: Stored[], { settings, namespace, now }: PlanOptions): Plan {
  const objects = inApplyOrder(manifests, namespace);
  const engine = new Engine({ settings, start: startFor(objects, now) });
  const { api } = engine;
  const assumed: Stored[] = [];
  const assume = (object: Stored): void => {
    if (!api.get(object.kind as Kind, keyOf(object)) && !applyObject(api, object)) assumed.push(object);
  };

  applyObject(api, simulatedNode("simulated-node", { fitsAll: true }));
  if (!objects.some(({ metadata }) => metadata.annotations?.[DEFAULT_CLASS] === "true")) {
    applyObject(api, simulatedClass("simulated", { isDefault: true }));
  }
  const refused = objects.flatMap((object) => applyObject(api, object)?.message ?? []);
  for (const { spec } of objects) {
    const name = (spec as { storageClassName?: unknown } | undefined)?.storageClassName;
    if (name && typeof name === "string") assume(simulatedClass(name));
  }
  for (const object of standInsFor(objects)) assume(object);
  // Any provisioner is taken for a CSI driver, which can restore and clone.
  for (const { provisioner: name } of api.list("StorageClass")) {
    applyObject(api, { apiVersion: "storage.k8s.io/v1", kind: "CSIDriver", metadata: { name } });
  }
  for (const pod of engine.settle().api.list("Pod")) {
    for (const { kind, name } of missingReferences(api, pod)) {
      assume({ apiVersion: "v1", kind, metadata: { name, namespace: pod.metadata.namespace } });
    }
  }
  engine.advance(PATIENCE_SECONDS);

  const parents = PARENT_KINDS.flatMap((kind) => api.list(kind));
  const childRefusals = engine.metacontroller.writes.flatMap(({ refusal }) =>
    refusal?.reason === "Invalid" || refusal?.reason === "Forbidden" ? [refusal.message] : [],
  );
  return {
    families: parents.map((parent) => ({ parent, children: api.dependentsOf(parent).sort(byKindAndName) })),
    assumed: assumed.map((object) => `${object.kind} ${keyOf(object)}`).sort(),
    refused: [...new Set([...refused, ...childRefusals])],
  };
}

const byKindAndName = (a: Stored, b: Stored): number =>
  compareText(a.kind, b.kind) || a.metadata.name.localeCompare(b.metadata.name, "en", { numeric: true });

function inApplyOrder(manifests: Stored[], defaultNamespace: string): Stored[] {
  const order = Object.keys(API_VERSIONS);
  return manifests
    .filter(
      ({ apiVersion, kind, metadata }) =>
        API_VERSIONS[kind as Kind] === apiVersion && typeof metadata?.name === "string",
    )
    .map(({ metadata: { name, namespace, labels, annotations }, status: _status, ...body }) => ({
      ...body,
      metadata: {
        name,
        namespace: isClusterScoped(body.kind) ? undefined : namespace || defaultNamespace,
        labels,
        annotations,
      },
    }))
    .sort((a, b) => order.indexOf(a.kind) - order.indexOf(b.kind) || compareText(keyOf(a), keyOf(b)));
}

/** A fixed time keeps the output the same from run to run. It moves only to get past expiries that have come. */
function startFor(objects: Stored[], now: Date): Date {
  const expiries = objects.map(({ spec }) => Date.parse((spec as { expiresAt?: string } | undefined)?.expiresAt ?? ""));
  return new Date(
    expiries.reduce((start, expiry) => (expiry <= now.getTime() ? Math.max(start, expiry) : start), EPOCH),
  );
}
