import { type ApiError, hasStatus } from "../../gateway/errors.ts";
import { NOT_INSTALLED } from "../../gateway/kube/refusal.ts";

const STARTING_MS = 30_000;

/** Tells which errors of a long command are worth waiting out. */
export class Outage {
  private lastSeen = Number.NEGATIVE_INFINITY;

  /** An API server that has just come back answers before it has read its roles and CRDs. */
  explains(error: unknown, now = Date.now()): error is ApiError {
    if (!hasStatus(error, 401, 403, 429, 503)) return false;
    if (hasStatus(error, 429, 503) && error.message !== NOT_INSTALLED) this.lastSeen = now;
    return now - this.lastSeen < STARTING_MS;
  }
}
