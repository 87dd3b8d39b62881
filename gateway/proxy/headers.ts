// Allow-lists: no token or cookie can reach the accessor, and it can neither set a cookie nor redirect.
const TO_ACCESSOR = [
  "accept",
  "depth",
  "if-match",
  "if-modified-since",
  "if-none-match",
  "if-range",
  "if-unmodified-since",
  "range",
  "user-agent",
];

const FROM_ACCESSOR = [
  "accept-ranges",
  "content-disposition",
  "content-length",
  "content-range",
  "content-type",
  "dav",
  "etag",
  "last-modified",
];

const BROWSER_POLICY =
  "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; object-src 'none'; " +
  "worker-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'self'";

// The sandbox stops scripts, forms and redirects. Keeping the origin lets a report show the pictures beside it.
const FILE_POLICY =
  "sandbox allow-same-origin allow-downloads; default-src 'none'; style-src 'self' 'unsafe-inline'; " +
  "img-src 'self' data:; media-src 'self'; font-src 'self' data:; frame-ancestors 'self'";

/** A second policy, which must hold too: whatever a storage's pages do, they cannot read another storage. */
const confinedTo = (prefix: string): string => `default-src *:*${prefix}/ 'unsafe-inline' data:`;

const pick = (headers: Headers, names: string[]): Record<string, string> =>
  Object.fromEntries([...headers].filter(([name]) => names.includes(name)));

export const requestHeaders = (headers: Headers): Record<string, string> => pick(headers, TO_ACCESSOR);

/**
 * dufs names a file in Content-Disposition whenever it sends one. The path cannot tell them from its own pages:
 * `page.html/` is the file too, and `page.html?view` is not. A 304 has no such header, but restates a file's policy.
 */
const isFromDufsItself = ({ status, headers }: Response): boolean =>
  status === 200 && !headers.has("content-disposition");

export function replyHeaders(reply: Response, prefix: string): Record<string, string> {
  const own = isFromDufsItself(reply);
  const headers: Record<string, string> = {
    ...pick(reply.headers, FROM_ACCESSOR),
    "cache-control": "private, no-cache",
    "content-security-policy": `${own ? BROWSER_POLICY : FILE_POLICY}, ${confinedTo(prefix)}`,
    "cross-origin-opener-policy": "noopener-allow-popups",
    "cross-origin-resource-policy": "same-origin",
    "referrer-policy": "same-origin",
  };
  // As text, with nosniff, a user's script cannot be loaded as one of this origin's, or as its service worker.
  const type = headers["content-type"];
  if (!own && type) headers["content-type"] = type.replace(/^[^;]*(java|ecma)script/i, "text/plain");
  return headers;
}
