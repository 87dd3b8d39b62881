import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import type { Json } from "./connection.ts";

export type EventType = "ADDED" | "MODIFIED" | "DELETED";
export type Listener = (object: Json, type: EventType) => void;

export interface WatchSource {
  list: () => Promise<{ items: Json[]; version: string }>;
  follow: (version: string) => Promise<NodeJS.ReadableStream & { destroy: () => void }>;
}

/** A live copy of some objects. It lists again after a broken connection, so it outlasts an API server. */
export class Watch {
  private readonly objects = new Map<string, Json>();
  private stream?: { destroy: () => void };
  private stopped = false;

  constructor(
    private readonly source: WatchSource,
    private readonly listener?: Listener,
  ) {}

  get items(): Json[] {
    return [...this.objects.values()];
  }

  withUid(uid: string): Json | undefined {
    return this.objects.get(uid);
  }

  async start(): Promise<void> {
    void this.keepUp(await this.list());
  }

  stop(): void {
    this.stopped = true;
    this.stream?.destroy();
  }

  private note(type: EventType, object: Json): void {
    if (type === "DELETED") this.objects.delete(object.metadata.uid);
    else this.objects.set(object.metadata.uid, object);
    try {
      this.listener?.(object, type);
    } catch (error) {
      // Thrown from here, a listener's failed assertion would pass for a broken connection.
      void Promise.reject(error);
    }
  }

  private async list(): Promise<string> {
    const { items, version } = await this.source.list();
    const present = new Set(items.map((item) => item.metadata.uid));
    for (const [uid, object] of this.objects) if (!present.has(uid)) this.note("DELETED", object);
    for (const item of items) {
      const known = this.objects.get(item.metadata.uid);
      if (known?.metadata.resourceVersion !== item.metadata.resourceVersion)
        this.note(known ? "MODIFIED" : "ADDED", item);
    }
    return version;
  }

  private async follow(version: string): Promise<void> {
    const stream = await this.source.follow(version);
    this.stream = stream;
    if (this.stopped) stream.destroy();
    for await (const line of createInterface({ input: stream })) {
      const { type, object } = JSON.parse(line);
      if (type === "ERROR" || !object) break;
      this.note(type, object);
    }
    stream.destroy();
  }

  private async keepUp(firstVersion: string): Promise<void> {
    for (let version: string | undefined = firstVersion; !this.stopped; version = undefined) {
      try {
        await this.follow(version ?? (await this.list()));
      } catch {
        // The API server is away.
      }
      await sleep(250, undefined, { ref: false });
    }
  }
}
