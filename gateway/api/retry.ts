import { setTimeout as sleep } from "node:timers/promises";
import { ApiError, LostRace } from "../errors.ts";

const ATTEMPTS = 40;
const FIRST_PAUSE_MS = 10;
const LONGEST_PAUSE_MS = 500;

/** Random, so that writers who collided once do not collide again. */
export const pause = (attempt: number): Promise<void> =>
  sleep(Math.random() * Math.min(FIRST_PAUSE_MS * 2 ** attempt, LONGEST_PAUSE_MS));

/** Repeats a read and its write until no other writer comes between them. A status update counts as one. */
export async function untilStored<Value>(readAndWrite: () => Promise<Value>): Promise<Value> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await readAndWrite();
    } catch (error) {
      if (!(error instanceof LostRace)) throw error;
      // Not a 409, which tells a client that sending the request again is pointless.
      if (attempt === ATTEMPTS)
        throw new ApiError(429, "too_many_requests", "Others keep changing this object. Send this again.");
      await pause(attempt);
    }
  }
}
