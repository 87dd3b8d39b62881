import { hasStatus } from "../../gateway/errors.ts";

/** The command line is wrong, and nothing was written. */
export class UsageError extends Error {}

const NO_RIGHT = /User "(.*?)" cannot (\w+) resource "(.*?)" in API group ".*?" (?:in the namespace "(.*?)")?/;

export function explain(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  const [, user, verb, resource, namespace] = (hasStatus(error, 403) && NO_RIGHT.exec(message)) || [];
  if (!user) return message;
  return namespace
    ? `${user} lacks the right to ${verb} ${resource} in namespace ${namespace}. ` +
        "Check --namespace, or ask an admin for the role edit there."
    : `${user} lacks the right to ${verb} ${resource} across the cluster. This needs an admin.`;
}
