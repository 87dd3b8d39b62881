import type { Context } from "hono";
import { z } from "zod";
import { text } from "../../hooks/api/rules.ts";
import { dnsLabel, ONE_LINE } from "../../hooks/api/scalars.ts";
import { type Fields, isFields } from "../../hooks/kube/fields.ts";
import { ApiError, invalid } from "../errors.ts";

export const operationID = text(new RegExp(`^${ONE_LINE}$`), 128, "must be one line of text")
  .min(1)
  .describe("Your own key for this request. Sent again with the same body, it changes nothing.");

export const nameField = dnsLabel.describe("The object's name.");
export const namespaceField = dnsLabel.describe("The object's namespace. It may be given in the query instead.");

export const MAX_BODY_BYTES = 2 ** 20;

/** The one parameter that a route's path may have. */
export function pathParameter(path: string): { name: string; schema: z.ZodString } | undefined {
  const name = /\{(\w+)\}/.exec(path)?.[1];
  return name === undefined ? undefined : { name, schema: name === "operationID" ? operationID : nameField };
}

const ISSUES_SHOWN = 5;
const MAX_DEPTH = 32;

export async function readBody(c: Context): Promise<Fields> {
  const sent = await c.req.text();
  if (sent.trim() === "") return {};
  if (!/^application\/(merge-patch\+)?json *(;|$)/i.test(c.req.header("Content-Type") ?? "")) {
    throw new ApiError(415, "invalid_request", 'Send JSON, with the header "Content-Type: application/json".');
  }
  const body = parseJson(sent);
  if (!isFields(body)) throw invalid("The body must be a JSON object.");
  if (nestsDeeperThan(MAX_DEPTH, body)) throw invalid(`The body is nested more than ${MAX_DEPTH} levels deep.`);
  return body;
}

const nestsDeeperThan = (levels: number, value: unknown): boolean =>
  typeof value === "object" &&
  value !== null &&
  (levels === 0 || Object.values(value).some((inner) => nestsDeeperThan(levels - 1, inner)));

function parseJson(sent: string): unknown {
  try {
    return JSON.parse(sent);
  } catch (error) {
    // The parser's message quotes the body, which may hold a token.
    const position = / at position \d+/.exec((error as Error).message)?.[0] ?? "";
    throw invalid(`The body is not valid JSON${position}. Check its quotes and commas.`);
  }
}

/** A misspelt parameter is refused: ignoring it would turn a DELETE on the default namespace. */
export function namespaceOf(c: Context, inBody: unknown): string | undefined {
  const { namespace: inQuery = [], ...others } = c.req.queries();
  const [unknown] = Object.keys(others);
  if (unknown !== undefined) throw invalid(`${unknown}: unknown query parameter; the only one is namespace`);

  const [namespace, another] = new Set([...inQuery, inBody].filter((value) => value !== undefined && value !== null));
  if (another !== undefined) throw invalid("namespace: is given twice, with different values; give it once");
  return check(z.object({ namespace: dnsLabel.optional() }), { namespace }).namespace;
}

export function check<Schema extends z.ZodType>(schema: Schema, value: unknown): z.output<Schema> {
  const result = schema.safeParse(value, { error: wording });
  if (result.success) return result.data;
  throw refuse(result.error.issues);
}

export const issuesOf = (schema: z.ZodType, value: unknown): z.core.$ZodIssue[] =>
  schema.safeParse(value, { error: wording }).error?.issues ?? [];

function wording(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.input === undefined) return "is required";
  // The only unions are quantities and probes' ports.
  return issue.code === "invalid_union" ? 'must be a whole number, or a string such as "0.5" or "16Gi"' : undefined;
}

export function refuse(issues: z.core.$ZodIssue[]): ApiError {
  // Bodies are flat, so their fields have no `spec` or `metadata` before them.
  const field = (path: PropertyKey[]): string => z.core.toDotPath(path).replace(/^(spec|metadata)\./, "");
  const lines = issues.flatMap((issue) =>
    issue.code === "unrecognized_keys"
      ? issue.keys.map((key) => `${field([...issue.path, key])}: is not a field of this request; check its spelling`)
      : [`${field(issue.path)}: ${issue.message}`],
  );
  const more = lines.length > ISSUES_SHOWN ? [`And ${lines.length - ISSUES_SHOWN} more`] : [];
  return invalid([...lines.slice(0, ISSUES_SHOWN), ...more].join(". "));
}
