import type { PoolStatus, StorageStatus, UnitStatus } from "../hooks/index.ts";
import type { ParentKind } from "../hooks/kinds.ts";
import { isLive } from "../hooks/kube/diagnosis.ts";
import { LABEL } from "../hooks/kube/labels.ts";
import type { Pod } from "../hooks/kube/objects.ts";
import type { SyncRequest } from "../hooks/kube/protocol.ts";
import { conditionOf } from "../hooks/kube/status.ts";
import { isClusterScoped, type Kind, type Kinds, keyOf, type Stored } from "../simulator/api/kinds.ts";
import type { Policy, Propagation, Refusal } from "../simulator/api/server.ts";
import { Engine } from "../simulator/engine.ts";
import { applyObject, cordon, drain, patchObject, setReachable } from "../simulator/kubectl.ts";
import type { PodOutcome } from "../simulator/kubernetes/pod-status.ts";
import { PARENT_KINDS, type WriteRecord } from "../simulator/metacontroller/metacontroller.ts";

/** Every given field must match. `unit`, `pool`, `storage` and `guard` are the labels of those names. */
export type PodFilter =
  | Partial<Record<"unit" | "pool" | "storage" | "guard" | "node" | "image" | "name" | "namespace" | "owner", string>>
  | ((pod: Pod) => boolean);

/** A parent's status, with the `Ready` condition's reason and message beside it. */
type View<Status> = Status & { ready: boolean; reason?: string; message?: string };

/**
 * The in-memory cluster as a story: every event is followed by everything that it causes, and no time passes
 * but by `advance`. Objects go by `name`, or by `namespace/name` where that is ambiguous.
 */
export class MemoryCluster extends Engine {
  apply(...manifests: Stored[]): this {
    for (const manifest of manifests) accept(applyObject(this.api, manifest));
    return this.settle();
  }

  /** A JSON merge patch of the whole object, in which null removes a field. */
  patch(kind: Kind, name: string, patch: object): this {
    accept(patchObject(this.api, this.get(kind, name), patch));
    return this.settle();
  }

  edit(kind: Kind, name: string, spec: object): this {
    return this.patch(kind, name, { spec });
  }

  annotate(kind: Kind, name: string, annotations: Record<string, string | null>): this {
    return this.patch(kind, name, { metadata: { annotations } });
  }

  delete(kind: Kind, name: string, propagation?: Propagation): this {
    this.api.delete(this.get(kind, name), propagation);
    return this.settle();
  }

  find<K extends Kind>(kind: K, name: string): Kinds[K] | undefined {
    if (name.includes("/") || isClusterScoped(kind)) return this.api.get(kind, name);
    const found = this.list(kind).filter(({ metadata }) => metadata.name === name);
    if (found.length > 1) throw new Error(`${kind} ${name} is ambiguous: ${found.map(keyOf).join(", ")}`);
    return found[0];
  }

  get<K extends Kind>(kind: K, name: string): Kinds[K] {
    const object = this.find(kind, name);
    if (!object) throw new Error(`There is no ${kind} ${name}, only: ${this.list(kind).map(keyOf).join(", ")}`);
    return object;
  }

  list<K extends Kind>(kind: K): Kinds[K][] {
    return this.api.list(kind);
  }

  pool(name: string): View<PoolStatus> {
    return this.#view("GPUStockPool", name);
  }

  unit(name: string): View<UnitStatus> {
    return this.#view("GPUUnit", name);
  }

  storage(name: string): View<StorageStatus> {
    return this.#view("GPUStorage", name);
  }

  condition(kind: ParentKind, name: string, type: string): ReturnType<typeof conditionOf> {
    return conditionOf(this.get(kind, name), type);
  }

  /** As sorted `Kind/name`. */
  childrenOf(kind: ParentKind, name: string): string[] {
    return this.api
      .dependentsOf(this.get(kind, name))
      .map((child) => `${child.kind}/${child.metadata.name}`)
      .sort();
  }

  /** Terminating and finished pods too. */
  pods(filter: PodFilter = {}): Pod[] {
    return this.list("Pod").filter((pod) => matches(filter, pod));
  }

  /** The one live pod that matches. */
  pod(filter: PodFilter): Pod {
    const [pod, ...others] = this.pods(filter).filter(isLive);
    if (!pod || others.length > 0)
      throw new Error(`${others.length + (pod ? 1 : 0)} live pods match ${JSON.stringify(filter)}`);
    return pod;
  }

  /** What becomes of matching pods, now and later. The latest rule wins, so "runs" lifts an earlier one. */
  setPods(filter: PodFilter, outcome: PodOutcome): this {
    const earlier = this.podBehaviour.outcome;
    this.podBehaviour.outcome = (pod) => (matches(filter, pod) ? outcome : earlier(pod));
    return this.#revisit();
  }

  /** Matching pods take this long to stop once they are deleted. */
  lingerPods(filter: PodFilter, seconds: number): this {
    const earlier = this.podBehaviour.lingerSeconds;
    this.podBehaviour.lingerSeconds = (pod) => (matches(filter, pod) ? seconds : earlier(pod));
    return this.#revisit();
  }

  deletePods(filter: PodFilter): this {
    for (const pod of this.pods(filter)) this.api.delete(pod);
    return this.settle();
  }

  drainNode(name: string): this {
    drain(this.api, this.get("Node", name).metadata.name);
    return this.settle();
  }

  /** Its pods turn unready, are evicted after five minutes, and stay terminating. Or `delete("Node", name)`. */
  disconnectNode(name: string): this {
    setReachable(this.api, this.get("Node", name).metadata.name, false);
    return this.settle();
  }

  /** Undoes a drain or a disconnection. */
  restoreNode(name: string): this {
    cordon(this.api, this.get("Node", name).metadata.name, false);
    setReachable(this.api, name, true);
    return this.settle();
  }

  loseVolume(claim: string): this {
    return this.delete("PersistentVolume", this.get("PersistentVolumeClaim", claim).spec?.volumeName ?? "");
  }

  /** Adds an admission policy for new and changed objects, and returns the way to lift it. */
  refuse(policy: Policy): () => void {
    this.api.policies.add(policy);
    return () => void this.api.policies.delete(policy);
  }

  /** Freezes Metacontroller's view of these kinds, until `catchUp`. */
  lag(...kinds: Kind[]): this {
    this.metacontroller.cache.lags = (kind) => kinds.includes(kind as Kind);
    return this;
  }

  catchUp(): this {
    this.lag().metacontroller.cache.catchUp();
    return this.settle();
  }

  /** Stops controllers: a parent kind, or garbage, deployments, replicasets, jobs, volumes, scheduler, kubelet. */
  pause(...controllers: string[]): this {
    for (const name of controllers) this.paused.add(name);
    return this;
  }

  resume(): this {
    this.paused.clear();
    return this.settle();
  }

  /** Syncs every parent again, and returns the writes that followed. */
  resync(): WriteRecord[] {
    const before = this.metacontroller.writes.length;
    this.metacontroller.resync();
    return this.settle().metacontroller.writes.slice(before);
  }

  wipeStatuses(): this {
    for (const kind of PARENT_KINDS) for (const parent of this.list(kind)) this.api.setStatus(parent, undefined);
    this.resync();
    return this;
  }

  /** What the parent's sync hook would get now. */
  request(kind: ParentKind, name: string): SyncRequest {
    return this.metacontroller.requestFor(this.get(kind, name));
  }

  #view<Status>(kind: ParentKind, name: string): View<Status> {
    const { status, reason, message } = this.condition(kind, name, "Ready") ?? {};
    return { ...(this.get(kind, name).status as Status), ready: status === "True", reason, message };
  }

  #revisit(): this {
    this.revisitPods();
    return this.settle();
  }
}

function accept(refusal: Refusal | undefined): void {
  if (refusal) throw new Error(refusal.message);
}

function matches(filter: PodFilter, pod: Pod): boolean {
  if (typeof filter === "function") return filter(pod);
  const { name, namespace, labels = {}, ownerReferences } = pod.metadata;
  const containers = [...(pod.spec?.initContainers ?? []), ...(pod.spec?.containers ?? [])];
  const values: Record<string, (string | undefined)[]> = {
    name: [name],
    namespace: [namespace],
    node: [pod.spec?.nodeName],
    owner: [ownerReferences?.[0]?.kind],
    image: containers.map(({ image }) => image),
  };
  return Object.entries(filter).every(([field, wanted]) =>
    (values[field] ?? [labels[LABEL[field as keyof typeof LABEL]]]).includes(wanted),
  );
}
