import { ApiError } from "./connection.ts";

/** Runs `work` for one key at a time, again if it was asked for meanwhile, and again after an error. */
export class Reconciler {
  private readonly busy = new Map<string, { again: boolean }>();
  private readonly timers = new Map<string, NodeJS.Timeout>();
  private stopped = false;

  constructor(private readonly work: (key: string) => Promise<void>) {}

  now(key: string): void {
    const job = this.busy.get(key);
    if (job) job.again = true;
    else if (!this.stopped) void this.drain(key);
  }

  after(milliseconds: number, key: string): void {
    clearTimeout(this.timers.get(key));
    this.timers.set(key, setTimeout(() => this.now(key), Math.min(milliseconds, 2 ** 31 - 1)).unref());
  }

  stop(): void {
    this.stopped = true;
    for (const timer of this.timers.values()) clearTimeout(timer);
  }

  private async drain(key: string): Promise<void> {
    const job = { again: true };
    this.busy.set(key, job);
    while (job.again && !this.stopped) {
      job.again = false;
      await this.work(key).catch((error) => {
        // Lost races and an absent API server are expected. Anything else is a fault of the harness.
        const expected = error instanceof ApiError ? error.code !== 400 && error.code !== 422 : "code" in error;
        if (!expected && !this.stopped) console.error(error);
        this.after(500, key);
      });
    }
    this.busy.delete(key);
  }
}
