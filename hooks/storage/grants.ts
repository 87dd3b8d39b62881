import { type Claim, epochsOf, isValid, readClaims } from "../grants/claim.ts";
import { grantConfigMap, keptGrant, readVolumeGrants, type VolumeGrant, withId } from "../grants/grant.ts";
import { compareText, isFinished } from "../kube/diagnosis.ts";
import { ANNOTATION, LABEL, volumeRoute } from "../kube/labels.ts";
import type { ConfigMap, Pod } from "../kube/objects.ts";
import { objectsOf, type Parent, type RelatedRule, type SyncRequest } from "../kube/protocol.ts";

interface VolumeTerms {
  /** Whether new grants may be made. Those that exist are kept either way. */
  open: boolean;
  exclusive: boolean;
  preferNode?: string;
}

export interface VolumeUsers {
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
export function grantVolume(storage: Parent, request: SyncRequest, terms: VolumeTerms): VolumeUsers {
  const { name, namespace } = storage.metadata;
  const route = volumeRoute(name);
  const claims = readClaims(objectsOf(request.related, "ConfigMap.v1")).filter(
    ({ unit }) => unit.namespace === namespace,
  );
  const holderPods = objectsOf(request.related, "Pod.v1").filter(
    (pod) => pod.metadata.namespace === namespace && pod.metadata.labels?.[route] === "unit" && !isFinished(pod),
  );
  const heldBy = (claim: Claim | undefined): VolumeGrant | undefined =>
    claim?.allocation.volumes.find((grant) => grant.storage === name);
  const claimOf = ({ unit }: VolumeGrant): Claim | undefined => claims.find((claim) => claim.unit.uid === unit.uid);
  const isStillValid = (grant: VolumeGrant): boolean => isValid(grant, claimOf(grant), heldBy(claimOf(grant)));
  const hasPod = ({ unit }: VolumeGrant): boolean =>
    holderPods.some((pod) => pod.metadata.annotations?.[ANNOTATION.unitUid] === unit.uid);

  const observed = readVolumeGrants(objectsOf(request.children, "ConfigMap.v1"));
  const kept = observed.filter(({ body }) => isStillValid(body) || hasPod(body));
  const waiting = claims.filter(
    (claim) =>
      claim.asks.storages.includes(name) &&
      !heldBy(claim) &&
      !kept.some(({ body }) => body.unit.uid === claim.unit.uid && isStillValid(body)),
  );

  // A grant that was deleted by hand, or with an earlier storage of this name, comes back from its holder's claim.
  const held = claims.flatMap((claim) => heldBy(claim) ?? []);
  const inUse = observed.length + held.length + holderPods.length > 0;
  const { open, exclusive, preferNode } = terms;
  const served = !open || (exclusive && inUse) ? [] : waiting.slice(0, exclusive ? 1 : undefined);
  const fresh = served.map((claim) =>
    withId({ unit: claim.unit, epochs: epochsOf(claim), storage: name, exclusive, preferNode }),
  );

  const contended = exclusive && waiting.length > 0 ? { [ANNOTATION.contended]: "true" } : undefined;
  const grants = kept.map((stored) => keptGrant(stored, contended));
  const names = new Set(observed.map(({ object }) => object.metadata.name));
  for (const grant of [...held, ...fresh].map(grantConfigMap)) {
    if (!names.has(grant.metadata.name)) grants.push(grant);
    names.add(grant.metadata.name);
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
