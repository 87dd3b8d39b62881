import type { ConfigMap, Deployment, Job, PersistentVolumeClaim, Pod } from "../../hooks/kube/objects.ts";
import { compareQuantities } from "../../hooks/kube/quantity.ts";
import { selects } from "../../hooks/kube/selectors.ts";
import { sameJson } from "./json.ts";
import type { Stored } from "./kinds.ts";
import type { ObjectIndex } from "./object-index.ts";

const DNS_SUBDOMAIN = /^[a-z0-9]([-a-z0-9.]{0,251}[a-z0-9])?$/;
const SERVICE_NAME = /^[a-z]([-a-z0-9]{0,61}[a-z0-9])?$/;
const LABEL_VALUE = /^([a-z0-9]([-\w.]{0,61}[a-z0-9])?)?$/i;

/** The part of the API server's validation that a hook's mistake is likely to meet. */
export function invalidObject(object: Stored): string | undefined {
  const { name, labels } = object.metadata;
  if (!(object.kind === "Service" ? SERVICE_NAME : DNS_SUBDOMAIN).test(name)) return "metadata.name: not a DNS name";
  for (const key in labels) {
    if (!LABEL_VALUE.test(labels[key] ?? "")) return `metadata.labels: ${key} has no valid label value`;
  }
  const deployment = object.kind === "Deployment" && (object as Deployment).spec;
  if (deployment && !selects(deployment.selector, deployment.template.metadata?.labels)) {
    return "spec.template.metadata.labels: `selector` does not match template `labels`";
  }
  return undefined;
}

export function invalidChange(object: Stored, before: Stored, cluster: ObjectIndex): string | undefined {
  const changed = <Object>(part: (object: Object) => unknown): boolean =>
    !sameJson(part(object as Object), part(before as Object));
  switch (object.kind) {
    case "ConfigMap":
    case "Secret":
      return (before as ConfigMap).immutable && changed<ConfigMap>(({ data, immutable }) => [data, immutable])
        ? "data: Forbidden: field is immutable when `immutable` is set"
        : undefined;
    case "Deployment":
      return changed<Deployment>(({ spec }) => spec?.selector) ? "spec.selector: field is immutable" : undefined;
    case "Job":
      return changed<Job>(({ spec }) => spec?.template) ? "spec.template: field is immutable" : undefined;
    case "Pod":
      return changed<Pod>(({ spec }) => spec) ? "spec: Forbidden: pod updates may not change fields" : undefined;
    case "PersistentVolumeClaim":
      return changed<PersistentVolumeClaim>(({ spec }) => ({ ...spec, resources: undefined }))
        ? "spec: Forbidden: spec is immutable after creation except resources.requests for bound claims"
        : invalidResize(object as PersistentVolumeClaim, before as PersistentVolumeClaim, cluster);
    default:
      return undefined;
  }
}

export const requestedSize = (claim: PersistentVolumeClaim): string => claim.spec?.resources?.requests?.storage ?? "0";

function invalidResize(
  claim: PersistentVolumeClaim,
  before: PersistentVolumeClaim,
  cluster: ObjectIndex,
): string | undefined {
  const growth = compareQuantities(requestedSize(claim), requestedSize(before));
  if (growth === 0) return undefined;
  if (before.status?.phase !== "Bound") return "spec: Forbidden: only a bound claim can be resized";
  if (growth < 0) {
    const aboveCapacity = compareQuantities(requestedSize(claim), before.status.capacity?.storage ?? "0") > 0;
    return aboveCapacity ? undefined : "spec.resources.requests.storage: field can not be less than status.capacity";
  }
  return cluster.get("StorageClass", claim.spec?.storageClassName ?? "")?.allowVolumeExpansion
    ? undefined
    : "only dynamically provisioned pvc can be resized and the storageclass that provisions the pvc must support resize";
}
