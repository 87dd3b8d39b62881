import type { HooksByKind } from "../../hooks/index.ts";
import { ANNOTATION, LABEL } from "../../hooks/kube/labels.ts";
import type { Pod } from "../../hooks/kube/objects.ts";
import { type GpuUsage, steadyUsage } from "../../hooks/kube/usage.ts";
import { type Kind, keyOf, type Stored } from "../../simulator/api/kinds.ts";
import { Engine } from "../../simulator/engine.ts";
import { applyObject, patchObject } from "../../simulator/kubectl.ts";
import type { PodOutcome } from "../../simulator/kubernetes/pod-status.ts";
import { aNode, aStorageClass } from "../fixtures.ts";
import type { Weather } from "./history.ts";

export const STOCK = "stock";
export const IDLE_SECONDS = 60;
export const LIFETIME_SECONDS = 100;
/** Of a run with the restart policy OnFailure. */
export const RETRIES = 1;
export const CALM: Weather = { caches: {}, workers: {}, loss: 0 };

const TURNS_TO_REST = 5000;

const PREPARE_OUTCOMES = { succeed: "runs", hang: "hangs", fail: { exitCode: 1, message: "no such model" } } as const;

/** A sync takes a round trip to the hooks, so by default Kubernetes' own controllers get more turns. */
const usualSpeed = (worker: string): number => (worker.startsWith("GPU") ? 0.3 : 1);

const isJobPod = (pod: Pod): boolean => pod.metadata.ownerReferences?.[0]?.kind === "Job";
export const isPreparePod = (pod: Pod): boolean => isJobPod(pod) && !isUnitPod(pod);
export const isRunPod = (pod: Pod): boolean => isJobPod(pod) && isUnitPod(pod);
export const isUnitPod = (pod: Pod): boolean => pod.metadata.labels?.[LABEL.unit] !== undefined && !isGuard(pod);
export const isGuard = (pod: Stored): boolean => pod.metadata.labels?.[LABEL.guard] !== undefined;

/** The in-memory cluster, with every queue and watch served in a random order, and the faults that are in force. */
export class World extends Engine {
  /** True while a history's event is applied, as opposed to the cluster's own work. */
  byHand = false;
  statusesWiped = false;
  prepares: keyof typeof PREPARE_OUTCOMES = "succeed";
  readonly podFaults = new Map<string | undefined, PodOutcome>();
  readonly brokenGpus = new Set<string | undefined>();
  /** Since when each idle unit's GPUs have been so. */
  readonly idleSince = new Map<string, Date>();
  prometheusDown = false;
  liftRefusal = (): unknown => undefined;
  readonly gpusPerNode: number;
  #weather = CALM;
  #seed = 0;
  #edits = 0;

  readonly usedSlotGrants = new Set<string | undefined>();

  constructor(gpusPerNode: number, hooks?: Partial<HooksByKind>) {
    super({ settings: { stockNamespace: STOCK }, hooks });
    this.gpusPerNode = gpusPerNode;
    this.api.watch(({ object }) => {
      if (isUnitPod(object as Pod) && object.spec?.nodeName)
        this.usedSlotGrants.add(object.metadata.annotations?.[ANNOTATION.grant]);
    });
    for (const name of ["n0", "n1", "n2"]) this.apply(aNode(name, { gpus: gpusPerNode }));
    this.apply(aStorageClass("immediate", { isDefault: true }));
    this.apply(aStorageClass("waiting", { waitsForConsumer: true }));
    this.apply(aStorageClass("local", { nodeLocal: true }));
    this.podBehaviour.outcome = (pod) => this.#outcomeOf(pod);
    this.metacontroller.usage = () => this.#usage();
    this.metacontroller.cache.lags = (kind) => kind in this.#weather.caches;
    this.metacontroller.loses = () => this.#weather.loss > 0 && this.#random() < this.#weather.loss;
  }

  set weather(weather: Weather) {
    this.#weather = weather;
  }

  set seed(seed: number) {
    this.#seed = seed;
  }

  /** A number that no earlier edit has used. */
  fresh(): number {
    this.#edits += 1;
    return this.#edits;
  }

  apply(object: Stored): void {
    const refusal = applyObject(this.api, object);
    if (refusal) throw new Error(refusal.message);
  }

  /** Does nothing if there is no such object: a history's events are drawn blind. */
  patch(kind: Kind, key: string, patch: object): void {
    const object = this.api.get(kind, key);
    if (object) patchObject(this.api, object, patch);
  }

  /** Each turn is one reconcile, or one watch event. */
  takeTurns(turns: number): void {
    const { cache } = this.metacontroller;
    const { caches, workers } = this.#weather;
    for (let turn = 0; turn < turns; turn++) {
      const [due, behind] = [[...this.queue.due()], cache.behind()];
      const speeds = [
        ...due.map(({ controller }) => workers[controller.name] ?? usualSpeed(controller.name)),
        ...behind.map((kind) => caches[kind] ?? 1),
      ];
      const total = speeds.reduce((sum, speed) => sum + speed, 0);
      if (total === 0) return;
      // A slow part stays slow when it is the only one with work.
      let draw = this.#random() * Math.max(total, 0.3);
      const chosen = speeds.findIndex((speed) => {
        draw -= speed;
        return draw < 0;
      });
      if (chosen >= due.length) cache.deliver(behind[chosen - due.length], 1);
      else if (chosen >= 0) this.queue.run(due[chosen]);
    }
  }

  override settle(): this {
    this.takeTurns(TURNS_TO_REST);
    const [work] = this.queue.due();
    if (work) throw new Error(`The cluster never comes to rest: ${work.controller.name} ${work.key} keeps changing.`);
    return this;
  }

  /** Time passes whether or not the controllers keep up. */
  wait(seconds: number): void {
    const end = this.api.now + seconds * 1000;
    while (this.queue.passTime(end)) this.takeTurns(25);
  }

  #usage(): GpuUsage {
    if (this.prometheusDown || this.idleSince.size === 0) return { error: "Prometheus does not answer." };
    const readings = this.api.list("Pod").map((pod) => {
      const idleSince = this.idleSince.get(`${pod.metadata.namespace}/${pod.metadata.labels?.[LABEL.unit]}`);
      return [keyOf(pod), { percent: idleSince ? 0 : 100, idleSince }];
    });
    return steadyUsage(this.now, Object.fromEntries(readings));
  }

  #outcomeOf(pod: Pod): PodOutcome {
    const wantsGpu = pod.spec?.containers[0]?.resources?.limits?.["nvidia.com/gpu"] !== undefined;
    if (wantsGpu && !pod.status?.startTime && this.brokenGpus.has(pod.spec?.nodeName)) {
      return { rejected: "UnexpectedAdmissionError", message: "no healthy devices present" };
    }
    return this.podFaults.get(pod.metadata.uid) ?? (isPreparePod(pod) ? PREPARE_OUTCOMES[this.prepares] : "serves");
  }

  /** A counter through an integer hash: one history always plays out in one way. */
  #random(): number {
    this.#seed = (this.#seed + 0x9e3779b9) | 0;
    const mixed = Math.imul(this.#seed ^ (this.#seed >>> 16), 0x85ebca6b);
    const again = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((again ^ (again >>> 16)) >>> 0) / 2 ** 32;
  }
}

export const allocationOn = (deployment: Stored | undefined) =>
  JSON.parse(deployment?.metadata.annotations?.[ANNOTATION.ledger] ?? "{}").holdings;
