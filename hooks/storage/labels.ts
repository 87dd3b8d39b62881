import { GROUP } from "../api/group.ts";
import { LABEL, volumeRoute } from "../kube/labels.ts";
import type { KubeObject } from "../kube/objects.ts";

/** Metacontroller adopts an ownerless object on which this label holds a parent's UID. */
export const OWNER_LABEL = "controller-uid";

/** Admission refuses to delete a PVC on which this is "true". */
export const PROTECTED_LABEL = `${GROUP}/protected`;

const COMPONENT_LABEL = "app.kubernetes.io/component";

export const STORAGE_ANNOTATION = {
  /** On the PVC: how far its prepare has come. */
  progress: `${GROUP}/prepare`,
  /** On a Job: a digest of the prepare and the nonce that it runs for. */
  digest: `${GROUP}/prepare-digest`,
  /** On a Job: the UID of the PVC that it was made for. */
  pvcUid: `${GROUP}/claim-uid`,
  /** On a Job: a digest of where its pod may run. */
  placement: `${GROUP}/placement`,
} as const;

type Helper = "prepare" | "accessor";

export const childMetadata = (
  storage: KubeObject,
  name: string,
  labels?: Record<string, string>,
): KubeObject["metadata"] => ({
  name,
  namespace: storage.metadata.namespace,
  labels: { [LABEL.storage]: storage.metadata.name, ...labels },
});

export const helperSelector = (storage: string, helper: Helper): Record<string, string> => ({
  [LABEL.storage]: storage,
  [COMPONENT_LABEL]: helper,
});

export const helperLabels = (storage: string, helper: Helper): Record<string, string> => ({
  ...helperSelector(storage, helper),
  [volumeRoute(storage)]: "helper",
});

export const isHelper = (pod: KubeObject, storage: string, helper: Helper): boolean =>
  Object.entries(helperSelector(storage, helper)).every(([key, value]) => pod.metadata.labels?.[key] === value);
