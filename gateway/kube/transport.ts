import { Agent } from "node:https";
import type { Middleware } from "@kubernetes/client-node";
import { digest } from "../../hooks/kube/names.ts";
import { type ApiError, unavailable } from "../errors.ts";

export const CALL_TIMEOUT_MS = 10_000;

// Under the idle limits of the API server and of load balancers, so that we are the side that closes.
const IDLE_TIMEOUT_MS = 20_000;

const agents = new Map<string, Agent>();

/**
 * The client makes an agent, and so a TLS handshake, for every call. Calls may share a connection if their TLS
 * settings and certificate are the same: a token belongs to a request, and says nothing about its connection.
 */
function sharedLike({ options }: Agent): Agent {
  const { ca, cert, key, servername, rejectUnauthorized } = options;
  const id = digest([ca, cert, key, servername, rejectUnauthorized].map(String), 64);
  const agent = agents.get(id) ?? new Agent({ ...options, keepAlive: true, timeout: IDLE_TIMEOUT_MS });
  agents.set(id, agent);
  return agent;
}

/** An agent of another class goes through a proxy, and is used as it is. */
export const kept = <Given>(agent: Given): Given | Agent =>
  agent?.constructor === Agent ? sharedLike(agent as unknown as Agent) : agent;

export function unreachable(error: unknown): ApiError {
  const { name, code, message } = error as NodeJS.ErrnoException;
  const cause = name === "AbortError" ? `no answer in ${CALL_TIMEOUT_MS / 1000} s` : (code ?? message.split("\n")[0]);
  return unavailable(`Cannot reach Kubernetes: ${cause}.`);
}

/** Gives every call to Kubernetes a time limit, and a kept connection unless it goes through a proxy. */
export const transport: Middleware = {
  async pre(request) {
    request.setSignal(AbortSignal.timeout(CALL_TIMEOUT_MS));
    const agent = request.getAgent();
    if (agent) request.setAgent(kept(agent));
    return request;
  },
  post: async (response) => response,
};
