import type { Claim } from "../grants/claim.ts";
import type { SlotGrant, VolumeGrant } from "../grants/grant.ts";
import { isLive } from "../kube/diagnosis.ts";
import { ANNOTATION, volumeRoute } from "../kube/labels.ts";
import type { Deployment, Pod, PodTemplateSpec } from "../kube/objects.ts";
import type { Ledger } from "./ledger.ts";

type AnyGrant = SlotGrant | VolumeGrant;

const uses = (pod: PodTemplateSpec | undefined, grant: AnyGrant): boolean =>
  "pool" in grant
    ? pod?.metadata?.annotations?.[ANNOTATION.grant] === grant.id
    : pod?.metadata?.labels?.[volumeRoute(grant.storage)] !== undefined;

/**
 * A unit whose view of its Deployment lags long enough lets a grant lapse that its ledger did take. The arbiter
 * may since have given that to another, so it no longer counts. The exception is a grant on which a pod stands:
 * no arbiter gives that away.
 */
export function withoutLapsed(
  ledger: Ledger,
  claim: Claim | undefined,
  { deployment, pods }: { deployment: Deployment | undefined; pods: Pod[] },
): Ledger {
  if (!claim?.lapses) return ledger;
  const { slot, slotTakenAt, volumes, ...rest } = ledger.holdings;
  const isLaunchedOn = (grant: AnyGrant): boolean => uses(deployment?.spec?.template, grant);
  const counts = (grant: AnyGrant): boolean =>
    grant.ticket.lapses >= claim.lapses ||
    [claim.holdings.slot, ...claim.holdings.volumes].some((confirmed) => confirmed?.id === grant.id) ||
    pods.some((pod) => isLive(pod) && pod.spec?.nodeName && uses(pod, grant)) ||
    (isLaunchedOn(grant) && Boolean(deployment?.status?.readyReplicas));

  const lapsed = [...(slot ? [slot] : []), ...volumes].filter((grant) => !counts(grant));
  return {
    ...ledger,
    holdings: { ...rest, ...(slot && counts(slot) && { slot, slotTakenAt }), volumes: volumes.filter(counts) },
    revision: lapsed.some(isLaunchedOn) ? undefined : ledger.revision,
  };
}
