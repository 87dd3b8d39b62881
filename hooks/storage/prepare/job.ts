import type { GPUStorage } from "../../api/storage.ts";
import { echo } from "../../kube/echo.ts";
import { volumeRoute } from "../../kube/labels.ts";
import { childName, digest } from "../../kube/names.ts";
import type { Container, Job, PodSpec, VolumeMount } from "../../kube/objects.ts";
import { compareQuantities } from "../../kube/quantity.ts";
import { GPUS_OFF, ISOLATED_POD, podSecurity, userImageSecurity } from "../../kube/security.ts";
import type { Settings } from "../../kube/settings.ts";
import { anywhere, nodeAffinityFor, unlessEmpty } from "../../kube/workload.ts";
import { childMetadata, helperLabels, helperSelector, STORAGE_ANNOTATION } from "../labels.ts";
import type { Placement } from "../placement.ts";
import { COPY_SCRIPT, SHARE_SCRIPT } from "./scripts.ts";

type Prepare = NonNullable<GPUStorage["spec"]["prepare"]>;

/** One run of a prepare, as the spec asks for it now. */
export interface Attempt {
  prepare: Prepare;
  digest: string;
  pvcUid: string;
  placement: Placement;
}

const WORKSPACE = { name: "workspace", mountPath: "/workspace" };
const SOURCE = { name: "source", mountPath: "/source", readOnly: true };
const MEMORY_REQUEST = "128Mi";

export const jobName = (storage: GPUStorage, attempt: Attempt): string =>
  childName("storage-prepare", storage.metadata.name, attempt.digest);

/** Created suspended: it runs only once the PVC names it, so no stale answer can start a second one. */
export function prepareJob(storage: GPUStorage, attempt: Attempt, settings: Settings): Job {
  const { name } = storage.metadata;
  const source = attempt.prepare.fromStorageName;
  return {
    apiVersion: "batch/v1",
    kind: "Job",
    metadata: {
      ...childMetadata(storage, jobName(storage, attempt)),
      annotations: {
        [STORAGE_ANNOTATION.digest]: attempt.digest,
        [STORAGE_ANNOTATION.pvcUid]: attempt.pvcUid,
        [STORAGE_ANNOTATION.placement]: digest(attempt.placement),
      },
    },
    spec: {
      suspend: true,
      backoffLimit: 0,
      template: {
        metadata: {
          labels: { ...helperLabels(name, "prepare"), ...(source && { [volumeRoute(source)]: "helper" }) },
          annotations: {
            "kubectl.kubernetes.io/default-container": "prepare",
            "cluster-autoscaler.kubernetes.io/safe-to-evict": "false",
          },
        },
        spec: preparePod(name, attempt, settings),
      },
    },
  };
}

function preparePod(storage: string, { prepare, placement }: Attempt, settings: Settings): PodSpec {
  const source = prepare.fromStorageName;
  // Our view of pods may lag, and the scheduler's does not.
  const alone = anywhere(helperSelector(storage, "prepare"));
  return {
    ...ISOLATED_POD,
    restartPolicy: "Never",
    terminationGracePeriodSeconds: 5,
    securityContext: podSecurity(true),
    nodeSelector: placement.nodeSelector,
    tolerations: placement.tolerations,
    affinity: {
      nodeAffinity: placement.node ? nodeAffinityFor(placement.node) : undefined,
      podAntiAffinity: { requiredDuringSchedulingIgnoredDuringExecution: [alone] },
    },
    imagePullSecrets: unlessEmpty(prepare.imagePullSecrets),
    ...(source
      ? { containers: [script(container("prepare", [SOURCE, WORKSPACE], prepare), COPY_SCRIPT, settings)] }
      : {
          initContainers: [fromImage(prepare)],
          containers: [script(container("share", [WORKSPACE], prepare), SHARE_SCRIPT, settings)],
        }),
    volumes: [
      { name: WORKSPACE.name, persistentVolumeClaim: { claimName: storage } },
      ...(source ? [{ name: SOURCE.name, persistentVolumeClaim: { claimName: source, readOnly: true } }] : []),
    ],
  };
}

const fromImage = (prepare: Prepare): Container => ({
  ...container("prepare", [WORKSPACE], prepare),
  image: prepare.fromImage,
  command: unlessEmpty(prepare.command),
  args: unlessEmpty(prepare.args),
  securityContext: userImageSecurity(),
});

/** Runs as root, which alone can read every user's files and keep their owners. */
const script = (base: Container, text: string, settings: Settings): Container => ({
  ...base,
  image: settings.busyboxImage,
  command: ["sh", "-c", text, base.name, ...(base.volumeMounts ?? []).map(({ mountPath }) => mountPath)],
  env: [GPUS_OFF],
  securityContext: {
    runAsUser: 0,
    allowPrivilegeEscalation: false,
    readOnlyRootFilesystem: true,
    capabilities: { drop: ["ALL"], add: ["CHOWN", "DAC_OVERRIDE", "FOWNER", "FSETID"] },
  },
});

const container = (name: string, volumeMounts: VolumeMount[], { envs, memory = "2Gi" }: Prepare): Container => ({
  name,
  env: [...envs, GPUS_OFF],
  resources: {
    requests: { cpu: "100m", memory: compareQuantities(memory, MEMORY_REQUEST) < 0 ? memory : MEMORY_REQUEST },
    limits: { cpu: "1", memory },
  },
  terminationMessagePolicy: "FallbackToLogsOnError",
  volumeMounts,
});

export const resumed = (job: Job): Job => amended(job, { suspend: false }, {});

/** Ends a Job for good. Unlike a deletion, this is refused if the Job has just succeeded without our seeing it. */
export const stopped = (job: Job): Job =>
  amended(job, { activeDeadlineSeconds: 1 }, { [STORAGE_ANNOTATION.stopped]: "true" });

export const wasStopped = (job: Job): boolean => job.metadata.annotations?.[STORAGE_ANNOTATION.stopped] !== undefined;

function amended(job: Job, change: Partial<Job["spec"]>, annotations: Record<string, string>): Job {
  const applied = echo(job);
  return {
    ...applied,
    metadata: { ...applied.metadata, annotations: { ...applied.metadata.annotations, ...annotations } },
    // The template cannot change, and admission may have made it differ from the one that we sent.
    spec: { ...applied.spec, ...change, template: job.spec?.template ?? {} },
  };
}
