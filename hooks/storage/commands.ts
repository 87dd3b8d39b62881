import { ANNOTATION, LABEL } from "../kube/labels.ts";
import type { KubeObject } from "../kube/objects.ts";
import type { Parent } from "../kube/protocol.ts";
import { OWNER_LABEL } from "./labels.ts";

// The lines that status messages offer, ready to paste.

const labelCommand = ({ metadata }: KubeObject, label: string): string =>
  `kubectl label pvc ${metadata.name} -n ${metadata.namespace} --overwrite ${label}`;

export const borrowCommand = (storage: Parent): string =>
  labelCommand(storage, `${LABEL.storage}=${storage.metadata.name}`);

export const adoptCommand = (storage: Parent): string =>
  labelCommand(storage, `${OWNER_LABEL}=${storage.metadata.uid}`);

export const releaseCommand = (pvc: KubeObject): string => labelCommand(pvc, `${OWNER_LABEL}-`);

export const recoverCommand = ({ metadata }: Parent): string =>
  `kubectl annotate gpustorage ${metadata.name} -n ${metadata.namespace} --overwrite ${ANNOTATION.recoveryNonce}=$(date +%s)`;

export const describeCommand = ({ metadata }: KubeObject, kind: string): string =>
  `kubectl describe ${kind} ${metadata.name} -n ${metadata.namespace}`;
