import { API_VERSION } from "../api/group.ts";
import { parseStorage } from "../api/parse.ts";
import type { GPUStorage } from "../api/storage.ts";
import { oldestFirst } from "../kube/diagnosis.ts";
import { ANNOTATION, LABEL, volumeRoute } from "../kube/labels.ts";
import { accessorName, digest } from "../kube/names.ts";
import type { Deployment, Job, Pod, StorageClass } from "../kube/objects.ts";
import { objectNamed, objectsOf, type Parent, type RelatedRule, type SyncRequest } from "../kube/protocol.ts";
import { volumeRules } from "./grants.ts";
import { isHelper } from "./labels.ts";
import { placementFor } from "./placement.ts";
import { dataSourceOf, type Origin, observeOrigin } from "./prepare/data-source.ts";
import type { Attempt } from "./prepare/job.ts";
import { observeSource, type Source } from "./prepare/source.ts";
import { observeVolume, type Volume } from "./volume/observe.ts";
import { isFilled, type Progress, progressOf } from "./volume/progress.ts";

export interface Seen {
  storage: GPUStorage;
  volume: Volume;
  classes: StorageClass[];
  storageClass: StorageClass | undefined;
  progress: Progress | undefined;
  /** The volume is there, and no prepare is left to do. */
  filled: boolean;
  attempt: Attempt | undefined;
  source: Source;
  origin: Origin;
  jobs: Job[];
  preparePods: Pod[];
  accessorDeployment: Deployment | undefined;
  accessorPods: Pod[];
  /** The pods of other storages that copy this one. */
  readerPods: Pod[];
}

export function relatedRules(storage: Parent): RelatedRule[] {
  const parsed = parseStorage(storage);
  const prepare = parsed.ok ? parsed.value.spec.prepare : undefined;
  const source = prepare?.fromStorageName;
  const { namespace, name } = storage.metadata;
  const rules: RelatedRule[] = [
    ...volumeRules(storage),
    // By name, because a PVC that is not ours would otherwise be invisible.
    { apiVersion: "v1", resource: "persistentvolumeclaims", namespace, names: source ? [name, source] : [name] },
    { apiVersion: "storage.k8s.io/v1", resource: "storageclasses" },
  ];
  if (dataSourceOf(prepare)) rules.push({ apiVersion: "storage.k8s.io/v1", resource: "csidrivers" });
  if (!source) return rules;
  return [
    ...rules,
    // All of them, because a cycle of copies may lead through any.
    { apiVersion: API_VERSION, resource: "gpustorages", namespace },
    {
      apiVersion: "v1",
      resource: "pods",
      namespace,
      labelSelector: { matchLabels: { [volumeRoute(source)]: "unit" } },
    },
  ];
}

export function observeStorage(storage: GPUStorage, request: SyncRequest): Seen {
  const { namespace, name } = storage.metadata;
  const { prepare } = storage.spec;
  const volume = observeVolume(request);
  const { pvc } = volume;
  const progress = progressOf(pvc);
  // The Job of a clone does not read the source.
  const isCloned = pvc !== undefined && dataSourceOf(prepare) !== undefined;
  const source = observeSource(request, isCloned ? undefined : prepare?.fromStorageName);
  const classes = objectsOf(request.related, "StorageClass.storage.k8s.io/v1");
  const helpers = objectsOf(request.related, "Pod.v1")
    .filter(({ metadata }) => metadata.labels?.[volumeRoute(name)] === "helper")
    .toSorted(oldestFirst);
  return {
    storage,
    volume,
    classes,
    storageClass: classes.find(({ metadata }) => metadata.name === pvc?.spec?.storageClassName),
    progress,
    filled: pvc !== undefined && isFilled(progress),
    attempt: prepare && {
      prepare,
      digest: attemptDigest(storage),
      pvcUid: pvc?.metadata.uid ?? "",
      placement: placementFor(storage, source.holder),
    },
    source,
    origin: observeOrigin(storage, pvc, source, request),
    jobs: objectsOf(request.children, "Job.batch/v1").toSorted(oldestFirst),
    preparePods: helpers.filter((pod) => isHelper(pod, name, "prepare")),
    accessorDeployment: objectNamed(request.children, "Deployment.apps/v1", namespace, accessorName(name)),
    accessorPods: helpers.filter((pod) => isHelper(pod, name, "accessor")),
    readerPods: helpers.filter(({ metadata }) => metadata.labels?.[LABEL.storage] !== name),
  };
}

/** Empty lists are left out, so that a field which a later release adds does not retry every failed prepare. */
function attemptDigest({ spec, metadata }: GPUStorage): string {
  const stated = Object.entries(spec.prepare ?? {}).filter(([, value]) => !Array.isArray(value) || value.length > 0);
  return digest([Object.fromEntries(stated), metadata.annotations?.[ANNOTATION.recoveryNonce] ?? ""]);
}
