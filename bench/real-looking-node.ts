import { createHash, randomUUID } from "node:crypto";
import type { Json } from "../test/harness/connection.ts";
import { times } from "./workload.ts";

/** The kubelet's default for nodeStatusMaxImages, which a node reaches after some weeks. */
const IMAGES = 50;
/** About as many as node and GPU feature discovery add. */
const FEATURE_LABELS = 80;

const HEALTH = { MemoryPressure: "False", DiskPressure: "False", PIDPressure: "False", Ready: "True" };
const BOOTED = "2026-01-01T00:00:00Z";

export const conditionsAt = (now: Date): Json[] =>
  Object.entries(HEALTH).map(([type, status]) => ({
    type,
    status,
    reason: `KubeletReports${type}`,
    message: `kubelet has checked the node for ${type}`,
    lastHeartbeatTime: now.toISOString().replace(/\.\d+/, ""),
    lastTransitionTime: BOOTED,
  }));

function image(index: number): Json {
  const repository = `registry.example.com/platform/team-${index % 7}/workload-${index}`;
  const digest = createHash("sha256").update(repository).digest("hex");
  return { names: [`${repository}@sha256:${digest}`, `${repository}:v1.${index}.0`], sizeBytes: 1e9 + index };
}

/** A GPU node with as many labels, images and other details as a kubelet and its add-ons write. */
export function realLookingNode(name: string, labels: Record<string, string>): Json {
  const features = times(FEATURE_LABELS, (index) => `cpu-cpuid.FEATURE${index}`);
  const capacity = { cpu: "96", memory: "1Ti", pods: "110", "ephemeral-storage": "1Ti", "nvidia.com/gpu": "8" };
  return {
    kind: "Node",
    metadata: {
      name,
      labels: {
        "kubernetes.io/hostname": name,
        "kubernetes.io/os": "linux",
        "nvidia.com/gpu.product": "NVIDIA-A100-SXM4-80GB",
        ...Object.fromEntries(features.map((feature) => [`feature.node.kubernetes.io/${feature}`, "true"])),
        ...labels,
      },
      annotations: { "nfd.node.kubernetes.io/feature-labels": features.join() },
    },
    spec: { providerID: `example://${randomUUID()}` },
    status: {
      capacity,
      allocatable: capacity,
      conditions: conditionsAt(new Date()),
      addresses: [{ type: "Hostname", address: name }],
      nodeInfo: {
        machineID: randomUUID(),
        systemUUID: randomUUID(),
        bootID: randomUUID(),
        kernelVersion: "6.8.0",
        osImage: "Ubuntu 24.04 LTS",
        containerRuntimeVersion: "containerd://2.1.0",
        kubeletVersion: "v1.36.3",
        operatingSystem: "linux",
        architecture: "amd64",
      },
      images: times(IMAGES, image),
    },
  };
}
