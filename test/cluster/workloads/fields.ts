import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { packagePath } from "../../../cli/package-path.ts";
import { EVERY_POD_FIELD } from "../../api/accepted-workloads.ts";
import { aStorage } from "../../fixtures.ts";
import type { Cluster } from "../../harness/cluster.ts";
import type { Json } from "../../harness/connection.ts";
import { Scene } from "./scene.ts";

const ON_DEMAND = { specName: "on-demand", gpu: 1, cpu: 4, memory: "8Gi", image: "server:1" };

const EVERYTHING = {
  ...EVERY_POD_FIELD,
  // A simulated kubelet would sit out a preStop sleep.
  template: {
    ...EVERY_POD_FIELD.template,
    lifecycle: { ...EVERY_POD_FIELD.template.lifecycle, preStop: { exec: { command: ["save"] } } },
  },
  runAsUser: 1234,
  ephemeralStorage: "0.5Gi",
  requests: { cpu: "0.5", memory: "1Gi" },
  storageMounts: [
    { name: "data", mountPath: "/in", subPath: "in", readOnly: true },
    { name: "data", mountPath: "/out", subPath: "out" },
  ],
};

const named = (items: Json[]) => Object.fromEntries(items.map((item) => [item.name, item]));
const namesOf = (items: Json[]) => items.map(({ name }) => name);

/** A namespace that has all that `EVERYTHING` refers to. */
async function furnished(cluster: Cluster, namespace: string) {
  const scene = await Scene.open(cluster, namespace, { cpu: 4, ephemeralStorage: "2Gi" });
  await scene.unlabel();
  await scene.create("ConfigMap", "run", { data: { "run.yaml": "" } });
  await scene.create("Secret", "token");
  const spec = { accessModes: ["ReadWriteOnce"], resources: { requests: { storage: "1Gi" } } };
  await scene.create("PersistentVolumeClaim", "old", { spec });
  await scene.tenant.apply(aStorage("data", { namespace }));
  return scene;
}

function expectEverythingOn({ metadata, spec }: Json) {
  expect(metadata).toMatchObject(EVERYTHING.podMetadata);
  expect(spec).toMatchObject({
    serviceAccountName: "default",
    terminationGracePeriodSeconds: 300,
    securityContext: { fsGroup: 2000, supplementalGroups: expect.arrayContaining([44, 0]) },
  });
  expect(named(spec.volumes)).toMatchObject({
    config: { configMap: { name: "run", defaultMode: 0, items: [{ key: "run.yaml", mode: 0 }] } },
    secret: { secret: { secretName: "token" } },
    scratch: { emptyDir: {} },
    ram: { emptyDir: { medium: "Memory", sizeLimit: "512Mi" } },
    pod: { downwardAPI: { items: [{ resourceFieldRef: { containerName: "runtime-worker" } }] } },
    all: {
      projected: { sources: [{ serviceAccountToken: {} }, { configMap: {} }, { secret: {} }, { downwardAPI: {} }] },
    },
    old: { persistentVolumeClaim: { claimName: "old" } },
    fast: { ephemeral: { volumeClaimTemplate: { spec: { resources: { requests: { storage: "512Gi" } } } } } },
    bucket: { csi: { driver: "gcsfuse.csi.storage.gke.io" } },
    export: { nfs: { server: "nfs.example.com", path: "/" } },
    weights: { image: { reference: "example.com/weights:1" } },
  });

  const [worker] = spec.containers;
  expect(worker).toMatchObject({
    envFrom: [{ secretRef: { name: "token" } }, { prefix: "RUN_", configMapRef: { name: "run", optional: true } }],
    workingDir: "/workspace",
    imagePullPolicy: "Never",
    startupProbe: { httpGet: { port: "http" }, failureThreshold: 120 },
    livenessProbe: { grpc: { port: 9000 } },
    readinessProbe: { tcpSocket: { port: 8000 }, successThreshold: 2 },
    lifecycle: { postStart: { httpGet: { scheme: "HTTPS" } }, preStop: { exec: { command: ["save"] } } },
    securityContext: { runAsUser: 1234, capabilities: { add: ["IPC_LOCK"], drop: ["ALL"] } },
  });
  expect(worker.securityContext.runAsGroup ?? spec.securityContext.runAsGroup).toBe(0);
  expect(named(worker.env)).toMatchObject({
    POD: { valueFrom: { fieldRef: { fieldPath: "metadata.name" } } },
    MIB: { valueFrom: { resourceFieldRef: { resource: "limits.memory", divisor: "1Mi" } } },
  });
  const storageMounts = [
    expect.objectContaining({ mountPath: "/in", subPath: "in", readOnly: true }),
    expect.objectContaining({ mountPath: "/out", subPath: "out" }),
  ];
  expect(worker.volumeMounts).toEqual(
    expect.arrayContaining([
      ...storageMounts,
      { name: "config", mountPath: "/etc/run", subPathExpr: "$(POD)" },
      { name: "config", mountPath: "/run.yaml", readOnly: true, subPath: "conf/run.yaml" },
    ]),
  );
  expect(spec.initContainers).toMatchObject([
    {
      name: "fetch",
      args: ["", "a"],
      env: expect.arrayContaining([expect.objectContaining({ name: "POD" })]),
      volumeMounts: expect.arrayContaining([...storageMounts, { name: "scratch", mountPath: "/scratch" }]),
      resources: { requests: { cpu: "500m" }, limits: { "ephemeral-storage": "1536Mi" } },
    },
    { name: "proxy", restartPolicy: "Always", startupProbe: { exec: { command: ["true"] } } },
  ]);
}

export function fieldTests(cluster: Cluster) {
  it("all reach the pod of a unit on demand, and an edit takes them all away again", async () => {
    const scene = await furnished(cluster, "fields");
    const plain = { ...ON_DEMAND, nodeSelector: { gpu: "yes" } };
    const before = await scene.start(plain);

    const pod = await scene.start({ ...plain, ...EVERYTHING });
    expectEverythingOn(pod);
    expect(pod.spec.affinity.nodeAffinity).toMatchObject({
      requiredDuringSchedulingIgnoredDuringExecution: {
        nodeSelectorTerms: [{ matchExpressions: [{ key: "gpu" }] }, { matchFields: [{ values: ["node-1"] }] }],
      },
      preferredDuringSchedulingIgnoredDuringExecution: [{ weight: 1 }, { weight: 100 }],
    });
    expect(pod.spec.containers[0].resources).toMatchObject({
      requests: { cpu: "500m", memory: "1Gi", "ephemeral-storage": "512Mi" },
      limits: { cpu: "4", memory: "8Gi" },
    });

    const after = await scene.start(plain);
    expect(after.spec).toEqual(before.spec);
    for (const part of ["labels", "annotations"]) {
      expect(Object.keys(after.metadata[part])).toEqual(Object.keys(before.metadata[part]));
    }
    expect(scene.podsEver()).toHaveLength(3);
    // Left for the test of writes at rest.
    await scene.start({ ...plain, ...EVERYTHING });
  });

  it.each(["Always", "OnFailure"])("all reach a pod from stock whose restartPolicy is %s", async (restartPolicy) => {
    const scene = await furnished(cluster, `fields-${restartPolicy.toLowerCase()}`);
    scene.pods({ hold: "finish" });
    const pod = await scene.start({ ...EVERYTHING, restartPolicy, affinity: undefined, requests: undefined });
    expectEverythingOn(pod);
    expect(pod.spec.nodeName).toBe(scene.namespace);
    expect(pod.spec.containers[0].resources.requests["ephemeral-storage"]).toBe("2Gi");
  });

  it("keep their order when init containers, or the variables of one, are reordered", async () => {
    const scene = await Scene.open(cluster, "order");
    const [base, url] = [
      { name: "BASE", value: "/data" },
      { name: "URL", value: "file://$(BASE)" },
    ];
    const fetch = { name: "fetch", image: "fetch:1", envs: [url, base] };
    const unpack = { name: "unpack", image: "unpack:1" };
    await scene.start({ initContainers: [unpack, fetch] });
    const swapped = await scene.start({ initContainers: [fetch, unpack] });
    expect(namesOf(swapped.spec.initContainers)).toEqual(["fetch", "unpack"]);

    const { spec } = await scene.start({ initContainers: [{ ...fetch, envs: [base, url] }, unpack] });
    expect(spec.initContainers[0].env.slice(-2)).toEqual([base, url]);
    expect(scene.podsEver()).toHaveLength(3);
  });

  it("give it what workload identity needs, and a token only with a service account", async () => {
    const scene = await Scene.open(cluster, "identity");
    const mountsToken = ({ spec }: Json) =>
      spec.containers[0].volumeMounts.some(({ mountPath }: Json) => mountPath.endsWith("/serviceaccount"));
    await scene.create("ServiceAccount", "bucket-reader");
    const podMetadata = {
      labels: { "azure.workload.identity/use": "true" },
      annotations: { "gke-gcsfuse/volumes": "true" },
    };
    const pod = await scene.start({ serviceAccountName: "bucket-reader", podMetadata });
    expect(pod).toMatchObject({ metadata: podMetadata, spec: { serviceAccountName: "bucket-reader" } });
    expect(mountsToken(pod)).toBe(true);

    const without = await scene.start();
    expect([without.spec.serviceAccountName, mountsToken(without)]).toEqual(["default", false]);
  });

  it("work as the manual shows them, with a Service of the user's own", async () => {
    const scene = await Scene.open(cluster, "manual");
    for (const name of ["model-cache", "work"]) await scene.tenant.apply(aStorage(name, { namespace: "manual" }));
    await scene.create("ServiceAccount", "bucket-reader");
    await scene.create("Secret", "hub-token");
    await scene.create("ConfigMap", "server");
    const examplesOf = (page: string) =>
      [...readFileSync(packagePath(page), "utf8").matchAll(/```yaml\n(.*?)```/gs)]
        .map(([, yaml]) => yaml.replaceAll("runtime-instance", "manual"))
        .filter((yaml) => !yaml.includes("name: demo"));

    // There is one slot, and the server would keep it.
    await scene.tenant.apply(...examplesOf("docs/runs.md"));
    await scene.until("Completed", "fine-tune");
    await scene.tenant.apply(...examplesOf("docs/gpuunit.md"));
    const pod = await scene.pod("chat");
    const slice = await cluster.until("the Service to have the pod", async () => {
      const slices = await cluster.list("EndpointSlice", { labels: "kubernetes.io/service-name=chat" });
      return slices.find(({ endpoints }) => endpoints?.[0]?.conditions.ready);
    });
    expect(slice).toMatchObject({ ports: [{ port: 8000 }], endpoints: [{ targetRef: { uid: pod.metadata.uid } }] });
  });
}
