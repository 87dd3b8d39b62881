import type { GPUStorage } from "../../api/storage.ts";
import { volumeRoute } from "../../kube/labels.ts";
import { childName, digest } from "../../kube/names.ts";
import type { Container, Job, PodSpec, VolumeMount } from "../../kube/objects.ts";
import { onceJob } from "../../kube/once.ts";
import { NO_CONSOLIDATION, outsideMesh } from "../../kube/opt-outs.ts";
import { compareQuantities } from "../../kube/quantity.ts";
import {
  GPUS_OFF,
  ISOLATED_POD,
  podSecurity,
  runAs,
  UNPRIVILEGED_USER,
  userImageSecurity,
} from "../../kube/security.ts";
import type { Settings } from "../../kube/settings.ts";
import { anywhere, nodeAffinityFor, unlessEmpty } from "../../kube/workload.ts";
import { childMetadata, helperLabels, helperSelector, STORAGE_ANNOTATION } from "../labels.ts";
import type { Placement } from "../placement.ts";
import { dataSourceOf } from "./data-source.ts";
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

export function prepareJob(storage: GPUStorage, attempt: Attempt, settings: Settings): Job {
  const { name } = storage.metadata;
  const source = filesSourceOf(attempt.prepare);
  const annotations = {
    [STORAGE_ANNOTATION.digest]: attempt.digest,
    [STORAGE_ANNOTATION.pvcUid]: attempt.pvcUid,
    [STORAGE_ANNOTATION.placement]: digest(attempt.placement),
  };
  const metadata = outsideMesh({
    labels: { ...helperLabels(name, "prepare"), ...(source && { [volumeRoute(source)]: "helper" }) },
    annotations: { "kubectl.kubernetes.io/default-container": "prepare", ...NO_CONSOLIDATION },
  });
  const template = { metadata, spec: preparePod(name, attempt, settings) };
  return onceJob(
    { ...childMetadata(storage, jobName(storage, attempt)), annotations },
    template,
    attempt.prepare.retries ?? 0,
  );
}

function preparePod(storage: string, { prepare, placement }: Attempt, settings: Settings): PodSpec {
  const source = filesSourceOf(prepare);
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
    ...containersFor(prepare, settings),
    volumes: [
      { name: WORKSPACE.name, persistentVolumeClaim: { claimName: storage } },
      ...(source ? [{ name: SOURCE.name, persistentVolumeClaim: { claimName: source, readOnly: true } }] : []),
    ],
  };
}

const filesSourceOf = (prepare: Prepare): string | undefined =>
  dataSourceOf(prepare) ? undefined : prepare.fromStorageName;

function containersFor(prepare: Prepare, settings: Settings): Pick<PodSpec, "initContainers" | "containers"> {
  if (dataSourceOf(prepare)) {
    const mount = { image: settings.busyboxImage, command: ["true"], securityContext: runAs(UNPRIVILEGED_USER) };
    return { containers: [{ ...container("prepare", [WORKSPACE], prepare), ...mount }] };
  }
  if (prepare.fromStorageName) {
    return { containers: [script(container("prepare", [SOURCE, WORKSPACE], prepare), COPY_SCRIPT, settings)] };
  }
  return {
    initContainers: [fromImage(prepare)],
    containers: [script(container("share", [WORKSPACE], prepare), SHARE_SCRIPT, settings)],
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

function container(name: string, volumeMounts: VolumeMount[], prepare: Prepare): Container {
  const { cpu, memory, ephemeralStorage } = prepare.resources ?? {};
  const limit = memory ?? prepare.memory ?? "2Gi";
  const request = compareQuantities(limit, MEMORY_REQUEST) < 0 ? limit : MEMORY_REQUEST;
  const scratch = ephemeralStorage ? { "ephemeral-storage": ephemeralStorage } : undefined;
  return {
    name,
    env: [...prepare.envs, GPUS_OFF],
    resources: {
      requests: { cpu: cpu ?? "100m", memory: memory ?? request, ...scratch },
      limits: { cpu: cpu ?? "1", memory: limit, ...scratch },
    },
    terminationMessagePolicy: "FallbackToLogsOnError",
    volumeMounts,
  };
}

/** The container whose exit ends a prepare's work. */
export const lastContainerOf = (job: Job): string =>
  job.spec?.template.spec?.containers.some(({ name }) => name === "share") ? "share" : "prepare";
