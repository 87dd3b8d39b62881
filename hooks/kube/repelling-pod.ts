import { LABEL } from "./labels.ts";
import type { Pod, PodAffinityTerm } from "./objects.ts";
import { outsideMesh } from "./opt-outs.ts";
import { ISOLATED_POD, podSecurity, tinyContainer } from "./security.ts";
import { unlessEmpty } from "./workload.ts";

/** A guard or brake ends by itself after this long, so nothing is kept out for ever while the hooks are down. */
export const REPELLING_SECONDS = 120;

/** A pool guards a slot for this long after granting it. From half of that on, the unit guards it. */
export const POOL_GUARD_SECONDS = REPELLING_SECONDS / 2;

/** How many pods in a row a node must reject before a brake goes on. */
export const REJECTIONS_TO_BRAKE = 5;

/** What a guard keeps off its node. */
export const PODS_WITHOUT_GRANT: PodAffinityTerm = {
  topologyKey: "kubernetes.io/hostname",
  namespaceSelector: {},
  labelSelector: { matchExpressions: [{ key: LABEL.granted, operator: "DoesNotExist" }] },
};

interface Repelling {
  role: "guard" | "brake";
  image: string;
  imagePullSecrets: { name: string }[];
  node: string;
  /** The pods that the scheduler may not place, and how far from the node. */
  keptOut: PodAffinityTerm;
}

/** A guard or a brake: it does nothing but steer the scheduler, and disturbs no pod that is placed. */
export const repellingPod = (
  metadata: Pod["metadata"],
  { role, image, imagePullSecrets, node, keptOut }: Repelling,
): Pod => ({
  apiVersion: "v1",
  kind: "Pod",
  metadata: outsideMesh(metadata),
  spec: {
    ...ISOLATED_POD,
    nodeName: node,
    tolerations: [{ operator: "Exists" }],
    affinity: { podAntiAffinity: { requiredDuringSchedulingIgnoredDuringExecution: [keptOut] } },
    restartPolicy: "Never",
    activeDeadlineSeconds: REPELLING_SECONDS,
    terminationGracePeriodSeconds: 0,
    imagePullSecrets: unlessEmpty(imagePullSecrets),
    securityContext: podSecurity(false),
    containers: [tinyContainer(role, image, ["sleep", String(REPELLING_SECONDS)])],
  },
});
