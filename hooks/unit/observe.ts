import { API_VERSION } from "../api/group.ts";
import type { GPUUnit } from "../api/unit.ts";
import { type Allocation, type Asks, type Claim, readClaims } from "../grants/claim.ts";
import { type PoolRef, type Stored, samePool } from "../grants/config-map.ts";
import { type Grant, readSlotGrants, readVolumeGrants, type SlotGrant, type VolumeGrant } from "../grants/grant.ts";
import { type Notice, readNotices } from "../grants/notice.ts";
import { type Offer, readOffers } from "../grants/offer.ts";
import { isFinished, isLive, oldestFirst } from "../kube/diagnosis.ts";
import { echo } from "../kube/echo.ts";
import { ANNOTATION, LABEL } from "../kube/labels.ts";
import { unitWorkloadName } from "../kube/names.ts";
import type { ConfigMap, Deployment, Job, Pod } from "../kube/objects.ts";
import {
  type HookContext,
  type ObjectMap,
  objectNamed,
  objectsOf,
  type Parent,
  type SyncRequest,
} from "../kube/protocol.ts";
import { conditionOf, isCurrent, isTime } from "../kube/status.ts";
import { withoutAbandoned } from "./allocation/abandoned.ts";
import { isLaunched, type Ledger, readLedger } from "./allocation/ledger.ts";

export interface ObservedUnit {
  /** The Deployment as it is, and as we last asked for it. */
  deployment?: Deployment;
  applied?: Deployment;
  jobs: Job[];
  hasService: boolean;
  ledger: Ledger;
  /** The allocation as it is stored. A decision starts from a `ledger` that also has what has happened since. */
  recorded: Allocation;
  claim?: Claim;
  /** What the claim asks for in the ledger's epoch, and the ledger does not hold yet. */
  openAsks: Asks;
  /** Its grants, and every offer that may serve it. */
  configMaps: ConfigMap[];
  /** This unit's grants, oldest first. */
  slotGrants: Stored<SlotGrant>[];
  volumeGrants: Stored<VolumeGrant>[];
  /** What its pool has to say about the slot that it holds, or else about its claim. */
  notices: Stored<Notice>[];
  /** The workload's pods, oldest first. */
  pods: Pod[];
  guards: Pod[];
  brake?: Pod;
  storageNamed: (name: string) => Parent | undefined;
  related: ObjectMap;
  /** The parsed spec has the default in its place. */
  statedGpuResource?: string;
  /** The status says that a write to the Deployment has not taken effect. This only ever serves as a timer. */
  syncFailed: boolean;
  /** Whether the status says Ready, and since when. This too is only a timer. */
  wasReady: boolean;
  readyChangedAt?: string;
}

/** All that a decision may depend on. */
export interface Seen extends ObservedUnit, HookContext {
  unit: GPUUnit;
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
  const ledger = withoutAbandoned(readLedger(applied, claim?.allocation), claim, { deployment, pods });
  const { slot } = ledger.allocation;
  const ready = conditionOf(parent, "Ready");
  const configMaps = objectsOf(related, "ConfigMap.v1");
  const own = <Body extends Grant>(grants: Stored<Body>[]): Stored<Body>[] =>
    grants.filter(({ body }) => body.unit.uid === uid && body.unit.namespace === namespace).sort(firstWritten);

  return {
    deployment,
    applied,
    jobs: objectsOf(children, "Job.batch/v1").sort(oldestFirst),
    hasService: objectNamed(children, "Service.v1", namespace, unitWorkloadName(name)) !== undefined,
    ledger,
    recorded: ledger.allocation,
    claim,
    openAsks: openAsksOf(claim, ledger),
    configMaps,
    slotGrants: own(readSlotGrants(configMaps)),
    volumeGrants: own(readVolumeGrants(configMaps)),
    notices: readNotices(configMaps).filter(
      ({ body, owner }) =>
        body.unit.uid === uid && body.grant === slot?.id && samePool(owner, (slot ?? claim?.asks.slot)?.pool),
    ),
    pods,
    guards: objectsOf(children, "Pod.v1").filter(({ metadata }) => metadata.labels?.[LABEL.guard] === name),
    brake: objectsOf(children, "Pod.v1").find(({ metadata }) => metadata.labels?.[LABEL.brake] === name),
    storageNamed: (storage) => objectNamed(related, `GPUStorage.${API_VERSION}`, namespace, storage),
    related,
    statedGpuResource: (parent.spec as { gpuResource?: string } | null | undefined)?.gpuResource,
    syncFailed: isCurrent(parent) && ready?.reason === "DeploymentSyncFailed",
    wasReady: ready?.status === "True",
    readyChangedAt: isTime(ready?.lastTransitionTime) ? ready.lastTransitionTime : undefined,
  };
}

const firstWritten = ({ object: a }: Stored<Grant>, { object: b }: Stored<Grant>): number =>
  Number(a.metadata.resourceVersion) - Number(b.metadata.resourceVersion) || oldestFirst(a, b);

function openAsksOf(claim: Claim | undefined, { allocation }: Ledger): Asks {
  if (claim?.allocation.epoch !== allocation.epoch) return NO_ASKS;
  return {
    storages: claim.asks.storages.filter((name) => !allocation.volumes.some(({ storage }) => storage === name)),
    slot: allocation.slot ? undefined : claim.asks.slot,
  };
}

export const asksAnything = ({ storages, slot }: Asks): boolean => storages.length > 0 || slot !== undefined;

/** The pods of the ledger's latest launch. */
export const podsOfLaunch = (pods: Pod[], { launch, allocation }: Ledger): Pod[] =>
  pods.filter(
    ({ metadata: { annotations } }) =>
      annotations?.[ANNOTATION.launch] === String(launch) && annotations[ANNOTATION.grant] === allocation.slot?.id,
  );

/** The Job that the ledger names. */
export const jobOfRun = ({ jobs, ledger }: ObservedUnit): Job | undefined =>
  jobs.find(({ metadata }) => metadata.uid === ledger.allocation.run?.jobUid);

/** A pod that has been told to stop, and still has its GPU and volumes. */
export const isStopping = (pod: Pod): boolean => !isLive(pod) && !isFinished(pod) && Boolean(pod.spec?.nodeName);

/** The pods of the unit's latest launch that a kubelet ended with a reason of its own, oldest first. */
export const rejectedPods = ({ pods, ledger }: ObservedUnit): Pod[] =>
  podsOfLaunch(pods, ledger).filter(({ status }) => status?.phase === "Failed" && status.reason);

export const noticeOf = ({ notices }: ObservedUnit, ...reasons: Notice["reason"][]): Stored<Notice> | undefined =>
  notices.find(({ body }) => reasons.includes(body.reason));

/** The live pod of the ledger's latest launch. */
export const currentPod = (pods: Pod[], ledger: Ledger): Pod | undefined =>
  isLaunched(ledger) ? podsOfLaunch(pods, ledger).findLast(isLive) : undefined;

export const offerOf = ({ configMaps, unit, settings }: Seen, pool: PoolRef | undefined): Offer | undefined =>
  pool && readOffers(configMaps, unit.metadata.namespace, settings).find((offer) => samePool(offer.pool, pool));
