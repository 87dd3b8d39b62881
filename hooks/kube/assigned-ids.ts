import type { Container, Deployment, KubeObject, Pod, PodSecurityContext, PodSpec } from "./objects.ts";
import { ROOT_CAPABILITIES, UNPRIVILEGED_USER, VOLUME_GROUP } from "./security.ts";

// For --pod-ids assigned. OpenShift gives each namespace a range of ids, and refuses a pod that states any other.

/** The ids that we choose. Any other is the user's, and stays. */
const OUR_IDS: unknown[] = [0, VOLUME_GROUP, UNPRIVILEGED_USER];
const ID_FIELDS = ["runAsUser", "runAsGroup", "fsGroup"];

const withoutIds = <Context extends object>(context: Context): Context =>
  Object.fromEntries(
    Object.entries(context).filter(([field, value]) => !(ID_FIELDS.includes(field) && OUR_IDS.includes(value))),
  ) as Context;

function container(original: Container): Container {
  if (!original.securityContext) return original;
  const { capabilities, ...rest } = withoutIds(original.securityContext);
  // They are for root, which such a pod never is.
  const add = capabilities?.add?.filter((name) => !ROOT_CAPABILITIES.includes(name));
  const kept = capabilities && { capabilities: { ...capabilities, add: add?.length ? add : undefined } };
  return { ...original, securityContext: { ...rest, ...kept } };
}

const podSpec = (spec: PodSpec): PodSpec => ({
  ...spec,
  securityContext: spec.securityContext && withoutIds<PodSecurityContext>(spec.securityContext),
  initContainers: spec.initContainers?.map(container),
  containers: spec.containers.map(container),
});

/** The object, with the ids of its pods left to admission. */
export function withAssignedIds(object: KubeObject): KubeObject {
  const { spec: pod } = object as Pod;
  if (object.kind === "Pod" && pod) return { ...object, spec: podSpec(pod) } as Pod;
  const { spec } = object as Deployment;
  if (!spec?.template?.spec) return object;
  const template = { ...spec.template, spec: podSpec(spec.template.spec) };
  return { ...object, spec: { ...spec, template } } as Deployment;
}
