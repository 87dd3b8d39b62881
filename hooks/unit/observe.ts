import { API_VERSION } from "../api/group.ts";
import { type Asks, type Claim, readClaims } from "../grants/claim.ts";
import {
  compareTickets,
  type Grant,
  readSlotGrants,
  readVolumeGrants,
  type SlotGrant,
  type VolumeGrant,
} from "../grants/grant.ts";
import type { Mail } from "../grants/mail.ts";
import { isFinished, isLive, oldestFirst } from "../kube/diagnosis.ts";
import { echo } from "../kube/echo.ts";
import { ANNOTATION, LABEL } from "../kube/labels.ts";
import { unitWorkloadName } from "../kube/names.ts";
import type { ConfigMap, Deployment, Pod } from "../kube/objects.ts";
import { objectNamed, objectsOf, type Parent, type SyncRequest } from "../kube/protocol.ts";
import { withoutLapsed } from "./lapsed.ts";
import { type Ledger, readLedger } from "./ledger.ts";

export interface ObservedUnit {
  /** The Deployment as it is, and as we last asked for it. */
  deployment?: Deployment;
  applied?: Deployment;
  hasService: boolean;
  ledger: Ledger;
  claim?: Claim;
  /** What the claim asks for in the ledger's round, and the ledger does not hold yet. */
  openAsks: Asks;
  mail: ConfigMap[];
  /** This unit's grants, oldest first. */
  slotGrants: Mail<SlotGrant>[];
  volumeGrants: Mail<VolumeGrant>[];
  /** The workload's pods, oldest first. */
  pods: Pod[];
  guards: Pod[];
  brake?: Pod;
  storageNamed: (name: string) => Parent | undefined;
}

export const NO_ASKS: Asks = { storages: [] };

export function observeUnit({ parent, children, related }: SyncRequest): ObservedUnit {
  const { name, namespace, uid } = parent.metadata;
  const deployment = objectNamed(children, "Deployment.apps/v1", namespace, unitWorkloadName(name));
  // Admission guards a Deployment by its ledger. One without may be anybody's work, so nothing on it counts.
  const applied = deployment?.metadata.annotations?.[ANNOTATION.ledger] ? echo(deployment) : undefined;
  const claim = readClaims(objectsOf(children, "ConfigMap.v1")).find(({ unit }) => unit.uid === uid);
  const pods = objectsOf(related, "Pod.v1")
    .filter(({ metadata }) => metadata.namespace === namespace && metadata.labels?.[LABEL.unit] === name)
    .sort(oldestFirst);
  const ledger = withoutLapsed(readLedger(applied, claim?.holdings), claim, { deployment, pods });
  const mail = objectsOf(related, "ConfigMap.v1");
  const own = <Body extends Grant>(grants: Mail<Body>[]): Mail<Body>[] =>
    grants.filter(({ body }) => body.unit.uid === uid && body.unit.namespace === namespace).sort(firstWritten);

  return {
    deployment,
    applied,
    hasService: objectNamed(children, "Service.v1", namespace, unitWorkloadName(name)) !== undefined,
    ledger,
    claim,
    openAsks: openAsksOf(claim, ledger),
    mail,
    slotGrants: own(readSlotGrants(mail)),
    volumeGrants: own(readVolumeGrants(mail)),
    pods,
    guards: objectsOf(children, "Pod.v1").filter(({ metadata }) => metadata.labels?.[LABEL.guard] === name),
    brake: objectsOf(children, "Pod.v1").find(({ metadata }) => metadata.labels?.[LABEL.brake] === name),
    storageNamed: (storage) => objectNamed(related, `GPUStorage.${API_VERSION}`, namespace, storage),
  };
}

const firstWritten = ({ object: a }: Mail<Grant>, { object: b }: Mail<Grant>): number =>
  Number(a.metadata.resourceVersion) - Number(b.metadata.resourceVersion) || oldestFirst(a, b);

function openAsksOf(claim: Claim | undefined, { holdings }: Ledger): Asks {
  if (claim?.holdings.round !== holdings.round) return NO_ASKS;
  return {
    storages: claim.asks.storages.filter((name) => !holdings.volumes.some(({ storage }) => storage === name)),
    slot: holdings.slot ? undefined : claim.asks.slot,
  };
}

export const asksAnything = ({ storages, slot }: Asks): boolean => storages.length > 0 || slot !== undefined;

/** Whether a grant answers the unit's present ticket, so that its arbiter keeps it until the unit answers. */
export const isOnOffer = ({ ledger, claim }: ObservedUnit, grant: Grant): boolean =>
  compareTickets({ round: ledger.holdings.round, lapses: claim?.lapses ?? 0 }, grant.ticket) <= 0;

/** The pods of the ledger's latest launch. */
export const podsOfLaunch = (pods: Pod[], { launch, holdings }: Ledger): Pod[] =>
  pods.filter(
    ({ metadata: { annotations } }) =>
      annotations?.[ANNOTATION.launch] === String(launch) && annotations[ANNOTATION.grant] === holdings.slot?.id,
  );

/** A second witness before a pod is stopped: our view of pods may be old, but a write on an old Deployment fails. */
export const reportsReadyPod = ({ deployment }: ObservedUnit): boolean => Boolean(deployment?.status?.readyReplicas);

export const isPlaced = (pod: Pod): boolean => isLive(pod) && Boolean(pod.spec?.nodeName);

/** A pod that has been told to stop, and still has its GPU and volumes. */
export const isStopping = (pod: Pod): boolean => !isLive(pod) && !isFinished(pod) && Boolean(pod.spec?.nodeName);
