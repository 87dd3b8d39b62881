import type { GPUUnit } from "../api/unit.ts";
import { isFinished } from "../kube/diagnosis.ts";
import type { Pod, PodAffinityTerm, PodSpec } from "../kube/objects.ts";
import { GPUS_OFF, ISOLATED_POD, podSecurity, runAs, UNPRIVILEGED_USER } from "../kube/security.ts";
import { secondsSince } from "../kube/time.ts";
import { unlessEmpty } from "../kube/workload.ts";

/** A barrier ends by itself after this long, so nothing is kept out for ever while the hooks are down. */
const DEADLINE_SECONDS = 120;

interface Barrier {
  container: string;
  image: string;
  node: string;
  /** The pods that the scheduler may not place, and how far from the node. */
  keptOut: PodAffinityTerm;
}

/** Left out of the answer, a spent barrier is deleted and then made anew. One that its node rejected waits as long. */
export const isSpent = (barrier: Pod | undefined, now: Date): boolean =>
  barrier !== undefined &&
  isFinished(barrier) &&
  secondsSince(barrier.metadata.creationTimestamp, now) >= DEADLINE_SECONDS;

/** A guard's or a brake's pod: it does nothing but steer the scheduler, and disturbs no pod that is placed. */
export const barrierSpec = (unit: GPUUnit, { container, image, node, keptOut }: Barrier): PodSpec => ({
  ...ISOLATED_POD,
  nodeName: node,
  tolerations: [{ operator: "Exists" }],
  affinity: { podAntiAffinity: { requiredDuringSchedulingIgnoredDuringExecution: [keptOut] } },
  restartPolicy: "Never",
  activeDeadlineSeconds: DEADLINE_SECONDS,
  terminationGracePeriodSeconds: 0,
  imagePullSecrets: unlessEmpty(unit.spec.imagePullSecrets),
  securityContext: podSecurity(false),
  containers: [
    {
      name: container,
      image,
      command: ["sleep", String(DEADLINE_SECONDS)],
      env: [GPUS_OFF],
      // It asks for nothing, so that a full node admits it.
      resources: { requests: { cpu: "0", memory: "0" }, limits: { cpu: "100m", memory: "32Mi" } },
      securityContext: { ...runAs(UNPRIVILEGED_USER), readOnlyRootFilesystem: true },
    },
  ],
});
