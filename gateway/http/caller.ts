import type { Context } from "hono";
import { unauthorized } from "../errors.ts";
import type { Cluster } from "../kube/cluster.ts";
import type { AppOptions } from "./base.ts";

export const isToken = (text: string): boolean => /^[!-~]+$/.test(text);

export function bearerToken(c: Context): string | undefined {
  const header = c.req.header("Authorization");
  if (header === undefined) return undefined;
  const token = /^Bearer +(.*)$/i.exec(header)?.[1] ?? "";
  // An empty shell variable must not fall back to the kubeconfig's rights.
  if (!isToken(token)) throw unauthorized('The Authorization header must be "Bearer <token>".');
  return token;
}

export function clusterOfCaller({ settings, clusterFor }: AppOptions, token: string | undefined): Cluster {
  if (token === undefined && settings.auth === "token") {
    throw unauthorized('Send a Kubernetes token in the header "Authorization: Bearer <token>".');
  }
  return clusterFor(token);
}
