import type { GPUUnit } from "../api/unit.ts";
import type { SlotGrant } from "../grants/grant.ts";
import { address } from "../grants/mail.ts";
import { isFinished } from "../kube/diagnosis.ts";
import { echo } from "../kube/echo.ts";
import { ANNOTATION, LABEL, ROUTE } from "../kube/labels.ts";
import { childName, digest } from "../kube/names.ts";
import type { Pod } from "../kube/objects.ts";
import type { HookContext } from "../kube/protocol.ts";
import { barrierSpec, isSpent } from "./barrier.ts";
import type { Launch } from "./launch.ts";
import { isPlaced, type ObservedUnit, podsOfLaunch } from "./observe.ts";

const STRANGERS = {
  topologyKey: "kubernetes.io/hostname",
  namespaceSelector: {},
  labelSelector: { matchExpressions: [{ key: LABEL.granted, operator: "DoesNotExist" }] },
};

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
  return isSpent(same, context.now) ? [] : [wanted];
}

/** While it stands, the scheduler puts on its node only pods that hold a grant. */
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
  spec: barrierSpec(unit, { container: "guard", image, node: slot.node, keptOut: STRANGERS }),
});
