import { createHash } from "node:crypto";
import type { HooksByKind, ParentKind } from "../../hooks/kinds.ts";
import { isTerminating } from "../../hooks/kube/diagnosis.ts";
import type { Parent, RelatedRule, SyncRequest } from "../../hooks/kube/protocol.ts";
import type { Settings } from "../../hooks/kube/settings.ts";
import type { GpuUsage } from "../../hooks/kube/usage.ts";
import { sameJson } from "../api/json.ts";
import { controllerKey, keyOf, ownedBy, type Stored } from "../api/kinds.ts";
import type { Change } from "../api/object-index.ts";
import type { ApiServer, Refusal } from "../api/server.ts";
import { fitsAll } from "../kubernetes/nodes.ts";
import type { Controller, WorkQueue } from "../work-queue.ts";
import { CHILD_STRATEGIES, childWrites, PARENT_LABEL, type Write } from "./children.ts";
import { Informers } from "./informers.ts";
import { matchesRule, relatedObjects, toObjectMap } from "./related.ts";

export const PARENT_KINDS: ParentKind[] = ["GPUStockPool", "GPUStorage", "GPUUnit"];

export interface WriteRecord extends Write {
  /** Why the API server refused it. */
  refusal?: Refusal;
}

const HARMLESS = new Set(["AlreadyExists", "Conflict", "NotFound"]);
const LONGEST_RETRY_SECONDS = 1000;

/** Metacontroller's CompositeController, with v2 hooks, `generateSelector` and `ignoreStatusChanges`. */
export class Metacontroller {
  readonly cache: Informers;
  /** Every write sent to the API server, as its audit log would list them. */
  readonly writes: WriteRecord[] = [];
  /** Whether a write fails on its way to the API server. The sync is then tried again. */
  loses: (write: Write) => boolean = () => false;
  /** What the hooks' server has read from Prometheus. */
  usage?: () => GpuUsage;
  hooks: HooksByKind;
  settings: Settings;
  readonly #api: ApiServer;
  readonly #queue: WorkQueue;
  readonly #controllers: Record<string, Controller> = {};
  readonly #rules = new Map<string, { generation?: number; rules: RelatedRule[] }>();
  readonly #failures = new Map<string, number>();
  #draws = 0;

  constructor(api: ApiServer, queue: WorkQueue, hooks: HooksByKind, settings: Settings) {
    this.#api = api;
    this.#queue = queue;
    this.hooks = hooks;
    this.settings = settings;
    this.cache = new Informers(api);
    this.cache.onChange((change) => this.#notify(change));
    for (const kind of PARENT_KINDS)
      this.#controllers[kind] = { name: kind, reconcile: (key) => this.#sync(kind, key) };
  }

  /** Lists everything afresh, forgets its timers and related rules, and syncs every parent. */
  restart(): void {
    this.cache.catchUp();
    this.#rules.clear();
    this.#failures.clear();
    for (const controller of Object.values(this.#controllers)) this.#queue.dropTimers(controller);
    this.resync();
  }

  resync(): void {
    for (const kind of PARENT_KINDS) for (const parent of this.cache.list(kind)) this.#enqueue(kind, keyOf(parent));
  }

  /** Whether a parent's last sync failed, and waits to be tried again. */
  get isRetrying(): boolean {
    return PARENT_KINDS.some((kind) => this.cache.list(kind).some((parent) => this.#failures.get(keyOf(parent))));
  }

  /** What the parent's sync hook would get now. */
  requestFor(parent: Parent): SyncRequest {
    const children = toObjectMap(this.cache.dependentsOf(parent).filter((child) => belongsTo(child, parent)));
    const rules = this.#rulesOf(parent);
    const related = toObjectMap(relatedObjects(rules, this.cache));
    // A node that stands for any hardware has no labels to go by, so the hooks are told nothing about nodes.
    if (this.cache.list("Node").some(fitsAll)) delete related["Node.v1"];
    else if (rules.some(({ resource }) => resource === "nodes")) related["Node.v1"] ??= {};
    return { parent, children, related };
  }

  #enqueue(kind: ParentKind, key: string): void {
    this.#queue.add(this.#controllers[kind] as Controller, key);
  }

  #rulesOf(parent: Parent): RelatedRule[] {
    const { uid, generation } = parent.metadata;
    const cached = this.#rules.get(uid);
    if (cached && cached.generation === generation) return cached.rules;
    const rules = this.hooks[parent.kind as ParentKind].customize({ parent }, this.settings).relatedResources;
    this.#rules.set(uid, { generation, rules });
    return rules;
  }

  #notify({ object, before }: Change): void {
    for (const kind of PARENT_KINDS) {
      if (object.kind === kind && !isStatusChange(object, before)) this.#enqueue(kind, keyOf(object));
      const [ownerKey] = controllerKey(object, kind);
      const owner = ownerKey === undefined ? undefined : this.cache.get(kind, ownerKey);
      // An earlier parent of the same name hands down no events.
      if (owner && owner.metadata.uid === object.metadata.ownerReferences?.[0]?.uid) this.#enqueue(kind, keyOf(owner));
      for (const parent of this.cache.list(kind)) {
        const concerns = (rule: RelatedRule): boolean =>
          matchesRule(rule, object) || (!!before && matchesRule(rule, before));
        const adoptable = !object.metadata.ownerReferences && belongsTo(object, parent);
        if (adoptable || this.#rulesOf(parent).some(concerns)) this.#enqueue(kind, keyOf(parent));
      }
    }
  }

  #sync(kind: ParentKind, key: string): number | undefined {
    const parent = this.cache.get(kind, key);
    if (!parent) return undefined;
    if (!isTerminating(parent)) this.#claimChildren(parent);
    const request = this.requestFor(parent);
    const context = {
      now: new Date(this.#api.now),
      settings: this.settings,
      usage: this.usage?.(),
      randomBytes: (count: number) => this.#draw(count),
    };
    const response = this.hooks[kind].sync(request, context);
    if (response.resyncAfterSeconds)
      this.#queue.addAfter(this.#controllers[kind] as Controller, key, response.resyncAfterSeconds);

    const observed = Object.values(request.children).flatMap((group) => Object.values(group ?? {}));
    const writes = isTerminating(parent) ? [] : childWrites(parent, observed, response.children);
    const status = { ...response.status, observedGeneration: parent.metadata.generation };
    const stored = this.#api.current(parent);
    if (stored && !sameJson(stored.status, status)) writes.push({ verb: "status", object: { ...stored, status } });

    const failures = writes.filter((write) => !this.#send(write)).length > 0 ? (this.#failures.get(key) ?? 0) + 1 : 0;
    this.#failures.set(key, failures);
    return failures > 0 ? Math.min(2 ** (failures - 1), LONGEST_RETRY_SECONDS) : undefined;
  }

  /** Adopts orphans that carry the parent's label, and lets go of children that have lost it. */
  #claimChildren(parent: Parent): void {
    const adopted = this.cache.orphans().filter((orphan) => belongsTo(orphan, parent) && !isTerminating(orphan));
    const released = this.cache.dependentsOf(parent).filter((child) => !belongsTo(child, parent));
    for (const seen of [...adopted, ...released]) {
      const child = this.#api.current(parent) && this.#api.current(seen);
      const ownerReferences = adopted.includes(seen) ? ownedBy(parent) : undefined;
      if (child) this.#api.replace({ ...child, metadata: { ...child.metadata, ownerReferences } });
    }
  }

  #send(write: Write): boolean {
    if (this.loses(write)) return false;
    const { verb, object } = write;
    if (verb === "delete") this.#api.delete(object);
    if (verb === "status") this.#api.setStatus(object, object.status);
    const refusal = verb === "create" || verb === "update" ? this.#api[verb](object) : undefined;
    this.writes.push({ verb, object, refusal });
    return !refusal || HARMLESS.has(refusal.reason);
  }

  /** Different on every call, and the same in every run. */
  #draw(count: number): Uint8Array {
    this.#draws += 1;
    return createHash("shake256", { outputLength: count }).update(String(this.#draws)).digest();
  }
}

const belongsTo = ({ kind, metadata }: Stored, parent: Parent): boolean =>
  metadata.labels?.[PARENT_LABEL] === parent.metadata.uid &&
  metadata.namespace === parent.metadata.namespace &&
  kind in CHILD_STRATEGIES[parent.kind as ParentKind];

const isStatusChange = ({ metadata }: Stored, before: Stored | undefined): boolean =>
  before !== undefined &&
  metadata.generation === before.metadata.generation &&
  sameJson(metadata.labels, before.metadata.labels) &&
  sameJson(metadata.annotations, before.metadata.annotations) &&
  !metadata.deletionTimestamp;
