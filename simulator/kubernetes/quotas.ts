import { usedOf } from "../api/quota.ts";
import type { ApiServer } from "../api/server.ts";

/** Keeps each quota's status up to date with its namespace's pods. It does not queue, as admission charges at once. */
export function trackQuotas(api: ApiServer): void {
  api.watch(({ object }) => {
    if (object.kind !== "Pod" && object.kind !== "ResourceQuota") return;
    for (const quota of api.list("ResourceQuota")) {
      const hard = quota.spec?.hard;
      const used = Object.keys(hard ?? {}).map((item) => [item, `${usedOf(quota, item, api.list("Pod"))}m`]);
      api.setStatus(quota, { hard, used: Object.fromEntries(used) });
    }
  });
}
