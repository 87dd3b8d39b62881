import { ApiError, forbidden, invalid, LostRace, unauthorized, unavailable } from "../errors.ts";

export const NOT_INSTALLED = 'GPU Runtime is not installed in this cluster. See "gpu-runtime install --help".';

/** Words the API server's answer for our caller. `body` is its Status object, or any text from a proxy before it. */
export function refusal(status: number, body: unknown): ApiError {
  const message = messageIn(body);
  const said = message ?? `Kubernetes answered with status ${status}.`;
  switch (status) {
    case 400:
    case 422:
      return invalid(said);
    case 401:
      return unauthorized("Kubernetes does not accept these credentials. They may have expired.");
    case 403:
      return forbidden(said);
    case 404:
      // A path that the API server does not serve has no Status, or one that names no object.
      return message && message !== "the server could not find the requested resource"
        ? new ApiError(404, "not_found", message)
        : unavailable(NOT_INSTALLED);
    case 409:
      return new LostRace(said);
    case 413:
      return new ApiError(413, "body_too_large", said);
    case 429:
      return new ApiError(429, "too_many_requests", said);
    default:
      return unavailable(said);
  }
}

function messageIn(body: unknown): string | undefined {
  try {
    const { message } = typeof body === "string" ? JSON.parse(body) : body;
    return typeof message === "string" ? message : undefined;
  } catch {
    return undefined;
  }
}

/** Validation and admission messages may quote the object that they refuse. */
export function hideSecret(error: ApiError, secret: string | undefined): ApiError {
  if (!secret) return error;
  const quoted = JSON.stringify(secret).slice(1, -1);
  const quotedByGo = quoted.replace(/[<>&]/g, (char) => `\\u00${char.charCodeAt(0).toString(16)}`);
  for (const spelling of new Set([quotedByGo, quoted, secret])) {
    error.message = error.message.replaceAll(spelling, "[hidden]");
  }
  return error;
}
