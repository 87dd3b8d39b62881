import type { Kube } from "../kube.ts";
import { followLogs, hasLogs } from "../logs.ts";
import { say } from "../output.ts";
import { conditionOf, messageOf, type Unit } from "../status.ts";
import { hasEnded, type Wait } from "../wait.ts";

/** Prints the logs of each attempt in turn, and returns the run's exit code. */
export async function followRun(kube: Kube, wait: Wait, created: Unit): Promise<number> {
  const printed = new Set<string>();
  const ended = await wait.until(async () => {
    const seen = await wait.look(created);
    const unread = seen.pods.filter((pod) => hasLogs(pod) && !printed.has(pod.metadata.name));
    for (const pod of unread) {
      printed.add(pod.metadata.name);
      wait.step(`Pod ${pod.metadata.name} has started on node ${pod.spec?.nodeName}.`);
      await followLogs(kube, pod);
    }
    if (hasEnded(seen.unit)) return seen.unit;
    // Until the Job has counted an attempt, the status may still be about that one.
    const isBetweenAttempts = printed.has(seen.pods.at(-1)?.metadata.name ?? "");
    if (!isBetweenAttempts) await wait.report(seen);
    return undefined;
  });
  const succeeded = conditionOf(ended, "Complete")?.status === "True";
  say(succeeded ? "The run has succeeded." : messageOf(ended));
  return succeeded ? 0 : ended.status?.run?.exitCode || 1;
}
