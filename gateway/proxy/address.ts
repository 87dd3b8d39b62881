import { dnsLabel } from "../../hooks/api/scalars.ts";
import { ApiError, invalid } from "../errors.ts";

export interface StorageAddress {
  namespace: string;
  name: string;
  /** What follows the name, still encoded: empty, or starting with a slash. */
  path: string;
}

/** Takes a URL's `pathname`, in which the URL parser has already resolved `..` and `%2e%2e`. */
export function parseAddress(pathname: string): StorageAddress {
  const [, namespace = "", name = "", path = ""] = /^\/storage\/([^/]+)\/([^/]+)(\/.*)?$/.exec(pathname) ?? [];
  if (!dnsLabel.safeParse(namespace).success || !dnsLabel.safeParse(name).success) {
    throw new ApiError(404, "not_found", "A storage's address is /storage/<namespace>/<name>/.");
  }
  // The accessor decodes before it splits, so an encoded slash would let it see steps that we did not.
  if (/%(2f|00)/i.test(path)) throw invalid("A file's name cannot hold an encoded slash (%2F) or NUL (%00).");
  return { namespace, name, path };
}
