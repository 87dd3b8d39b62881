import type { Container, Pod } from "../../hooks/kube/objects.ts";

export type Amounts = Record<string, number>;

const SUFFIXES: Amounts = { m: 1e-3, "": 1, k: 1e3, M: 1e6, G: 1e9, T: 1e12, P: 1e15, E: 1e18 };

/** A quantity in thousandths, so that sums of CPU shares are exact. */
export function milli(quantity: string | number | undefined): number {
  const [, digits, suffix = "", binary] = /^(.*?)([mkKMGTPE])?(i)?$/.exec(String(quantity ?? 0)) ?? [];
  const factor = binary ? 1024 ** ("KMGTPE".indexOf(suffix) + 1) : (SUFFIXES[suffix] ?? 1);
  return Math.round(Number(digits) * factor * 1000);
}

/** A limit with no request beside it is also the request. */
export const stated = ({ resources }: Container, side: "requests" | "limits"): Record<string, string> =>
  side === "limits" ? (resources?.limits ?? {}) : { ...resources?.limits, ...resources?.requests };

/** What the scheduler and a quota count: containers and sidecars together, or the largest init container. */
export function podAmounts(pod: Pod, side: "requests" | "limits"): Amounts {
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
