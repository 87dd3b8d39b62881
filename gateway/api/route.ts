import type { z } from "zod";
import type { Fields } from "../../hooks/kube/fields.ts";
import type { AppOptions } from "../http/base.ts";
import type { Cluster } from "../kube/cluster.ts";

export interface Call {
  cluster: Cluster;
  settings: AppOptions["settings"];
  /** As the body or the query names it. */
  namespace?: string;
  /** The path's parameter, checked. Empty on a route that has none. */
  target: string;
  /** Without `namespace`. */
  body: Fields;
  /** Aborted once the caller has gone. */
  signal: AbortSignal;
}

export interface Reply {
  status: 200 | 202 | 204;
  data?: unknown;
}

/** One entry serves both the router and the OpenAPI document, so the two cannot drift apart. */
export interface Route {
  /** OpenAPI's operationId. Generated clients name their methods after it. */
  id: string;
  method: "GET" | "POST" | "PUT" | "DELETE";
  path: string;
  tag: string;
  summary: string;
  /** A PUT's is documented as a merge patch of this schema. */
  body?: { schema: z.ZodType; example: Fields };
  data?: z.ZodType;
  /** What its own statuses mean. Every route has 400, 401, 403 and 503 besides. */
  statuses: Record<number, string>;
  handle: (call: Call) => Promise<Reply>;
}

export const ok = (data: unknown): Reply => ({ status: 200, data });

export const workNamespace = ({ namespace, settings }: Call): string => namespace ?? settings.namespace;
export const stockNamespace = ({ namespace, settings }: Call): string => namespace ?? settings.stockNamespace;

export const CREATE_STATUSES = {
  202: "Stored. It may not be ready yet.",
  200: "This operationID was already carried out with the same body.",
};
