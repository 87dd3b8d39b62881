import type { GPUUnit } from "../api/unit.ts";
import { address } from "../grants/mail.ts";
import { LABEL, ROUTE } from "../kube/labels.ts";
import { childName } from "../kube/names.ts";
import type { Pod } from "../kube/objects.ts";
import type { HookContext } from "../kube/protocol.ts";
import { secondsSince } from "../kube/time.ts";
import { barrierSpec, isSpent } from "./barrier.ts";
import { type ObservedUnit, podsOfLaunch } from "./observe.ts";

// A ReplicaSet replaces a pod that its node rejects at once, and without end. Each round changes the Deployment's
// status, so Metacontroller's every update of it comes too late: the unit could neither move nor be suspended.
// A brake keeps the next pod unscheduled for a while. Creating it needs no current view of anything.

const REJECTIONS_TO_BRAKE = 5;

/** The pods of the unit's latest launch that a kubelet ended with a reason of its own, oldest first. */
export const rejectedPods = ({ pods, ledger }: ObservedUnit): Pod[] =>
  podsOfLaunch(pods, ledger).filter(({ status }) => status?.phase === "Failed" && status.reason);

export function planBrake(
  unit: GPUUnit,
  seen: ObservedUnit,
  { now, settings }: HookContext,
): { pod?: Pod; resyncAfterSeconds?: number } {
  const burst = rejectedPods(seen).slice(-REJECTIONS_TO_BRAKE);
  const node = burst.at(-1)?.spec?.nodeName;
  const secondsLeft = settings.grantTimeoutSeconds / 4 - secondsSince(burst[0]?.metadata.creationTimestamp, now);
  if (!node || burst.length < REJECTIONS_TO_BRAKE || secondsLeft <= 0 || isSpent(seen.brake, now)) return {};

  const { name, uid } = unit.metadata;
  // Every node is in one domain of this key.
  const keptOut = {
    topologyKey: "kubernetes.io/os",
    labelSelector: { matchLabels: { [ROUTE.unit]: address.unit(uid) } },
  };
  const pod = {
    apiVersion: "v1",
    kind: "Pod",
    metadata: { name: childName("brake", name), labels: { [LABEL.brake]: name } },
    spec: barrierSpec(unit, { container: "brake", node, keptOut, image: settings.busyboxImage }),
  };
  return { pod, resyncAfterSeconds: secondsLeft };
}
