import { ownMetadata } from "../../hooks/api/metadata.ts";
import type { Fields } from "../../hooks/kube/fields.ts";
import { WORKER_CONTAINER } from "../../hooks/kube/names.ts";
import type { Claims } from "./claims.ts";
import { initContainersOf, templateOf } from "./containers.ts";
import { lifetimeOf } from "./controller.ts";
import { insteadOf, madeFrom, pick, type Sketch } from "./draft.ts";
import type { Field } from "./field.ts";
import { finish } from "./finish.ts";
import { warnOfLeftovers } from "./leftovers.ts";
import { isServerAnnotation, kindOf, labelsAndAnnotations, mapOf, skipBookkeeping } from "./objects.ts";
import { type Ports, portsOf } from "./ports.ts";
import { FROM_POOL, sizeOf } from "./size.ts";
import { convertVolumes } from "./volumes.ts";
import { asksForGpu, DEFAULT_CONTAINER, type Workload } from "./workload.ts";

/** A specName that no pool is likely to offer. */
const ON_DEMAND = "on-demand";

export interface UnitOptions {
  name: string;
  specName: string | undefined;
  claims: Claims;
  /** Whether the input gives rights to the default service account. */
  defaultAccountHasRights: boolean;
}

export interface ConvertedUnit {
  workload: Workload;
  name: string;
  unit: Fields;
  ports: Ports;
}

function podMetadataOf({ podMetadata, main }: Workload): Sketch {
  const allowed = (map: "labels" | "annotations"): Field[] =>
    podMetadata
      .get(map)
      .fields()
      .filter((field) => {
        const [issue] = ownMetadata.safeParse({ [map]: { [field.key]: "" } }).error?.issues ?? [];
        if (issue) field.drop(issue.message);
        return !issue && !isServerAnnotation(field.use());
      });
  const annotations = allowed("annotations").map((field) => {
    const namesWorker = field.key === DEFAULT_CONTAINER && field.text === main.get("name").text;
    return [field.key, namesWorker ? insteadOf(field, WORKER_CONTAINER) : field];
  });
  return madeFrom(podMetadata, { labels: mapOf(allowed("labels")), annotations: Object.fromEntries(annotations) });
}

/** A pod has a token unless it declines one; a unit has one only if it names an account. */
function serviceAccountOf({ pod }: Workload, hasTokenVolume: boolean, defaultHasRights: boolean): Sketch {
  const name = pod.get("serviceAccountName").use().or(pod.get("serviceAccount"));
  const automount = pod.get("automountServiceAccountToken").use();
  if (pod.get("serviceAccount").value === name.value) pod.get("serviceAccount").use();
  const isNamed = Boolean(name.value);
  if (automount.value === false && isNamed) {
    automount.drop(
      "a unit that names a service account gets its token; remove spec.serviceAccountName if it must have none",
    );
  }
  if (isNamed) return name;
  if (hasTokenVolume || (automount.value ?? defaultHasRights) === true) return "default";
  if (!automount.isSet)
    pod.note("the unit has no service account token; if it calls the Kubernetes API, set spec.serviceAccountName");
  return undefined;
}

/** All of a unit's containers run as its one user and group. */
function usersOf({ pod, main, others, initContainers }: Workload): Record<string, Sketch> {
  const shared = pod.get("securityContext");
  const effective = (container: Field, key: string): Field =>
    container.get("securityContext", key).use().or(shared.get(key).use());
  const [runAsUser, runAsGroup] = ["runAsUser", "runAsGroup"].map((key) => {
    const chosen = effective(main, key);
    for (const container of [...initContainers, ...others]) {
      const own = effective(container, key);
      if ((own.value ?? null) === (chosen.value ?? null)) continue;
      const at = container.get("securityContext", key).or(container);
      at.warn(
        `changed: it runs with the workload's ${key}, ${chosen.value ?? "which is the image's"}; to give files to that user, set spec.fsGroup`,
      );
    }
    return chosen;
  });
  if (runAsUser?.value) {
    // Such a unit gets runAsNonRoot anyway.
    for (const container of [main, ...initContainers, ...others]) effective(container, "runAsNonRoot");
    runAsUser.note("the unit sets HOME and USER for this user; to keep the image's, set them in template.envs");
  }
  return { runAsUser, runAsGroup, ...pick(shared, "fsGroup", "supplementalGroups") };
}

function placementOf({ pod }: Workload, fromStock: boolean): Record<string, Sketch> {
  const nodeAffinity = pod.get("affinity", "nodeAffinity");
  const keys = ["nodeSelector", "tolerations", "runtimeClassName"];
  if (!fromStock) return { ...pick(pod, ...keys), affinity: { nodeAffinity } };
  for (const field of [nodeAffinity, ...keys.map((key) => pod.get(key))]) {
    if (Object.keys(field.value ?? {}).length > 0) field.drop(FROM_POOL);
  }
  return {};
}

function metadataOf({ object }: Workload, name: string): Sketch {
  const metadata = object.get("metadata");
  const queue = metadata.get("labels", "kueue.x-k8s.io/queue-name");
  if (queue.isSet && kindOf(object) !== "Pod")
    queue.warn("changed: Kueue does not queue units; take the unit from a pool with --spec-name");
  metadata.get("generateName").use();
  return madeFrom(metadata, {
    name: insteadOf(metadata.get("name"), name),
    ...pick(metadata, "namespace"),
    // A Pod's own labels and annotations go to the unit's pod.
    ...(kindOf(object) !== "Pod" && labelsAndAnnotations(metadata)),
  });
}

export function convertWorkload(workload: Workload, options: UnitOptions): ConvertedUnit {
  const { object, pod, main, podMetadata } = workload;
  const { name, specName, claims } = options;
  const fromStock = specName !== undefined;
  const ports = portsOf(workload);
  const volumes = convertVolumes(workload, claims);
  const image = main.get("image");
  if (!image.isSet) image.fail("is missing; if this file is a patch, convert the output of kustomize build");
  if (!fromStock && !asksForGpu(main)) {
    main.warn(
      "asks for no GPU, so the unit sees none, even if the original saw its node's; set spec.gpu, or use --spec-name",
    );
  }
  if (ports.list.length > 0 && !main.get("readinessProbe").isSet) {
    main
      .get("ports")
      .note(
        "with no readinessProbe, the unit is Ready once its first port takes connections; spec.access.primaryPort names another",
      );
  }
  skipBookkeeping(object);
  // A pod template's name and namespace mean nothing to Kubernetes.
  for (const key of ["name", "namespace", "creationTimestamp"]) podMetadata.get(key).use();

  const unit = finish("GPUUnit", object, {
    metadata: metadataOf(workload, name),
    spec: madeFrom(pod, {
      specName: specName ?? ON_DEMAND,
      image,
      ...sizeOf(main, fromStock),
      shmSize: volumes.spec.shmSize,
      ...lifetimeOf(workload),
      template: templateOf(workload, ports, volumes.mountsOf),
      storageMounts: volumes.spec.storageMounts,
      volumes: volumes.spec.volumes,
      initContainers: madeFrom(pod.get("initContainers"), initContainersOf(workload, volumes.mountsOf)),
      serviceAccountName: serviceAccountOf(workload, volumes.hasToken, options.defaultAccountHasRights),
      ...pick(pod, "imagePullSecrets", "terminationGracePeriodSeconds"),
      ...usersOf(workload),
      ...placementOf(workload, fromStock),
      podMetadata: podMetadataOf(workload),
    }),
  });
  warnOfLeftovers(object);
  return { workload, name, unit, ports };
}
