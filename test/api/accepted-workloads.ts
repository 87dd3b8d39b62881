import { longKey, many, pool, type Sample, unit } from "./samples.ts";

const podName = { fieldRef: { fieldPath: "metadata.name" } };
const items = [{ key: "run.yaml", path: "conf/run.yaml", mode: 0 }];
const claimSpec = { accessModes: ["ReadWriteOnce"], resources: { requests: { storage: "0.5Ti" } } };

export const EMPTY_FIELDS = {
  restartPolicy: "Always",
  template: {
    envFrom: [],
    workingDir: "",
    volumeMounts: [],
    lifecycle: {},
    securityContext: { capabilities: { add: [], drop: [] } },
  },
  volumes: [],
  initContainers: [],
  podMetadata: { labels: {}, annotations: {} },
  supplementalGroups: [],
  affinity: { nodeAffinity: { preferredDuringSchedulingIgnoredDuringExecution: [] } },
  requests: {},
  idle: {},
};

/** Every field that is pasted into a pod, with spellings that the API server would not store as they are. */
export const EVERY_POD_FIELD = {
  template: {
    ports: [{ name: "http", port: 8000 }],
    envs: [
      { name: "POD", valueFrom: podName },
      { name: "TEAM", valueFrom: { fieldRef: { apiVersion: "v1", fieldPath: "metadata.labels['example.com/team']" } } },
      { name: "CPUS", valueFrom: { resourceFieldRef: { resource: "limits.cpu", containerName: "", divisor: 1 } } },
      { name: "MIB", valueFrom: { resourceFieldRef: { resource: "limits.memory", divisor: "1Mi" } } },
    ],
    envFrom: [
      { prefix: "", secretRef: { name: "token", optional: false } },
      { prefix: "RUN_", configMapRef: { name: "run", optional: true } },
    ],
    workingDir: "/workspace",
    imagePullPolicy: "Never",
    volumeMounts: [
      { name: "config", mountPath: "/etc/run/", readOnly: false, subPath: "", subPathExpr: "$(POD)" },
      { name: "config", mountPath: "/run.yaml", readOnly: true, subPath: "conf/run.yaml" },
    ],
    startupProbe: { httpGet: { port: "http", path: "", host: "", httpHeaders: [] }, failureThreshold: 120 },
    livenessProbe: { grpc: { port: 9000, service: "" }, initialDelaySeconds: 0, successThreshold: 0, periodSeconds: 0 },
    readinessProbe: { tcpSocket: { port: 8000, host: "" }, successThreshold: 2 },
    lifecycle: {
      postStart: { httpGet: { port: 8000, scheme: "HTTPS", httpHeaders: [{ name: "X-Empty", value: "" }] } },
      preStop: { sleep: { seconds: 300 } },
    },
    securityContext: { capabilities: { add: ["IPC_LOCK"], drop: ["all"] } },
  },
  volumes: [
    { name: "config", configMap: { name: "run", items, defaultMode: 0, optional: false } },
    { name: "secret", secret: { secretName: "token", items: [] } },
    { name: "scratch", emptyDir: { medium: "" } },
    { name: "ram", emptyDir: { medium: "Memory", sizeLimit: "0.5Gi" } },
    { name: "pod", downwardAPI: { items: [{ path: "cpu", resourceFieldRef: { resource: "limits.cpu" } }] } },
    {
      name: "all",
      projected: {
        sources: [
          { serviceAccountToken: { path: "token", audience: "" } },
          { configMap: { name: "run", items, optional: false } },
          { secret: { name: "token", items: [] } },
          {
            downwardAPI: {
              items: [
                { path: "name", ...podName },
                { path: "memory", resourceFieldRef: { resource: "requests.memory" } },
              ],
            },
          },
        ],
      },
    },
    { name: "old", persistentVolumeClaim: { claimName: "old", readOnly: false } },
    { name: "fast", ephemeral: { volumeClaimTemplate: { metadata: { labels: {} }, spec: claimSpec } } },
    { name: "bucket", csi: { driver: "gcsfuse.csi.storage.gke.io", fsType: "", volumeAttributes: { a: "" } } },
    { name: "export", nfs: { server: "nfs.example.com", path: "/", readOnly: false } },
    { name: "weights", image: { reference: "example.com/weights:1" } },
  ],
  initContainers: [
    {
      name: "fetch",
      image: "busybox",
      command: [],
      args: ["", "a"],
      envs: [{ name: "POD", value: "", valueFrom: podName }],
      volumeMounts: [{ name: "scratch", mountPath: "/scratch" }],
      resources: { requests: { cpu: "0.5", memory: 1073741824 }, limits: { cpu: 1, "ephemeral-storage": "1.5Gi" } },
    },
    {
      name: "proxy",
      image: "proxy:1",
      restartPolicy: "Always",
      resources: { limits: {} },
      startupProbe: { exec: { command: ["true"] }, terminationGracePeriodSeconds: 1 },
    },
  ],
  serviceAccountName: "default",
  terminationGracePeriodSeconds: 300,
  podMetadata: { labels: { app: "vllm", empty: "" }, annotations: { "gke-gcsfuse/volumes": "true" } },
  runAsGroup: 0,
  fsGroup: 2000,
  supplementalGroups: [44, 0],
  affinity: {
    nodeAffinity: {
      requiredDuringSchedulingIgnoredDuringExecution: {
        nodeSelectorTerms: [
          { matchExpressions: [{ key: "gpu", operator: "Exists", values: [] }], matchFields: [] },
          { matchFields: [{ key: "metadata.name", operator: "NotIn", values: ["node-1"] }] },
        ],
      },
      preferredDuringSchedulingIgnoredDuringExecution: [
        { weight: 1, preference: { matchExpressions: [{ key: "memory", operator: "Gt", values: ["40000"] }] } },
        { weight: 100, preference: {} },
      ],
    },
  },
};

const longName = (i: number) => `${"n".repeat(60)}${i}`;
const mounts = (count: number) => many(count, (i) => ({ name: longName(31), mountPath: `/${"m".repeat(250)}${i}` }));
const fullTerm = {
  matchExpressions: many(16, (i) => ({ key: longKey(i), operator: "In", values: many(8, longName) })),
};
const fullMap = Object.fromEntries(many(64, (i) => [longKey(i), "v"]));

export const ACCEPTED_WORKLOADS: Record<string, Sample> = {
  "every field of a pod": unit(EVERY_POD_FIELD),
  "a pod's fields left empty": unit(EMPTY_FIELDS),
  "a run with no retries": unit({ restartPolicy: "OnFailure", backoffLimit: 0 }),
  "requests up to the limits": unit({ cpu: 4, memory: "1Gi", requests: { cpu: "500m", memory: 2 ** 30 } }),
  "scratch disk on a unit": unit({ ephemeralStorage: "100Gi" }),
  "scratch disk on a pool": pool({ ephemeralStorage: "100Gi" }),
  "one storage at two paths": unit({
    storageMounts: [
      { name: "work", mountPath: "/data", subPath: "data/", readOnly: true },
      { name: "work", mountPath: "/out", subPath: ".checkpoints/a..b" },
    ],
  }),
  "labels and annotations that only look like ours": unit({
    podMetadata: {
      labels: { "gpu-tool": "a", "my-job-name": "a", "azure.workload.identity/use": "true" },
      annotations: { "kubectl.kubernetes.io/default-container": "runtime-worker", "prometheus.io/scrape": "true" },
    },
  }),
  "a pod's lists full, within the rules' budget at run time": unit({
    template: { volumeMounts: mounts(32) },
    storageMounts: many(16, (i) => ({ name: longName(i), mountPath: `/${"p".repeat(1000)}${i}` })),
    volumes: many(32, (i) => ({ name: longName(i), persistentVolumeClaim: { claimName: `c${longName(i)}` } })),
    initContainers: many(7, (i) => ({
      name: longName(i),
      image: "a",
      envs: many(64, (j) => ({ name: `${"V".repeat(240)}${j}`, valueFrom: podName })),
      volumeMounts: mounts(16),
    })),
    podMetadata: { labels: fullMap, annotations: fullMap },
    affinity: {
      nodeAffinity: { requiredDuringSchedulingIgnoredDuringExecution: { nodeSelectorTerms: many(16, () => fullTerm) } },
    },
  }),
};
