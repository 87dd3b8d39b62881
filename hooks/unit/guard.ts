import type { GPUUnit } from "../api/unit.ts";
import type { SlotGrant } from "../grants/grant.ts";
import { address } from "../grants/mail.ts";
import { isFinished } from "../kube/diagnosis.ts";
import { echo } from "../kube/echo.ts";
import { ANNOTATION, LABEL, ROUTE } from "../kube/labels.ts";
import { childName, digest } from "../kube/names.ts";
import type { Pod } from "../kube/objects.ts";
import type { HookContext } from "../kube/protocol.ts";
import { GPUS_OFF, ISOLATED_POD, podSecurity, runAs, UNPRIVILEGED_USER } from "../kube/security.ts";
import { secondsSince } from "../kube/time.ts";
import { unlessEmpty } from "../kube/workload.ts";
import type { Launch } from "./launch.ts";
import { isPlaced, type ObservedUnit, podsOfLaunch } from "./observe.ts";

/** A guard ends by itself after this long, so a node is not closed for ever while the hooks are down. */
const GUARD_DEADLINE_SECONDS = 120;

/** Each launch has a guard of its own, so that one we have deleted, and still see, cannot pass for it. */
export const guardName = ({ unit, id }: SlotGrant, launch: number): string =>
  childName("guard", unit.name, digest([id, launch]));

/** A unit that holds a slot keeps it guarded until the pod that it wants is on the node. */
export function planGuards(
  unit: GPUUnit,
  seen: ObservedUnit,
  { ledger, pending }: Launch,
  context: HookContext,
): Pod[] {
  const { slot } = ledger.holdings;
  if (!slot || (!pending && podsOfLaunch(seen.pods, ledger).some(isPlaced))) return [];
  const wanted = guardPod(unit, slot, pending ? ledger.launch + 1 : ledger.launch, context.settings.busyboxImage);
  const same = seen.guards.find(({ metadata }) => metadata.name === wanted.metadata.name);
  // Metacontroller deletes before it creates, so an earlier guard stays until it is relieved.
  if (!same) return [wanted, ...seen.guards.filter((guard) => !isFinished(guard)).map(echo)];
  // Left out, a spent guard is deleted and then made anew. One that its node rejected is not retried sooner.
  const age = secondsSince(same.metadata.creationTimestamp, context.now);
  return isFinished(same) && age >= GUARD_DEADLINE_SECONDS ? [] : [wanted];
}

/** While it stands, the scheduler puts on its node only pods that hold a grant. It disturbs none that is there. */
const guardPod = (unit: GPUUnit, slot: SlotGrant, launch: number, image: string): Pod => ({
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
  spec: {
    ...ISOLATED_POD,
    nodeName: slot.node,
    tolerations: [{ operator: "Exists" }],
    affinity: {
      podAntiAffinity: {
        requiredDuringSchedulingIgnoredDuringExecution: [
          {
            topologyKey: "kubernetes.io/hostname",
            namespaceSelector: {},
            labelSelector: { matchExpressions: [{ key: LABEL.granted, operator: "DoesNotExist" }] },
          },
        ],
      },
    },
    restartPolicy: "Never",
    activeDeadlineSeconds: GUARD_DEADLINE_SECONDS,
    terminationGracePeriodSeconds: 0,
    imagePullSecrets: unlessEmpty(unit.spec.imagePullSecrets),
    securityContext: podSecurity(false),
    containers: [
      {
        name: "guard",
        image,
        command: ["sleep", String(GUARD_DEADLINE_SECONDS)],
        env: [GPUS_OFF],
        // It asks for nothing, so that a full node admits it.
        resources: { requests: { cpu: "0", memory: "0" }, limits: { cpu: "100m", memory: "32Mi" } },
        securityContext: { ...runAs(UNPRIVILEGED_USER), readOnlyRootFilesystem: true },
      },
    ],
  },
});
