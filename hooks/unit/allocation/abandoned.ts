import type { Claim } from "../../grants/claim.ts";
import type { SlotGrant, VolumeGrant } from "../../grants/grant.ts";
import { isPlaced, reportsReadyPod } from "../../kube/diagnosis.ts";
import { ANNOTATION, volumeRoute } from "../../kube/labels.ts";
import type { Deployment, Pod, PodTemplateSpec } from "../../kube/objects.ts";
import type { Ledger } from "./ledger.ts";

type AnyGrant = SlotGrant | VolumeGrant;

const uses = (pod: PodTemplateSpec | undefined, grant: AnyGrant): boolean =>
  "pool" in grant
    ? pod?.metadata?.annotations?.[ANNOTATION.grant] === grant.id
    : pod?.metadata?.labels?.[volumeRoute(grant.storage)] !== undefined;

/**
 * A unit whose view of its Deployment lags long enough abandons, through its claim, a grant that its ledger did take. The grantor
 * may since have given that to another, so it no longer counts. The exception is a grant that a pod uses:
 * no grantor gives that away.
 */
export function withoutAbandoned(
  ledger: Ledger,
  claim: Claim | undefined,
  { deployment, pods }: { deployment: Deployment | undefined; pods: Pod[] },
): Ledger {
  if (!claim?.claimEpoch) return ledger;
  const { slot, slotTakenAt, volumes, ...rest } = ledger.allocation;
  const isLaunchedOn = (grant: AnyGrant): boolean => uses(deployment?.spec?.template, grant);
  const counts = (grant: AnyGrant): boolean =>
    grant.epochs.claimEpoch >= claim.claimEpoch ||
    [claim.allocation.slot, ...claim.allocation.volumes].some((confirmed) => confirmed?.id === grant.id) ||
    pods.some((pod) => isPlaced(pod) && uses(pod, grant)) ||
    (isLaunchedOn(grant) && !deployment?.spec?.paused && reportsReadyPod(deployment));

  const abandoned = [...(slot ? [slot] : []), ...volumes].filter((grant) => !counts(grant));
  return {
    ...ledger,
    allocation: { ...rest, ...(slot && counts(slot) && { slot, slotTakenAt }), volumes: volumes.filter(counts) },
    revision: abandoned.some(isLaunchedOn) ? undefined : ledger.revision,
  };
}
