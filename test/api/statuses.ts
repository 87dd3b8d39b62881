import { DEFINITIONS } from "../../hooks/api/definitions.ts";
import { steadyUsage } from "../../hooks/kube/usage.ts";
import {
  aNode,
  anOnDemandUnit,
  aPool,
  aQuota,
  aStorage,
  aStorageClass,
  aUnit,
  clusterWith,
  SEED,
  TENANT,
} from "../fixtures.ts";

const SSH = { enabled: true, authorizedKeys: ["ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIA=="] };
const browsed = { accessor: { enabled: true } };
const foreignClaim = {
  apiVersion: "v1",
  kind: "PersistentVolumeClaim",
  metadata: { name: "taken", namespace: TENANT },
  spec: { accessModes: ["ReadWriteOnce"], resources: { requests: { storage: "1Gi" } } },
};

/** Between them, these lead the hooks through every phase and reason. */
const STORIES = [
  (cluster) =>
    cluster
      .apply(
        aPool("pool"),
        aStorage("data", { prepare: SEED, ...browsed }),
        aUnit("first", { mounts: ["data"], ssh: SSH }),
      )
      .apply(
        aUnit("queued"),
        aUnit("second", { mounts: ["data"] }),
        aUnit("large", { gpu: 8 }),
        aUnit("lost", { specName: "x" }),
      )
      .apply(aPool("twin"), aPool("empty", { specName: "none", replicas: 0 }), anOnDemandUnit("huge", { gpu: 64 }))
      .edit("GPUUnit", "first", { suspend: true })
      .edit("GPUUnit", "queued", { expiresAt: "2020-01-01T00:00:00Z" }),
  (cluster) =>
    cluster
      .setPods({}, { waiting: "ImagePullBackOff" })
      .apply(aPool("pool"), aPool("huge", { specName: "x", gpu: 64 }), anOnDemandUnit("unit", { ssh: SSH }))
      .apply(aStorage("data", browsed)),
  (cluster) =>
    cluster
      .setPods({}, { waiting: "ErrImagePull", container: "ssh-server" })
      .apply(anOnDemandUnit("unit", { ssh: SSH })),
  (cluster) =>
    cluster.apply(
      anOnDemandUnit("unit", { ssh: { ...SSH, domainSuffix: "ssh.test", clientDomain: "a.other.ssh.test" } }),
    ),
  (cluster) => cluster.apply(aQuota("gpus", { "requests.nvidia.com/gpu": "0" }), anOnDemandUnit("unit")),
  (cluster) => cluster.apply(aPool("pool", { gpu: -1 }), aUnit("unit", { gpu: -1 }), aStorage("data", { size: "big" })),
  (cluster) =>
    cluster
      .setPods({ image: SEED.fromImage }, "hangs")
      .apply(aStorage("data", { prepare: SEED }))
      .setPods({ image: SEED.fromImage }, { exitCode: 1 }),
  (cluster) =>
    cluster
      .apply(
        aStorageClass("late", { waitsForConsumer: true }),
        aStorage("late", { storageClassName: "late", ...browsed }),
      )
      .apply(aStorageClass("fixed", { expandable: false }), aStorage("fixed", { storageClassName: "fixed" }))
      .edit("GPUStorage", "fixed", { size: "2Gi" })
      .apply(aStorage("data"))
      .edit("GPUStorage", "data", { size: "2Gi", prepare: SEED, deletionProtection: true })
      .apply(foreignClaim, aStorage("taken"), aStorage("lost"))
      .loseVolume("lost"),
  (cluster) =>
    cluster
      .setPods({ unit: "failing" }, { exitCode: 1 })
      .apply(anOnDemandUnit("run", { restartPolicy: "Never" }), anOnDemandUnit("failing", { restartPolicy: "Never" }))
      .apply(anOnDemandUnit("lacking", { serviceAccountName: "absent" })),
  (cluster) =>
    cluster
      .apply(aPool("pool"))
      .patch("Node", cluster.pod({ pool: "pool" }).spec.nodeName, { spec: { unschedulable: true } }),
  ...["Deployment", "Service"].map((refused) => (cluster) => {
    cluster.refuse(({ kind }) => kind === refused && "not here");
    cluster.apply(anOnDemandUnit("unit", { template: { ports: [{ name: "http", port: 80 }] } })).advance(30);
  }),
  (cluster) => {
    cluster.apply(anOnDemandUnit("unit", { idle: { after: "10m" } }));
    const pod = `${TENANT}/${cluster.pod({ unit: "unit" }).metadata.name}`;
    cluster.metacontroller.usage = () => steadyUsage(cluster.now, { [pod]: { percent: 0 } });
    cluster.advance(700);
  },
];

function record() {
  const seen = new Map();
  for (const story of STORIES) {
    const cluster = clusterWith(aNode("a"), aNode("b"));
    cluster.api.watch(({ object }) => {
      if (!object.status || !(object.kind in DEFINITIONS)) return;
      const { phase, conditions, observedGeneration } = object.status;
      const title = [object.kind, phase, ...conditions.map(({ reason }) => reason)].join(" ");
      if (observedGeneration === object.metadata.generation) seen.set(title, structuredClone(object));
    });
    story(cluster);
  }
  return [...seen].map(([title, object]) => ({ title, object }));
}

/** One object for each combination of phase and reasons that the real hooks went through. */
export const STATUSES = record();
