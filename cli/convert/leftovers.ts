import { isDeepStrictEqual } from "node:util";
import { isFields } from "../../hooks/kube/fields.ts";
import type { Field } from "./field.ts";

/** Values that change nothing when they are dropped: Kubernetes' defaults, and what every unit does anyway. */
const HARMLESS: Record<string, unknown[]> = {
  completionMode: ["NonIndexed"],
  completions: [1],
  dnsPolicy: ["ClusterFirst"],
  fsGroupChangePolicy: ["OnRootMismatch"],
  hostUsers: [true],
  minReadySeconds: [0],
  mountPropagation: ["None"],
  os: [{ name: "linux" }],
  parallelism: [1],
  persistentVolumeClaimRetentionPolicy: [{ whenDeleted: "Retain", whenScaled: "Retain" }],
  podManagementPolicy: ["OrderedReady", "Parallel"],
  podReplacementPolicy: ["Failed", "TerminatingOrFailed"],
  preemptionPolicy: ["PreemptLowerPriority"],
  priority: [0],
  procMount: ["Default"],
  progressDeadlineSeconds: [600],
  recursiveReadOnly: ["Disabled"],
  schedulerName: ["default-scheduler"],
  seccompProfile: [{ type: "RuntimeDefault" }],
  terminationMessagePath: ["/dev/termination-log"],
  terminationMessagePolicy: ["File", "FallbackToLogsOnError"],
  enableServiceLinks: [false],
  volumeMode: ["Filesystem"],
};

const ONE_POD = "a unit runs one pod; make a unit for each part of the work";
const BY_SERVICE =
  "a unit stays off the node's network; reach it through a Service, an Ingress or kubectl port-forward";
const NO_TERMINAL = "a unit has no terminal; use kubectl exec -it or spec.ssh, and a command that keeps running";
const NO_PRIVILEGE =
  "a unit is never privileged; the device plugin gives it its GPUs, and securityContext.capabilities adds the rest";
const AMONG_PODS = "a unit is placed by its node only; use nodeSelector or affinity.nodeAffinity";
const CLUSTER_DNS = "a unit uses the cluster's DNS; add the name there, or make a Service of the type ExternalName";
const OWN_NAME = "a unit's pod has no fixed name; reach it through a Service";
const CONFINED = "a unit has the container runtime's default confinement; keep the original if it needs another";
const BY_PLUGIN = "a unit takes its GPUs from a device plugin; set spec.gpu";

/** What to do instead, by the name of the field. */
const ADVICE: Record<string, string> = {
  activeDeadlineSeconds: "set spec.maxLifetime, which suspends the unit",
  allowPrivilegeEscalation: "a unit's processes cannot gain privileges, as by sudo; run as the user that you need",
  appArmorProfile: CONFINED,
  claims: BY_PLUGIN,
  completionMode: ONE_POD,
  completions: ONE_POD,
  dnsConfig: CLUSTER_DNS,
  dnsPolicy: CLUSTER_DNS,
  enableServiceLinks: "a unit gets no variables about Services; use their DNS names",
  hostAliases: CLUSTER_DNS,
  hostIP: BY_SERVICE,
  hostIPC: "a unit does not share the node's memory; set spec.shmSize to what PyTorch and NCCL need",
  hostname: OWN_NAME,
  hostNetwork: BY_SERVICE,
  hostPID: "a unit does not see the node's processes; keep that part as a plain pod",
  hostPort: BY_SERVICE,
  lifecycle: "only the workload has lifecycle hooks; put this in the container's command",
  minReadySeconds: "a unit is Ready as soon as its pod is; raise the readinessProbe's successThreshold",
  nodeName: "a unit goes through the scheduler; use nodeSelector with kubernetes.io/hostname",
  ownerReferences: "what owned the original does not own this; change that owner so that it stops making the original",
  parallelism: ONE_POD,
  paused: "a unit takes every change at once; to stop it, set spec.suspend",
  podAffinity: AMONG_PODS,
  podAntiAffinity: AMONG_PODS,
  podFailurePolicy: "a run counts every failure but an eviction; set backoffLimit",
  priorityClassName: "units have no priority of their own; a pool of their own keeps GPUs for the important ones",
  privileged: NO_PRIVILEGE,
  progressDeadlineSeconds: "a unit has no deadline for starting; bound it with a startupProbe",
  readOnlyRootFilesystem: "a unit's root file system is writable; with runAsUser, the image's permissions protect it",
  resourceClaims: BY_PLUGIN,
  runAsNonRoot: "set spec.runAsUser to the image's user, which implies it",
  schedulerName: "a unit uses the default scheduler; for a queue, take it from a pool with --spec-name",
  seccompProfile: CONFINED,
  seLinuxOptions: CONFINED,
  serviceName: OWN_NAME,
  stdin: NO_TERMINAL,
  subdomain: OWN_NAME,
  topologySpreadConstraints: AMONG_PODS,
  ttlSecondsAfterFinished: "a run that has ended holds no GPU; delete the unit when you no longer need its logs",
  tty: NO_TERMINAL,
  volumeDevices: "a unit mounts file systems only; use a PVC with volumeMode Filesystem",
};

const OTHERWISE = "there is no such field here; check its spelling, or keep the original if you need it";

/** Maps that only group other fields, each of which gets its own advice. */
const GROUPS = new Set(["securityContext", "affinity", "resources", "limits", "requests", "metadata"]);

const lookUp = <Value>(table: Record<string, Value>, key: string): Value | undefined =>
  Object.hasOwn(table, key) ? table[key] : undefined;

function saysNothing({ key, value }: Field): boolean {
  if (lookUp(HARMLESS, key)?.some((harmless) => isDeepStrictEqual(harmless, value))) return true;
  if (typeof value === "object") return Object.keys(value ?? {}).length === 0;
  return value === "" || (value === false && key !== "hostUsers");
}

/** Warns of every part of a converted object that was not used. */
export function warnOfLeftovers(field: Field): void {
  if (field.isUsed || saysNothing(field)) return;
  const { key, value } = field;
  if (isFields(value) && (field.isPartlyUsed || GROUPS.has(key))) field.fields().forEach(warnOfLeftovers);
  else if (Array.isArray(value) && field.isPartlyUsed) field.items().forEach(warnOfLeftovers);
  else field.drop(lookUp(ADVICE, key) ?? OTHERWISE);
}
