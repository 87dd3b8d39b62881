import type { Kind } from "../api/kinds.ts";
import { type Change, ObjectIndex } from "../api/object-index.ts";
import type { ApiServer } from "../api/server.ts";

const UNWATCHED = new Set<string>(["ReplicaSet"] satisfies Kind[]);

/** Metacontroller's cache. Each kind has a watch of its own, so each can lag by its own amount. */
export class Informers extends ObjectIndex {
  /** Whether a kind's events wait for `deliver`. */
  lags: (kind: string) => boolean = () => false;
  readonly #backlogs = new Map<string, Change[]>();
  readonly #handlers: ((change: Change) => void)[] = [];

  constructor(api: ApiServer) {
    super();
    api.watch((change) => {
      const { kind } = change.object;
      if (UNWATCHED.has(kind)) return;
      const backlog = this.#backlogs.get(kind) ?? [];
      this.#backlogs.set(kind, backlog);
      backlog.push(change);
      if (!this.lags(kind)) this.deliver(kind);
    });
  }

  onChange(handler: (change: Change) => void): void {
    this.#handlers.push(handler);
  }

  /** The kinds that have events on their way. */
  behind(): string[] {
    return [...this.#backlogs.keys()];
  }

  deliver(kind: string, count = Infinity): void {
    const backlog = this.#backlogs.get(kind) ?? [];
    for (const change of backlog.splice(0, count)) {
      this.record(change);
      for (const handler of this.#handlers) handler(change);
    }
    if (backlog.length === 0) this.#backlogs.delete(kind);
  }

  catchUp(): void {
    for (const kind of this.behind()) this.deliver(kind);
  }
}
