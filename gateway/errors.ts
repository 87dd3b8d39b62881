import type { ContentfulStatusCode } from "hono/utils/http-status";

/** A refusal that the caller may read. Any other error is a bug, and is answered with a bare 500. */
export class ApiError extends Error {
  readonly status: ContentfulStatusCode;
  readonly code: string;

  constructor(status: ContentfulStatusCode, code: string, message: string) {
    super(message);
    this.status = status;
    this.code = code;
  }
}

/** Another writer came first. Reading again and retrying may succeed. */
export class LostRace extends ApiError {
  constructor(message: string) {
    super(409, "operation_conflict", message);
  }
}

export const invalid = (message: string): ApiError => new ApiError(400, "invalid_request", message);
export const unauthorized = (message: string): ApiError => new ApiError(401, "unauthorized", message);
export const forbidden = (message: string): ApiError => new ApiError(403, "forbidden", message);
export const conflict = (message: string): ApiError => new ApiError(409, "operation_conflict", message);
export const unavailable = (message: string): ApiError => new ApiError(503, "operator_unavailable", message);

export const hasStatus = (error: unknown, ...statuses: number[]): error is ApiError =>
  error instanceof ApiError && statuses.includes(error.status);

/** For what a caller can do without, if their role does not allow it. */
export async function unlessForbidden<Value>(work: Promise<Value>): Promise<Value | undefined> {
  try {
    return await work;
  } catch (error) {
    if (hasStatus(error, 403)) return undefined;
    throw error;
  }
}
