import { createHash } from "node:crypto";
import { isFinished } from "../../hooks/kube/diagnosis.ts";
import type { Pod } from "../../hooks/kube/objects.ts";
import { timestamp } from "../../hooks/kube/time.ts";
import { withDefaults } from "./defaults.ts";
import { sameJson } from "./json.ts";
import { type Kind, keyOf, type Stored } from "./kinds.ts";
import { type Change, ObjectIndex } from "./object-index.ts";
import { quotaRefusal } from "./quota.ts";
import { invalidChange, invalidObject } from "./validation.ts";

export interface Refusal {
  reason: "AlreadyExists" | "Conflict" | "NotFound" | "Invalid" | "Forbidden";
  message: string;
}

/** Stands in for an admission policy: returns its reason to refuse a new or changed object. */
export type Policy = (object: Stored) => string | undefined | false;

export type Propagation = "Background" | "Foreground" | "Orphan";

export const FOREGROUND_FINALIZER = "foregroundDeletion";

/** The API server and the cluster's clock. A write returns its refusal, if any. */
export class ApiServer extends ObjectIndex {
  readonly policies = new Set<Policy>();
  /** Stand-ins for mutating admission. */
  readonly mutations = new Set<(object: Stored) => Stored>();
  readonly #watchers: ((change: Change) => void)[] = [];
  #version = 0;
  #now = 0;
  #timestamp = "";

  constructor(start: Date) {
    super();
    this.now = start.getTime();
  }

  get now(): number {
    return this.#now;
  }

  set now(milliseconds: number) {
    this.#now = milliseconds;
    this.#timestamp = timestamp(new Date(milliseconds));
  }

  get timestamp(): string {
    return this.#timestamp;
  }

  secondsSince(time: string | undefined): number {
    return time ? (this.#now - Date.parse(time)) / 1000 : 0;
  }

  watch(watcher: (change: Change) => void): void {
    this.#watchers.push(watcher);
  }

  create(draft: Stored): Refusal | undefined {
    const id = createHash("sha256")
      .update(`${this.#version}/${draft.kind}/${keyOf(draft)}`)
      .digest("hex");
    const { name, generateName } = draft.metadata;
    const metadata = {
      ...draft.metadata,
      name: name || `${generateName?.slice(0, 58)}${id.slice(-5)}`,
      uid: `${id.slice(0, 8)}-${id.slice(8, 12)}-${id.slice(12, 16)}-${id.slice(16, 20)}-${id.slice(20, 32)}`,
      creationTimestamp: this.#timestamp,
      generation: draft.spec === undefined ? undefined : 1,
    };
    const object = this.#mutated(withDefaults({ ...draft, metadata, status: undefined }, this));
    const invalid = invalidObject(object);
    if (invalid) return { reason: "Invalid", message: `${describe(object)} is invalid: ${invalid}` };
    const forbidden = this.#policyRefusal(object) ?? quotaRefusal(object, this);
    if (forbidden) return { reason: "Forbidden", message: `${resourceOf(object)} is forbidden: ${forbidden}` };
    if (this.get(object.kind as Kind, keyOf(object))) {
      return { reason: "AlreadyExists", message: `${describe(object)} already exists` };
    }
    return void this.#store(object);
  }

  /** A compare-and-swap on resourceVersion, which leaves the status as it is. */
  update(draft: Stored): Refusal | undefined {
    const before = this.current(draft);
    if (!before) return { reason: "NotFound", message: `${describe(draft)} not found` };
    if (draft.metadata.resourceVersion !== before.metadata.resourceVersion) {
      return { reason: "Conflict", message: `${describe(draft)} has been modified` };
    }
    const object = this.#mutated(withDefaults({ ...draft, status: before.status }, this, before));
    if (sameJson(object, before)) return undefined;
    const invalid = invalidObject(object) ?? invalidChange(object, before, this);
    if (invalid) return { reason: "Invalid", message: `${describe(object)} is invalid: ${invalid}` };
    const forbidden = this.#policyRefusal(object);
    if (forbidden) return { reason: "Forbidden", message: `${resourceOf(object)} is forbidden: ${forbidden}` };
    return void this.replace(object);
  }

  /** For the built-in controllers, which read no cache and write only what is valid. */
  replace<Object extends Stored>(object: Object): void {
    const before = this.current(object);
    if (!before) return;
    const { generation, annotations, deletionTimestamp, finalizers } = object.metadata;
    const emptied = deletionTimestamp && !finalizers?.length && object.kind !== "Pod";
    if (emptied) {
      this.remove(object);
      return;
    }
    const revised =
      !sameJson(object.spec, before.spec) ||
      (object.kind === "Deployment" && !sameJson(annotations, before.metadata.annotations));
    const metadata = { ...object.metadata, generation: generation && generation + Number(revised) };
    this.#store({ ...object, metadata }, before);
  }

  setStatus<Object extends Stored>(object: Object, status: Object["status"]): void {
    const before = this.current(object);
    if (before && !sameJson(before.status, status)) this.#store({ ...before, status }, before);
  }

  /** Has a precondition on the UID. A running pod, or an object with a finalizer, is only marked. */
  delete(target: Stored, propagation: Propagation = "Background"): void {
    const object = this.current(target);
    if (!object || object.metadata.deletionTimestamp) return;
    if (propagation === "Orphan") {
      for (const child of this.dependentsOf(object)) {
        this.replace({ ...child, metadata: { ...child.metadata, ownerReferences: undefined } });
      }
    }
    const waitsForDependents = propagation === "Foreground" && this.dependentsOf(object).length > 0;
    const finalizers = waitsForDependents
      ? [...(object.metadata.finalizers ?? []), FOREGROUND_FINALIZER]
      : object.metadata.finalizers;
    const grace = object.kind === "Pod" ? gracePeriod(object as Pod) : 0;
    if (grace === 0 && !finalizers?.length) {
      this.remove(object);
      return;
    }
    const deletion = {
      finalizers,
      deletionTimestamp: timestamp(new Date(this.#now + grace * 1000)),
      deletionGracePeriodSeconds: grace,
      generation: object.metadata.generation && object.metadata.generation + 1,
    };
    this.#store({ ...object, metadata: { ...object.metadata, ...deletion } }, object);
  }

  remove(target: Stored): void {
    const object = this.current(target);
    if (!object) return;
    this.#version += 1;
    this.#announce({ object, before: object, removed: true });
  }

  #mutated(object: Stored): Stored {
    return [...this.mutations].reduce((result, mutate) => mutate(result), object);
  }

  #policyRefusal(object: Stored): string | undefined {
    for (const policy of this.policies) {
      const reason = policy(object);
      if (reason) return reason;
    }
    return undefined;
  }

  #store(object: Stored, before?: Stored): void {
    this.#version += 1;
    const metadata = { ...object.metadata, resourceVersion: String(this.#version) };
    this.#announce({ object: { ...object, metadata }, before });
  }

  #announce(change: Change): void {
    this.record(change);
    for (const watcher of this.#watchers) watcher(change);
  }
}

const describe = (object: Stored): string => `${object.kind} "${object.metadata.name}"`;

const resourceOf = (object: Stored): string => `${object.kind.toLowerCase()}s "${object.metadata.name}"`;

const gracePeriod = (pod: Pod): number =>
  pod.spec?.nodeName && !isFinished(pod) ? (pod.spec.terminationGracePeriodSeconds ?? 30) : 0;
