import type { Container, Pod, PodSpec } from "./objects.ts";
import { milli } from "./quantity.ts";

export type Amounts = Record<string, number>;

/** A limit with no request beside it is also the request. */
export const stated = ({ resources }: Container, side: "requests" | "limits"): Record<string, string> =>
  side === "limits" ? (resources?.limits ?? {}) : { ...resources?.limits, ...resources?.requests };

/** What the scheduler and a quota count: containers and sidecars together, or the largest init container. */
export function podAmounts(pod: Pick<Pod, "spec">, side: "requests" | "limits"): Amounts {
  const { containers = [], initContainers = [] } = pod.spec ?? {};
  const total: Amounts = {};
  const runsThroughout = [...containers, ...initContainers.filter(({ restartPolicy }) => restartPolicy === "Always")];
  for (const container of runsThroughout) {
    for (const [name, amount] of Object.entries(stated(container, side)))
      total[name] = (total[name] ?? 0) + milli(amount);
  }
  for (const container of initContainers) {
    for (const [name, amount] of Object.entries(stated(container, side)))
      total[name] = Math.max(total[name] ?? 0, milli(amount));
  }
  return total;
}

/** What a quota counts for a pod, by the names of `spec.hard`, in thousandths. */
export function quotaUse(spec: PodSpec): Amounts {
  const use: Amounts = { pods: milli(1), "count/pods": milli(1) };
  for (const side of ["requests", "limits"] as const) {
    for (const [name, amount] of Object.entries(podAmounts({ spec }, side))) use[`${side}.${name}`] = amount;
  }
  return use;
}
