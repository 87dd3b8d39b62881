import type { GPUUnit } from "../../api/unit.ts";
import { address } from "../../grants/config-map.ts";
import type { SlotGrant } from "../../grants/grant.ts";
import { ANNOTATION, LABEL, ROUTE } from "../../kube/labels.ts";
import { childName, digest } from "../../kube/names.ts";
import type { Pod } from "../../kube/objects.ts";
import { PODS_WITHOUT_GRANT, repellingPod } from "../../kube/repelling-pod.ts";
import { anywhere } from "../../kube/workload.ts";

/** Each launch has a guard of its own, so that one we have deleted, and still see, cannot pass for it. */
export const guardName = ({ unit, id }: SlotGrant, launch: number): string =>
  childName("guard", unit.name, digest([id, launch]));

/** While it exists, the scheduler puts on its node only pods that hold a grant. */
export const guardPod = ({ metadata, spec }: GPUUnit, slot: SlotGrant, launch: number, image: string): Pod =>
  repellingPod(
    {
      name: guardName(slot, launch),
      labels: { [LABEL.guard]: metadata.name, [LABEL.slot]: String(slot.index), [ROUTE.pool]: address.pool(slot.pool) },
      annotations: { [ANNOTATION.grant]: slot.id, [ANNOTATION.unitUid]: metadata.uid },
    },
    { role: "guard", image, imagePullSecrets: spec.imagePullSecrets, node: slot.node, keptOut: PODS_WITHOUT_GRANT },
  );

/** While it exists, the scheduler places no pod of the unit. */
export function brakePod({ metadata, spec }: GPUUnit, node: string, image: string): Pod {
  const keptOut = anywhere({ [ROUTE.unit]: address.unit(metadata.uid) });
  return repellingPod(
    { name: childName("brake", metadata.name), labels: { [LABEL.brake]: metadata.name } },
    { role: "brake", image, imagePullSecrets: spec.imagePullSecrets, node, keptOut },
  );
}
