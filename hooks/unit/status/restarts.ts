import {
  containerStatus,
  isFinished,
  isLive,
  isTerminating,
  shortened,
  trueCondition,
  wasRejected,
} from "../../kube/diagnosis.ts";
import { WORKER_CONTAINER } from "../../kube/names.ts";
import type { Pod } from "../../kube/objects.ts";
import type { Ledger } from "../allocation/ledger.ts";
import type { ObservedUnit } from "../observe.ts";

const PODS_REMEMBERED = 20;

/** Adds the crashes and evictions that the unit's pods show to those on record, where they outlast the pods. */
export function restartsOf({ ledger, pods }: ObservedUnit): Ledger["restarts"] {
  const before = ledger.restarts;
  const ended = pods.filter((pod) => !wasRejected(pod) && endsIn(pod) > 0).slice(-PODS_REMEMBERED);
  const added = (pod: Pod): number => Math.max(0, endsIn(pod) - (before?.byPod[pod.metadata.name] ?? 0));
  const newest = ended.findLast((pod) => added(pod) > 0);
  const isRunning = pods.some((pod) => isLive(pod) && pod.status?.phase === "Running");
  if (!newest) return before && { ...before, eviction: isRunning ? undefined : before.eviction };

  const worker = containerStatus(newest, WORKER_CONTAINER);
  const exit = worker?.state?.terminated ?? worker?.lastState?.terminated;
  const disruption = trueCondition(newest, "DisruptionTarget");
  const isEvicted = newest.status?.reason === "Evicted" || disruption !== undefined;
  const words = newest.status?.message ?? disruption?.message;
  return {
    count: ended.reduce((count, pod) => count + added(pod), before?.count ?? 0),
    byPod: Object.fromEntries(ended.map((pod) => [pod.metadata.name, endsIn(pod)])),
    last: {
      reason: isEvicted ? "Evicted" : (exit?.reason ?? newest.status?.reason),
      exitCode: isEvicted && !isFinished(newest) ? undefined : exit?.exitCode,
      finishedAt: (isEvicted ? disruption?.lastTransitionTime : undefined) ?? exit?.finishedAt,
    },
    eviction:
      isEvicted && !isRunning
        ? shortened(
            `Its last pod was evicted from node ${newest.spec?.nodeName}${words ? `: ${words.trim().replace(/\.$/, "")}` : ""}.`,
          )
        : undefined,
  };
}

/** How often the workload has ended in this pod without being asked to by its unit. */
function endsIn(pod: Pod): number {
  const isLost = trueCondition(pod, "DisruptionTarget") || (pod.status?.phase === "Failed" && !isTerminating(pod));
  return (containerStatus(pod, WORKER_CONTAINER)?.restartCount ?? 0) + (isLost && pod.spec?.nodeName ? 1 : 0);
}
