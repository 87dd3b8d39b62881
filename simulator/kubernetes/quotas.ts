import { keyOf } from "../api/kinds.ts";
import { usedOf } from "../api/quota.ts";
import type { ApiServer } from "../api/server.ts";
import type { Controller } from "../work-queue.ts";
/** Keeps each quota's status up to date with its namespace's pods. */
export const quotaController = (api: ApiServer): Controller => ({
  name: "quotas",
  keysFor: ({ object }) =>
    object.kind === "Pod" || object.kind === "ResourceQuota" ? api.list("ResourceQuota").map(keyOf) : [],
  reconcile: (key) => {
    const quota = api.get("ResourceQuota", key);
    if (!quota) return undefined;
    const used = Object.keys(quota.spec?.hard ?? {}).map((item) => [item, `${usedOf(quota, item, api.list("Pod"))}m`]);
    return void api.setStatus(quota, { hard: quota.spec?.hard, used: Object.fromEntries(used) });
  },
});
