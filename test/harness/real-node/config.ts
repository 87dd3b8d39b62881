import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DNS_ADDRESS } from "./network.ts";
import { SANDBOX_IMAGE } from "./stand-ins.ts";

const containerdConfig = (folder: string): string => `version = 2
root = "${folder}/containerd"
state = "/run/containerd"
[grpc]
address = "${folder}/containerd.sock"
[plugins."io.containerd.internal.v1.opt"]
path = "${folder}/opt"
[plugins."io.containerd.grpc.v1.cri"]
sandbox_image = "${SANDBOX_IMAGE.name}"
restrict_oom_score_adj = true
disable_hugetlb_controller = true
cni = { bin_dir = "/usr/lib/cni", conf_dir = "${folder}/cni" }
`;

const POD_NETWORK = {
  cniVersion: "0.4.0",
  name: "pods",
  plugins: [
    { type: "bridge", bridge: "pods", isDefaultGateway: true, ipam: { type: "host-local", subnet: "10.245.0.0/24" } },
  ],
};

const kubeletConfig = (folder: string): object => ({
  apiVersion: "kubelet.config.k8s.io/v1beta1",
  kind: "KubeletConfiguration",
  containerRuntimeEndpoint: `unix://${folder}/containerd.sock`,
  volumePluginDir: `${folder}/volume-plugins`,
  clusterDNS: [DNS_ADDRESS],
  clusterDomain: "cluster.local",
  resolvConf: "",
  syncFrequency: "10s",
  // It shares the machine: it manages no cgroups but its containers', and evicts nothing for others' use of the disk.
  cgroupsPerQOS: false,
  enforceNodeAllocatable: [],
  failCgroupV1: false,
  failSwapOn: false,
  makeIPTablesUtilChains: false,
  oomScoreAdj: 0,
  evictionHard: { "nodefs.available": "1Mi", "imagefs.available": "1Mi" },
  imageGCHighThresholdPercent: 100,
  // Only the cluster's own namespace can reach it.
  authentication: { anonymous: { enabled: true }, webhook: { enabled: false } },
  authorization: { mode: "AlwaysAllow" },
});

export function writeNodeConfig(folder: string): void {
  mkdirSync(join(folder, "cni"), { recursive: true });
  writeFileSync(join(folder, "cni/pods.conflist"), JSON.stringify(POD_NETWORK));
  writeFileSync(join(folder, "containerd.toml"), containerdConfig(folder));
  writeFileSync(join(folder, "kubelet.json"), JSON.stringify(kubeletConfig(folder)));
}
