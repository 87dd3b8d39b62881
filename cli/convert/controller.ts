import { isDeepStrictEqual } from "node:util";
import { insteadOf, type Sketch } from "./draft.ts";
import type { Field } from "./field.ts";
import { kindOf } from "./objects.ts";
import type { Workload } from "./workload.ts";

const JOB_RETRIES = 6;

/** A unit stops its old pod before it starts the new one. These do the same, or are what nobody chose. */
const USUAL_STRATEGIES = [
  { type: "Recreate" },
  { type: "RollingUpdate" },
  { type: "RollingUpdate", rollingUpdate: { partition: 0 } },
  { type: "RollingUpdate", rollingUpdate: { maxSurge: "25%", maxUnavailable: "25%" } },
];

function keptRunning(spec: Field, policy: Field): Record<string, Sketch> {
  spec.get("revisionHistoryLimit").use();
  if (policy.text === "Always") policy.use();
  for (const strategy of [spec.get("strategy"), spec.get("updateStrategy")]) {
    const isUsual = [{}, ...USUAL_STRATEGIES].some((usual) => isDeepStrictEqual(usual, strategy.value ?? {}));
    if (isUsual || strategy.get("rollingUpdate", "maxSurge").value === 0) strategy.use();
    else
      strategy.drop(
        "at a change, a unit stops its pod and then starts the new one; to avoid the gap, put two units behind one Service",
      );
  }
  const replicas = spec.get("replicas").use();
  if (replicas.isSet && replicas.value !== 0 && replicas.value !== 1) {
    replicas.warn(
      `changed from ${replicas.value} to 1: a unit is one pod; copy it under other names, and a Service finds them all by their labels`,
    );
  }
  return { suspend: replicas.value === 0 || undefined };
}

function job(spec: Field, policy: Field): Record<string, Sketch> {
  const isRun = policy.text === "OnFailure" || policy.text === "Never";
  if (!isRun) policy.fail("must be OnFailure or Never in a Job");
  const retries = spec.get("backoffLimit");
  const suspend = spec.get("suspend");
  spec.get("manualSelector").use();
  return {
    restartPolicy: isRun ? policy : insteadOf(policy, "Never"),
    backoffLimit: retries.isSet ? retries : JOB_RETRIES,
    suspend: insteadOf(suspend, suspend.value || undefined),
  };
}

function barePod(policy: Field): Record<string, Sketch> {
  if (policy.text === "OnFailure")
    policy.warn(
      `changed: a pod is retried without end, and a run ${JOB_RETRIES} times; set spec.backoffLimit for more`,
    );
  return { restartPolicy: policy.text === "Always" ? insteadOf(policy, undefined) : policy };
}

function deadlineOf(spec: Field): Sketch {
  const deadline = spec.get("activeDeadlineSeconds");
  if (typeof deadline.value !== "number") return undefined;
  deadline.warn(
    "changed to spec.maxLifetime, after which the unit is Suspended and not Failed; wait for that phase too",
  );
  const [hours, seconds] = [Math.floor(deadline.value / 3600), deadline.value % 3600];
  return insteadOf(deadline, `${hours ? `${hours}h` : ""}${seconds ? `${seconds}s` : ""}`);
}

/** How long, and how often, the unit runs. */
export function lifetimeOf({ object, pod }: Workload): Record<string, Sketch> {
  const [kind, spec, policy] = [kindOf(object), object.get("spec"), pod.get("restartPolicy")];
  if (kind === "Pod") return { ...barePod(policy), maxLifetime: deadlineOf(spec) };
  spec.get("selector").use();
  return kind === "Job" ? { ...job(spec, policy), maxLifetime: deadlineOf(spec) } : keptRunning(spec, policy);
}
