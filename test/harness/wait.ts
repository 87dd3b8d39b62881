import { setTimeout as sleep } from "node:timers/promises";

export type Truthy<T> = Exclude<T, false | undefined | null | 0 | "">;

export interface WaitOptions {
  seconds?: number;
  /** Describes the world, for the error after a time-out. */
  explain?: () => string | Promise<string>;
}

/** A probe that hangs must not outlast the wait. It gets a moment even when the time is up. */
function before<T>(deadline: number, probe: () => T | Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout;
  return new Promise<T>((resolve, reject) => {
    timer = setTimeout(() => reject(new Error("The check did not finish.")), deadline - Date.now() + 10_000);
    Promise.resolve(probe()).then(resolve, reject);
  }).finally(() => clearTimeout(timer));
}

/** Polls until `probe` returns something truthy, and returns that. A probe that throws is tried again. */
export async function until<T>(
  what: string,
  probe: () => T | Promise<T>,
  { seconds = 120, explain }: WaitOptions = {},
): Promise<Truthy<T>> {
  const deadline = Date.now() + seconds * 1000;
  let lastError = "";
  for (let pause = 20; ; pause = Math.min(pause * 1.4, 300)) {
    try {
      const value = await before(deadline, probe);
      if (value) return value as Truthy<T>;
      lastError = "";
    } catch (error) {
      lastError = `\nLast error: ${error instanceof Error ? error.message : error}`;
    }
    if (Date.now() > deadline) break;
    await sleep(pause);
  }
  throw new Error(`Waited ${seconds} s for ${what}.${lastError}\n${(await explain?.()) ?? ""}`);
}
