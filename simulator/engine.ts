import { type HooksByKind, hooksByKind } from "../hooks/kinds.ts";
import { defaultSettings, type Settings } from "../hooks/kube/settings.ts";
import { keyOf } from "./api/kinds.ts";
import { ApiServer } from "./api/server.ts";
import { deploymentController } from "./kubernetes/deployments.ts";
import { garbageCollector } from "./kubernetes/garbage.ts";
import { jobController } from "./kubernetes/jobs.ts";
import { kubelets, type PodBehaviour } from "./kubernetes/kubelet.ts";
import { trackQuotas } from "./kubernetes/quotas.ts";
import { replicaSetController } from "./kubernetes/replica-sets.ts";
import { scheduler } from "./kubernetes/scheduler.ts";
import { volumeController } from "./kubernetes/volumes.ts";
import { Metacontroller } from "./metacontroller/metacontroller.ts";
import { WorkQueue } from "./work-queue.ts";

export interface EngineOptions {
  settings?: Partial<Settings>;
  /** Stand-ins for the built-in hooks. */
  hooks?: Partial<HooksByKind>;
  /** Where the virtual clock starts. */
  start?: Date;
}

const START = new Date("2030-01-01T00:00:00Z");

/** Far more turns than any one key needs to come to rest. */
const TURNS_PER_KEY = 1000;

/** An API server, Kubernetes' controllers and Metacontroller in one thread, on a virtual clock. */
export class Engine {
  readonly api: ApiServer;
  readonly queue: WorkQueue;
  readonly metacontroller: Metacontroller;
  readonly podBehaviour: PodBehaviour = { outcome: () => "runs", lingerSeconds: () => 0 };
  /** The names of controllers that do no work for now. */
  readonly paused = new Set<string>();
  readonly #kubelets;

  constructor({ settings, hooks, start = START }: EngineOptions = {}) {
    this.api = new ApiServer(start);
    this.queue = new WorkQueue(this.api);
    this.#kubelets = kubelets(this.api, this.podBehaviour);
    for (const make of [
      garbageCollector,
      deploymentController,
      replicaSetController,
      jobController,
      volumeController,
      scheduler,
    ]) {
      this.queue.register(make(this.api));
    }
    this.queue.register(this.#kubelets);
    this.metacontroller = new Metacontroller(
      this.api,
      this.queue,
      { ...hooksByKind, ...hooks },
      { ...defaultSettings, ...settings },
    );
    trackQuotas(this.api);
  }

  get now(): Date {
    return new Date(this.api.now);
  }

  /** Runs every controller until none has work. No time passes. */
  settle(): this {
    const turns = new Map<string, number>();
    for (const work of this.queue.due()) {
      if (this.paused.has(work.controller.name)) continue;
      const id = `${work.controller.name} ${work.key}`;
      const turn = (turns.get(id) ?? 0) + 1;
      if (turn > TURNS_PER_KEY + turns.size) throw new Error(`The cluster never comes to rest: ${id} keeps changing.`);
      turns.set(id, turn);
      this.queue.run(work);
    }
    return this;
  }

  /** Lets time pass, and settles after each timer on the way. */
  advance(seconds: number): this {
    const end = this.api.now + seconds * 1000;
    do this.settle();
    while (this.queue.passTime(end));
    return this;
  }

  /** Has the kubelets look at their pods again, after a change to `podBehaviour`. */
  revisitPods(): void {
    for (const pod of this.api.list("Pod")) this.queue.add(this.#kubelets, keyOf(pod));
  }
}
