import { type Refusal, unit } from "./samples.ts";

const scratch = { name: "scratch", emptyDir: {} };
const run = { exec: { command: ["true"] } };
const claim = { accessModes: ["ReadWriteOnce"], resources: { requests: { storage: "1Gi" } } };
const work = { storageMounts: [{ name: "work", mountPath: "/work" }] };

const template = (fields: object, spec = {}) => unit({ template: fields, ...spec });
const volume = (source: object) => unit({ volumes: [{ name: "v", ...source }] });
const projected = (source: object) => volume({ projected: { sources: [source] } });
const ephemeral = (spec: object, metadata = {}) =>
  volume({ ephemeral: { volumeClaimTemplate: { metadata, spec: { ...claim, ...spec } } } });
const init = (fields: object, spec = {}) => unit({ initContainers: [{ name: "a", image: "a", ...fields }], ...spec });
const mount = (fields: object, spec = {}) =>
  template({ volumeMounts: [{ name: "scratch", mountPath: "/a", ...fields }] }, { volumes: [scratch], ...spec });
const from = (valueFrom: object) => template({ envs: [{ name: "A", valueFrom }] });
const onLabel = (requirement: object) =>
  unit({
    affinity: {
      nodeAffinity: {
        requiredDuringSchedulingIgnoredDuringExecution: { nodeSelectorTerms: [{ matchExpressions: [requirement] }] },
      },
    },
  });

const each = (values: string[], title: string, refusal: (value: string) => Refusal) =>
  Object.fromEntries(values.map((value) => [`${title} ${value}`, refusal(value)]));

/** The ways round one GPU for one unit, one holder for one storage, and no privilege. */
const ESCAPES: Record<string, Refusal> = {
  "a host's folder": [volume({ hostPath: { path: "/dev" } }), "volumes[0].hostPath", "use a GPUStorage"],
  "a probe of another host": [
    template({ livenessProbe: { tcpSocket: { port: 1, host: "example.com" } } }),
    "tcpSocket.host",
    "another address",
  ],
  "a hook that calls another host": [
    template({ lifecycle: { preStop: { httpGet: { port: 1, host: "example.com" } } } }),
    "httpGet.host",
    "another address",
  ],
  "an init container's NVIDIA_VISIBLE_DEVICES": [
    init({ envs: [{ name: "NVIDIA_VISIBLE_DEVICES" }] }),
    "envs[0].name",
    "belong to others",
  ],
  "a prefix that could spell NVIDIA_VISIBLE_DEVICES": [
    template({ envFrom: [{ prefix: "NVIDIA_", secretRef: { name: "a" } }] }),
    "envFrom[0].prefix",
    "belong to others",
  ],
  "a storage's PVC as a volume": [
    unit({ ...work, volumes: [{ name: "v", persistentVolumeClaim: { claimName: "work" } }] }),
    "spec.volumes",
    "once more in storageMounts",
  ],
  "a clone of a PVC": [
    ephemeral({ dataSource: { apiGroup: "", kind: "PersistentVolumeClaim", name: "work" } }),
    "dataSource.kind",
  ],
  "a claim that Metacontroller would adopt": [
    ephemeral({}, { labels: { "controller-uid": "a" } }),
    "metadata.labels",
    "a key of your own",
  ],
  "a token with no service account": [
    projected({ serviceAccountToken: { path: "t" } }),
    "spec.serviceAccountName",
    "name the account",
  ],
  "a volume mount at /dev/shm": [mount({ mountPath: "/dev/shm" }), "volumeMounts[0].mountPath", "shmSize"],
  "a subPath that climbs": [
    unit({ storageMounts: [{ name: "a", mountPath: "/a", subPath: "a/../../b" }] }),
    "storageMounts[0].subPath",
    "inside the volume",
  ],
  ...each(["/var/run/nvidia-container-devices/all", "/run/nvidia-container-devices"], "a mount at", (mountPath) => [
    mount({ mountPath }),
    "volumeMounts[0].mountPath",
    "which GPUs to expose",
  ]),
  ...each(
    ["ALL", "all", "SYS_ADMIN", "CAP_SYS_ADMIN", "sys_module", "SYS_RAWIO", "DAC_READ_SEARCH", "BPF"],
    "the capability",
    (name) => [
      template({ securityContext: { capabilities: { add: [name] } } }),
      "capabilities.add[0]",
      "the node's devices",
    ],
  ),
  ...each(
    [
      "runtime.lokiwager.io/granted",
      "gpu-to",
      "gpu-unit",
      "gpu-pool",
      "gpu-vol-0123456789",
      "controller-uid",
      "pod-template-hash",
      "job-name",
      "batch.kubernetes.io/job-name",
      "metacontroller.k8s.io/a",
    ],
    "the label",
    (key) => [unit({ podMetadata: { labels: { [key]: "a" } } }), "podMetadata.labels", "a key of your own"],
  ),
  ...each(["runtime.lokiwager.io/grant", "controller.kubernetes.io/pod-deletion-cost"], "the annotation", (key) => [
    unit({ podMetadata: { annotations: { [key]: "a" } } }),
    "podMetadata.annotations",
    "a key of your own",
  ]),
  ...each(
    [
      "cdi.k8s.io/gpu",
      "nvidia.cdi.k8s.io/container.a",
      "devices.gke.io/container.a",
      "devices.nri.io/pod",
      "io.kubernetes.cri-o.Devices",
      "container.apparmor.security.beta.kubernetes.io/a",
      "seccomp.security.alpha.kubernetes.io/pod",
      "kubernetes.io/config.mirror",
    ],
    "the annotation",
    (key) => [unit({ podMetadata: { annotations: { [key]: "a" } } }), "podMetadata.annotations", "hand out devices"],
  ),
  ...each(["shm", "storage-0123456789", "ssh-host-key", "ssh-token"], "a volume named", (name) => [
    volume({ name, emptyDir: {} }),
    "volumes[0].name",
    "own volumes",
  ]),
  ...each(["runtime-worker", "ssh-server", "ssh-frpc"], "an init container named", (name) => [
    init({ name }),
    "initContainers[0].name",
    "own containers",
  ]),
};

/** What the API server would refuse in the pod, or what could never work. */
const MISTAKES: Record<string, Refusal> = {
  "retries with no run": [
    unit({ restartPolicy: "Always", backoffLimit: 0 }),
    "spec.backoffLimit",
    "OnFailure or Never",
  ],
  "a request with no limit": [unit({ requests: { cpu: 1 } }), "spec.requests.cpu", "set spec.cpu"],
  "a request above its limit": [
    unit({ memory: "1G", requests: { memory: "1Gi" } }),
    "spec.requests.memory",
    "set spec.memory",
  ],
  "a request that is no quantity": [
    unit({ memory: "1G", requests: { memory: "1GB" } }),
    "spec.requests.memory",
    "not GB",
  ],
  ...each(["cpu", "memory", "ephemeral-storage"], "an init container's request above its limit of", (name) => [
    init({ resources: { requests: { [name]: 2 }, limits: { [name]: "1500m" } } }),
    "resources.requests",
    `${name} is above`,
  ]),
  "an init container's memory in GB": [
    init({ resources: { requests: { memory: "1GB" }, limits: { memory: "1Gi" } } }),
    "resources.requests.memory",
  ],
  "a probe on an init container": [init({ livenessProbe: run }), "initContainers[0].restartPolicy", "make a sidecar"],
  "a sidecar's probe of a port by name": [
    init({ restartPolicy: "Always", livenessProbe: { tcpSocket: { port: "a" } } }),
    "tcpSocket.port",
  ],
  "a mount of no volume": [mount({ name: "work" }, work), "spec.template.volumeMounts", "names no volume"],
  "an init container's mount of no volume": [
    init({ volumeMounts: [{ name: "a", mountPath: "/a" }] }),
    "spec.initContainers",
    "names no volume",
  ],
  "a volume mount at a storage's path": [
    mount({ mountPath: "/work/" }, work),
    "spec.template.volumeMounts",
    "give each its own",
  ],
  "an init container's mount at a storage's path": [
    init({ volumeMounts: [{ name: "scratch", mountPath: "/work" }] }, { ...work, volumes: [scratch] }),
    "spec.initContainers",
    "give each its own",
  ],
  "a subPath and an expression": [mount({ subPath: "a", subPathExpr: "b" }), "subPathExpr", "remove one"],
  "a volume with no source": [volume({}), "spec.volumes[0]", "exactly one"],
  "a volume twice": [unit({ volumes: [scratch, scratch] }), "spec.volumes[1]"],
  "a negative size limit": [volume({ emptyDir: { sizeLimit: -1 } }), "emptyDir.sizeLimit"],
  "a file mode in decimal": [volume({ secret: { secretName: "a", defaultMode: 644 } }), "secret.defaultMode"],
  "a file outside its volume": [
    volume({ configMap: { name: "a", items: [{ key: "a", path: "../a" }] } }),
    "items[0].path",
  ],
  "a file of no field": [volume({ downwardAPI: { items: [{ path: "a" }] } }), "items[0]", "exactly one"],
  "an empty projected source": [projected({}), "sources[0]", "exactly one"],
  "a relative export": [volume({ nfs: { server: "a", path: "a" } }), "nfs.path", "absolute path"],
  "a claim of no size": [ephemeral({ resources: { requests: { storage: 0 } } }), "requests.storage"],
  "a claim for one pod and for many": [
    ephemeral({ accessModes: ["ReadWriteOncePod", "ReadWriteMany"] }),
    "accessModes",
    "keep one",
  ],
  "a probe with no handler": [
    template({ livenessProbe: { periodSeconds: 1 } }),
    "template.livenessProbe",
    "exactly one",
  ],
  "a probe with two handlers": [
    template({ readinessProbe: { ...run, grpc: { port: 1 } } }),
    "template.readinessProbe",
    "exactly one",
  ],
  "a probe with no command": [template({ startupProbe: { exec: { command: [] } } }), "exec.command"],
  "a liveness probe that must succeed twice": [
    template({ livenessProbe: { ...run, successThreshold: 2 } }),
    "successThreshold",
  ],
  "a probe of a port that is not listed": [
    template({ startupProbe: { httpGet: { port: "http" } } }),
    "startupProbe.httpGet.port",
    "names no port",
  ],
  "a probe of port 0": [template({ startupProbe: { tcpSocket: { port: 0 } } }), "tcpSocket.port"],
  "a probe of a port in quotes": [template({ startupProbe: { tcpSocket: { port: "80" } } }), "tcpSocket.port"],
  "a header's name with a colon": [
    template({ startupProbe: { httpGet: { port: 1, httpHeaders: [{ name: "a:", value: "" }] } } }),
    "httpHeaders[0].name",
    "header's name",
  ],
  "a hook with no handler": [template({ lifecycle: { preStop: {} } }), "lifecycle.preStop", "exactly one"],
  "a sleep beyond the grace period": [
    template({ lifecycle: { preStop: { sleep: { seconds: 31 } } } }),
    "sleep.seconds",
    "raise terminationGracePeriodSeconds",
  ],
  "variables from nowhere": [template({ envFrom: [{ prefix: "A" }] }), "envFrom[0]", "exactly one"],
  "a field that a pod does not offer": [from({ fieldRef: { fieldPath: "spec.hostname" } }), "fieldRef.fieldPath"],
  "CPU in mebibytes": [
    from({ resourceFieldRef: { resource: "limits.cpu", divisor: "1Mi" } }),
    "divisor",
    "count CPU in",
  ],
  "another container's limit": [
    from({ resourceFieldRef: { resource: "limits.cpu", containerName: "vllm" } }),
    "containerName",
  ],
  "a relative working folder": [template({ workingDir: "app" }), "template.workingDir", "absolute path"],
  "a capability to drop with a space": [
    template({ securityContext: { capabilities: { drop: ["NET RAW"] } } }),
    "drop[0]",
    "capability's name",
  ],
  "an affinity with no values": [
    onLabel({ key: "a", operator: "In" }),
    "matchExpressions[0].values",
    "at least one value",
  ],
  "an affinity to a bad label": [
    onLabel({ key: "a b", operator: "Exists" }),
    "matchExpressions[0].key",
    "a label's name",
  ],
};

export const REFUSED_WORKLOADS = { ...ESCAPES, ...MISTAKES };
