import { type ApiError, hasStatus } from "../../gateway/errors.ts";
import { NOT_INSTALLED } from "../../gateway/kube/refusal.ts";

const STARTING_MS = 30_000;

/** Tells which errors of a long command are worth waiting out. */
export class Outage {
  private mayBeStartingUntil = Number.NEGATIVE_INFINITY;

  /** Call this after a request that worked, too: a restart can fit between two requests. */
  mayBegin(now = Date.now()): void {
    this.mayBeStartingUntil = now + STARTING_MS;
  }

  /** An API server that has just come back answers before it has read its roles and CRDs. */
  explains(error: unknown, now = Date.now()): error is ApiError {
    if (!hasStatus(error, 401, 403, 429, 503)) return false;
    if (hasStatus(error, 429, 503) && error.message !== NOT_INSTALLED) this.mayBegin(now);
    return now < this.mayBeStartingUntil;
  }
}
