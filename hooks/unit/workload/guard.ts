import type { GPUUnit } from "../../api/unit.ts";
import { address } from "../../grants/config-map.ts";
import type { SlotGrant } from "../../grants/grant.ts";
import { ANNOTATION, LABEL, ROUTE } from "../../kube/labels.ts";
import { childName, digest } from "../../kube/names.ts";
import type { Pod, PodAffinityTerm, PodSpec } from "../../kube/objects.ts";
import { ISOLATED_POD, podSecurity, tinyContainer } from "../../kube/security.ts";
import { anywhere, unlessEmpty } from "../../kube/workload.ts";

/** A guard or brake ends by itself after this long, so nothing is kept out for ever while the hooks are down. */
export const GUARD_DEADLINE_SECONDS = 120;

const PODS_WITHOUT_GRANT = {
  topologyKey: "kubernetes.io/hostname",
  namespaceSelector: {},
  labelSelector: { matchExpressions: [{ key: LABEL.granted, operator: "DoesNotExist" }] },
};

/** Each launch has a guard of its own, so that one we have deleted, and still see, cannot pass for it. */
export const guardName = ({ unit, id }: SlotGrant, launch: number): string =>
  childName("guard", unit.name, digest([id, launch]));

/** While it exists, the scheduler puts on its node only pods that hold a grant. */
export const guardPod = (unit: GPUUnit, slot: SlotGrant, launch: number, image: string): Pod => ({
  apiVersion: "v1",
  kind: "Pod",
  metadata: {
    name: guardName(slot, launch),
    labels: {
      [LABEL.guard]: unit.metadata.name,
      [LABEL.slot]: String(slot.index),
      [ROUTE.pool]: address.pool(slot.pool),
    },
    annotations: { [ANNOTATION.grant]: slot.id, [ANNOTATION.unitUid]: unit.metadata.uid },
  },
  spec: repellingPod(unit, "guard", image, slot.node, PODS_WITHOUT_GRANT),
});

/** While it exists, the scheduler places no pod of the unit. */
export const brakePod = (unit: GPUUnit, node: string, image: string): Pod => ({
  apiVersion: "v1",
  kind: "Pod",
  metadata: { name: childName("brake", unit.metadata.name), labels: { [LABEL.brake]: unit.metadata.name } },
  spec: repellingPod(unit, "brake", image, node, anywhere({ [ROUTE.unit]: address.unit(unit.metadata.uid) })),
});

/** It does nothing but steer the scheduler, and disturbs no pod that is placed. */
const repellingPod = (unit: GPUUnit, name: string, image: string, node: string, keptOut: PodAffinityTerm): PodSpec => ({
  ...ISOLATED_POD,
  nodeName: node,
  tolerations: [{ operator: "Exists" }],
  affinity: { podAntiAffinity: { requiredDuringSchedulingIgnoredDuringExecution: [keptOut] } },
  restartPolicy: "Never",
  activeDeadlineSeconds: GUARD_DEADLINE_SECONDS,
  terminationGracePeriodSeconds: 0,
  imagePullSecrets: unlessEmpty(unit.spec.imagePullSecrets),
  securityContext: podSecurity(false),
  containers: [tinyContainer(name, image, ["sleep", String(GUARD_DEADLINE_SECONDS)])],
});
