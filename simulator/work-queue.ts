import type { Change } from "./api/object-index.ts";
import type { ApiServer } from "./api/server.ts";

export interface Controller {
  name: string;
  /** The keys that a change in the API server gives work. */
  keysFor?: (change: Change) => string[];
  /** Returns the seconds after which the key needs another look. */
  reconcile: (key: string) => number | undefined;
}

export interface Work {
  controller: Controller;
  key: string;
}

/** The queues and timers of every controller, in one, so that a test can run them in any order. */
export class WorkQueue {
  readonly #api: ApiServer;
  readonly #due = new Map<string, Work>();
  readonly #timers = new Map<string, Work & { at: number }>();

  constructor(api: ApiServer) {
    this.#api = api;
  }

  register(controller: Controller): void {
    this.#api.watch((change) => {
      for (const key of controller.keysFor?.(change) ?? []) this.add(controller, key);
    });
  }

  add(controller: Controller, key: string): void {
    const id = idOf(controller, key);
    if (!this.#due.has(id)) this.#due.set(id, { controller, key });
  }

  /** As in client-go, a key keeps only its earliest timer, and a timer cannot be cancelled. */
  addAfter(controller: Controller, key: string, seconds: number): void {
    const id = idOf(controller, key);
    const at = this.#api.now + Math.ceil(seconds * 1000);
    if (at < (this.#timers.get(id)?.at ?? Infinity)) this.#timers.set(id, { controller, key, at });
  }

  dropTimers(controller: Controller): void {
    for (const [id, timer] of this.#timers) if (timer.controller === controller) this.#timers.delete(id);
  }

  /** Oldest first. */
  due(): IterableIterator<Work> {
    return this.#due.values();
  }

  run({ controller, key }: Work): void {
    this.#due.delete(idOf(controller, key));
    const seconds = controller.reconcile(key);
    if (seconds !== undefined) this.addAfter(controller, key, seconds);
  }

  /** Moves the clock to the next timer, or to the limit if that comes first. Says whether a timer fired. */
  passTime(limit: number): boolean {
    let next = Infinity;
    for (const { at } of this.#timers.values()) next = Math.min(next, at);
    this.#api.now = Math.max(this.#api.now, Math.min(next, limit));
    for (const [id, timer] of this.#timers) {
      if (timer.at > this.#api.now) continue;
      this.#timers.delete(id);
      this.add(timer.controller, timer.key);
    }
    return next <= limit;
  }
}

const idOf = (controller: Controller, key: string): string => `${controller.name} ${key}`;
