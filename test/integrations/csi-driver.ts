import { existsSync, readFileSync } from "node:fs";
import type { Cluster } from "../harness/cluster.ts";
import { flags } from "../harness/control-plane.ts";
import { schemalessDefinition } from "../harness/metacontroller.ts";

const DRIVER = "hostpath.csi.k8s.io";
const SIDECARS = ["csi-provisioner", "csi-resizer", "csi-snapshotter"];

export const CSI_PROGRAMS = ["hostpathplugin", "csi-node-driver-registrar", "snapshot-controller", ...SIDECARS];

/** The driver refuses to grow a volume beyond this. */
export const LARGEST_GIB = 10;

/** For a cluster's `prepare`. */
export async function addSnapshotKinds(cluster: Cluster) {
  const group = "snapshot.storage.k8s.io";
  for (const [kind, plural, scope] of [
    ["VolumeSnapshot", "volumesnapshots", "Namespaced"],
    ["VolumeSnapshotContent", "volumesnapshotcontents", "Cluster"],
    ["VolumeSnapshotClass", "volumesnapshotclasses", "Cluster"],
  ]) {
    const { metadata, spec } = schemalessDefinition(kind, scope);
    await cluster.apply({
      kind: "CustomResourceDefinition",
      metadata: { ...metadata, name: `${plural}.${group}` },
      spec: { ...spec, group, names: { kind, plural }, versions: [{ ...spec.versions[0], name: "v1" }] },
    });
  }
}

export const aDriverClass = (name: string, fields = {}) => ({
  kind: "StorageClass",
  metadata: { name },
  provisioner: DRIVER,
  allowVolumeExpansion: true,
  ...fields,
});

/** kubernetes-csi's host-path driver on the real node, with its sidecars and the snapshot controller. */
export async function startCsiDriver(cluster: Cluster) {
  const { host, realNode, kubeconfig } = cluster;
  const socket = host.path("csi.sock");
  const start = (name: string, options, prefix: string[] = []) =>
    host.daemon({ name, command: () => [...prefix, name, ...flags(options)] }).start();

  // The driver mounts volumes where the kubelet looks for them, so it joins the node's first process.
  const { pid } = realNode.kubelet;
  const first = readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").trim();
  const driver = {
    endpoint: `unix://${socket}`,
    nodeid: realNode.name,
    statedir: host.path("csi-data"),
    "max-volume-size": LARGEST_GIB * 2 ** 30,
  };
  await cluster.apply(
    { kind: "CSIDriver", metadata: { name: DRIVER }, spec: { attachRequired: false, fsGroupPolicy: "File" } },
    {
      kind: "VolumeSnapshotClass",
      metadata: { name: "snapshots", annotations: { "snapshot.storage.kubernetes.io/is-default-class": "true" } },
      driver: DRIVER,
      deletionPolicy: "Delete",
    },
  );
  await start("hostpathplugin", driver, ["nsenter", `--target=${first}`, "--mount", "--pid"]);
  await cluster.until("the driver's socket", () => existsSync(socket));
  await start("csi-node-driver-registrar", {
    "csi-address": socket,
    "kubelet-registration-path": socket,
    "plugin-registration-path": host.path("node/kubelet/plugins_registry"),
    timeout: "60s",
  });
  for (const name of SIDECARS) await start(name, { "csi-address": socket, kubeconfig, timeout: "60s" });
  await start("snapshot-controller", { kubeconfig });
  await cluster.untilObject("CSINode", realNode.name, ({ spec }) => spec.drivers?.length);
}
