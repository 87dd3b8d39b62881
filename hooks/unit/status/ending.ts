import { isFinished } from "../../kube/diagnosis.ts";
import { ANNOTATION } from "../../kube/labels.ts";
import type { Pod } from "../../kube/objects.ts";
import { secondsSince, soonest } from "../../kube/time.ts";
import { isStopping } from "../observe.ts";
import { progressing, type Situation, type Verdict } from "./situation.ts";
import { OVERDUE_SECONDS, stoppingMessage } from "./waits.ts";
// Status rules for a unit that has stopped, or is stopping.

export function finished({ seen, state }: Situation): Verdict | undefined {
  if (state.is !== "Finished") return undefined;
  const { jobName, message } = state.run;
  const { name, namespace } = seen.unit.metadata;
  const logs = seen.jobs.some(({ metadata }) => metadata.name === jobName)
    ? ` \`kubectl logs job/${jobName} -n ${namespace}\` shows its output.`
    : "";
  if (state.run.state === "Succeeded")
    return { phase: "Succeeded", reason: "Completed", message: `The run has succeeded.${logs}` };
  const again = `To run it again, change the spec or run \`${restartCommand(name, namespace)}\`.`;
  return { phase: "Failed", reason: "RunFailed", message: `The run has failed. ${message}${logs} ${again}` };
}

const restartCommand = (name: string, namespace: string): string =>
  `kubectl annotate gpuunit ${name} -n ${namespace} --overwrite ${ANNOTATION.restartedAt}=$(date +%s)`;

/** A unit is not stopped while it has a pod, or may get one. */
export function stopping({ seen, state }: Situation): Verdict | undefined {
  if (state.is !== "Stopped" && state.is !== "StoppingRun") return undefined;
  const old = seen.pods.find(isStopping);
  if (old) return untilGone(old, seen.now);
  const mayRun =
    state.is === "StoppingRun" || seen.applied?.spec?.replicas || seen.pods.some((pod) => !isFinished(pod));
  return mayRun ? progressing("Stopping the unit's pod.") : undefined;
}

export function untilGone(pod: Pod, now: Date): Verdict {
  const secondsLeft = -secondsSince(pod.metadata.deletionTimestamp, now);
  return progressing(stoppingMessage(pod, now), soonest(secondsLeft, secondsLeft + OVERDUE_SECONDS));
}

export function stopped({ seen: { unit, now }, state, ledger }: Situation): Verdict | undefined {
  if (state.is !== "Stopped") return undefined;
  const { name, namespace } = unit.metadata;
  const { expiresAt } = unit.spec;
  const byLimit = (cause: string): string =>
    `The unit was stopped at ${ledger.allocation.stopped?.at}, because ${cause}. To start it again, run \`${restartCommand(name, namespace)}\`.`;
  const messages = {
    Suspended: "Set spec.suspend to false to start the unit.",
    Expired:
      expiresAt && secondsSince(expiresAt, now) >= 0
        ? `The unit expired at ${expiresAt}. Remove spec.expiresAt, or set a later time, to start it again.`
        : byLimit("it reached its own or its pool's maxLifetime"),
    Idle: byLimit("its GPUs were idle"),
  };
  return { phase: "Suspended", reason: state.why, message: messages[state.why] };
}
