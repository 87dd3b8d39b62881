import { UNIT_PRIORITY_CLASS } from "./names.ts";
import type { Container, LimitRange, PodSpec } from "./objects.ts";
import { canonicalQuantity, compareQuantities, milli, subtractQuantities } from "./quantity.ts";

type Limit = NonNullable<LimitRange["spec"]>["limits"][number];

/** Containers whose size we chose. Of any other, only a request that is too small is changed. */
const HELPERS = new Set(["guard", "brake", "watcher", "ssh-server", "ssh-frpc", "prepare", "share", "accessor"]);

const SIZES = ["cpu", "memory"] as const;

/** The pod as its namespace's LimitRanges admit it, with no GPU but those that it asks for. Applying it twice changes nothing. */
export function withinLimits(pod: PodSpec, ranges: LimitRange[]): PodSpec {
  const isAlone = pod.containers.length === 1 && !pod.initContainers?.some(({ restartPolicy }) => restartPolicy);
  const limits = ranges
    .flatMap(({ spec }) => spec?.limits ?? [])
    .filter(({ type }) => type === "Container" || (type === "Pod" && isAlone));
  if (limits.length === 0) return pod;
  const fit = (container: Container): Container => limits.reduce(fitted, container);
  const result = {
    ...pod,
    containers: pod.containers.map(fit),
    ...(pod.initContainers && { initContainers: pod.initContainers.map(fit) }),
  };
  return pod.priorityClassName === UNIT_PRIORITY_CLASS ? withinSlot(result, pod, fit) : result;
}

function fitted(container: Container, limit: Limit): Container {
  const requests = { ...container.resources?.requests };
  const limits = { ...container.resources?.limits };
  for (const name of Object.keys({ ...limit.default, ...limit.defaultRequest })) {
    if (name.includes("/") && !limits[name]) requests[name] = limits[name] = "0";
  }
  for (const name of SIZES) {
    const [min, max] = [limit.min?.[name], limit.max?.[name]];
    if (limits[name] && HELPERS.has(container.name)) limits[name] = atMost(atLeast(limits[name], min), max);
    if (!requests[name]) continue;
    const ceiling = limits[name] ?? limit.default?.[name];
    const ratio = limit.maxLimitRequestRatio?.[name];
    const share = ceiling && ratio && Math.ceil((milli(ceiling) / milli(ratio)) * (name === "cpu" ? 1000 : 1));
    const byRatio = share ? canonicalQuantity(name === "cpu" ? `${share}m` : share) : undefined;
    requests[name] = atMost(atLeast(atLeast(requests[name], min), byRatio), ceiling);
  }
  if (Object.keys(requests).length === 0) return container;
  return { ...container, resources: { requests, ...(Object.keys(limits).length > 0 && { limits }) } };
}

/** A unit's pod must fit where its placeholder stood, so what its sidecars gain, its workload gives up. */
function withinSlot(pod: PodSpec, before: PodSpec, fit: (container: Container) => Container): PodSpec {
  const [worker, ...others] = pod.containers;
  if (!worker) return pod;
  const requests = { ...worker.resources?.requests };
  for (const [index, { restartPolicy, resources }] of (pod.initContainers ?? []).entries()) {
    for (const name of SIZES) {
      const gain = subtractQuantities(
        resources?.requests?.[name] ?? 0,
        before.initContainers?.[index]?.resources?.requests?.[name] ?? 0,
      );
      if (restartPolicy && requests[name]) requests[name] = subtractQuantities(requests[name], gain);
    }
  }
  return { ...pod, containers: [fit({ ...worker, resources: { ...worker.resources, requests } }), ...others] };
}

const atLeast = (amount: string, floor: string | undefined): string =>
  floor && compareQuantities(amount, floor) < 0 ? floor : amount;

const atMost = (amount: string, ceiling: string | undefined): string =>
  ceiling && compareQuantities(amount, ceiling) > 0 ? ceiling : amount;
