import { compareText, isFinished } from "../kube/diagnosis.ts";
import { ANNOTATION, LABEL, volumeRoute } from "../kube/labels.ts";
import type { ConfigMap, Pod } from "../kube/objects.ts";
import { objectsOf, type Parent, type RelatedRule, type SyncRequest } from "../kube/protocol.ts";
import { type Claim, readClaims, stands, ticketOf } from "./claim.ts";
import { grantLetter, keptLetter, readVolumeGrants, type VolumeGrant, volumeGrantName, withId } from "./grant.ts";

interface VolumeTerms {
  /** Whether new grants may be made. Those that exist are kept either way. */
  open: boolean;
  exclusive: boolean;
  preferNode?: string;
}

export interface VolumeArbitration {
  grants: ConfigMap[];
  /** The units that have a grant or a pod, by name. */
  holders: string[];
  /** The units that have asked and have no grant yet, oldest first. */
  waiting: string[];
  /** The units' pods that may have the volume mounted. */
  holderPods: Pod[];
}

/** The claims on a storage, and the pods that use it. */
export const volumeRules = ({ metadata }: Parent): RelatedRule[] =>
  ["configmaps", "pods"].map((resource) => ({
    apiVersion: "v1",
    resource,
    namespace: metadata.namespace,
    labelSelector: { matchExpressions: [{ key: volumeRoute(metadata.name), operator: "Exists" }] },
  }));

/** A storage is a pool of one slot, or of one for each unit if it is not exclusive. */
export function arbitrateVolume(storage: Parent, request: SyncRequest, terms: VolumeTerms): VolumeArbitration {
  const { name, namespace } = storage.metadata;
  const route = volumeRoute(name);
  const claims = readClaims(objectsOf(request.related, "ConfigMap.v1")).filter(
    ({ unit }) => unit.namespace === namespace,
  );
  const holderPods = objectsOf(request.related, "Pod.v1").filter(
    (pod) => pod.metadata.namespace === namespace && pod.metadata.labels?.[route] === "unit" && !isFinished(pod),
  );
  const heldBy = (claim: Claim | undefined): VolumeGrant | undefined =>
    claim?.holdings.volumes.find((grant) => grant.storage === name);
  const claimOf = ({ unit }: VolumeGrant): Claim | undefined => claims.find((claim) => claim.unit.uid === unit.uid);
  const isStanding = (grant: VolumeGrant): boolean => stands(grant, claimOf(grant), heldBy(claimOf(grant)));
  const hasPod = ({ unit }: VolumeGrant): boolean =>
    holderPods.some((pod) => pod.metadata.annotations?.[ANNOTATION.unitUid] === unit.uid);

  const observed = readVolumeGrants(objectsOf(request.children, "ConfigMap.v1"));
  const kept = observed.filter(({ body }) => isStanding(body) || hasPod(body));
  const waiting = claims.filter(
    (claim) =>
      claim.asks.storages.includes(name) &&
      !heldBy(claim) &&
      !kept.some(({ body }) => body.unit.uid === claim.unit.uid && isStanding(body)),
  );

  // A grant that was deleted by hand, or with an earlier storage of this name, comes back from its holder's claim.
  const held = claims.flatMap((claim) => heldBy(claim) ?? []);
  const inUse = observed.length + held.length + holderPods.length > 0;
  const served = !terms.open || (terms.exclusive && inUse) ? [] : waiting.slice(0, terms.exclusive ? 1 : undefined);
  const { exclusive, preferNode } = terms;
  const fresh = served.map((claim) =>
    withId({ unit: claim.unit, ticket: ticketOf(claim), storage: name, exclusive, preferNode }),
  );

  const contended = exclusive && waiting.length > 0 ? { [ANNOTATION.contended]: "true" } : undefined;
  const grants = kept.map((mail) => keptLetter(mail, contended));
  const names = new Set(observed.map(({ object }) => object.metadata.name));
  for (const grant of [...held, ...fresh]) {
    if (!names.has(volumeGrantName(grant))) grants.push(grantLetter(grant));
    names.add(volumeGrantName(grant));
  }

  const holders = [...kept.map(({ body }) => body), ...held].map(({ unit }) => unit.name);
  const podOwners = holderPods.flatMap((pod) => pod.metadata.labels?.[LABEL.unit] ?? []);
  return {
    grants,
    holders: [...new Set([...holders, ...podOwners])].sort(compareText),
    waiting: waiting.map(({ unit }) => unit.name),
    holderPods,
  };
}
