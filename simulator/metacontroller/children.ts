import type { ParentKind } from "../../hooks/kinds.ts";
import { isTerminating } from "../../hooks/kube/diagnosis.ts";
import type { Parent } from "../../hooks/kube/protocol.ts";
import { sameJson, sortedCopy } from "../api/json.ts";
import { ownedBy, type Stored } from "../api/kinds.ts";
import { threeWayMerge } from "./merge.ts";

export const LAST_APPLIED = "metacontroller.k8s.io/last-applied-configuration";
export const PARENT_LABEL = "controller-uid";

type Strategies = Record<string, "InPlace" | "OnDelete">;

/** As in compositecontrollers/, in the order of writing: by API group, then by kind. */
export const CHILD_STRATEGIES: Record<ParentKind, Strategies> = {
  GPUStockPool: { ConfigMap: "InPlace", Pod: "OnDelete", Service: "InPlace", Deployment: "InPlace" },
  GPUUnit: {
    ConfigMap: "InPlace",
    Pod: "OnDelete",
    Secret: "InPlace",
    Service: "InPlace",
    Deployment: "InPlace",
    Job: "InPlace",
  },
  GPUStorage: {
    ConfigMap: "InPlace",
    PersistentVolumeClaim: "InPlace",
    Service: "InPlace",
    Deployment: "InPlace",
    Job: "InPlace",
  },
};

export interface Write {
  verb: "create" | "update" | "delete" | "status";
  object: Stored;
}

/** The writes that take a parent's children from what was observed to what the hook desires: deletes come first. */
export function childWrites(parent: Parent, observed: Stored[], desired: Stored[]): Write[] {
  const strategies = CHILD_STRATEGIES[parent.kind as ParentKind];
  const idOf = ({ kind, metadata }: Stored): string => `${kind}/${metadata.name}`;
  const existing = new Map(observed.map((child) => [idOf(child), child]));
  const wanted = new Map(desired.map((child) => [idOf(child), child]));
  const deletes: Write[] = [];
  const others: Write[] = [];
  for (const [id, object] of existing) {
    if (!wanted.has(id) && !isTerminating(object)) deletes.push({ verb: "delete", object });
  }
  for (const [id, child] of wanted) {
    const strategy = strategies[child.kind];
    if (!strategy)
      throw new Error(`A ${parent.kind} cannot have the child ${id}: its controller does not list the kind.`);
    const before = existing.get(id);
    if (!before) others.push({ verb: "create", object: created(parent, child) });
    const after = before && strategy === "InPlace" && !isTerminating(before) && updated(parent, before, child);
    if (after) others.push({ verb: "update", object: after });
  }
  const order = Object.keys(strategies);
  const byKind = (a: Write, b: Write): number => order.indexOf(a.object.kind) - order.indexOf(b.object.kind);
  return [...deletes.sort(byKind), ...others.sort(byKind)];
}

function claimed(parent: Parent, child: Stored): Stored {
  const { namespace = parent.metadata.namespace, labels } = child.metadata;
  if (
    namespace !== parent.metadata.namespace ||
    (labels?.[PARENT_LABEL] ?? parent.metadata.uid) !== parent.metadata.uid
  ) {
    throw new Error(
      `${child.kind} ${child.metadata.name} has a namespace or ${PARENT_LABEL} that is not its parent's.`,
    );
  }
  const metadata = { ...child.metadata, namespace, labels: { ...labels, [PARENT_LABEL]: parent.metadata.uid } };
  return sortedCopy({ ...child, metadata });
}

const remembering = (object: Stored, applied: Stored): Stored => ({
  ...object,
  metadata: {
    ...object.metadata,
    annotations: { ...object.metadata.annotations, [LAST_APPLIED]: JSON.stringify(applied) },
  },
});

function created(parent: Parent, child: Stored): Stored {
  const applied = claimed(parent, child);
  return remembering({ ...applied, metadata: { ...applied.metadata, ownerReferences: ownedBy(parent) } }, applied);
}

/** Most syncs ask for what is there. This remembers each such answer, by a part of the child that only an update replaces. */
const settledAnswers = new WeakMap<object, Stored>();

function updated(parent: Parent, observed: Stored, child: Stored): Stored | undefined {
  const version = observed.metadata.annotations ?? observed;
  if (sameJson(settledAnswers.get(version), child)) return undefined;
  const applied = claimed(parent, child);
  const lastApplied: unknown = JSON.parse(observed.metadata.annotations?.[LAST_APPLIED] ?? "{}");
  const merged = threeWayMerge(observed, lastApplied, applied) as Stored;
  const after = remembering({ ...merged, status: observed.status }, applied);
  if (!sameJson(after, observed)) return after;
  settledAnswers.set(version, child);
  return undefined;
}
