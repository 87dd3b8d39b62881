import type { PodTemplateSpec } from "./objects.ts";
// What tells other controllers to leave a pod alone.

/** Node autoscalers evict pods to empty a node, unless they carry these. */
export const NO_CONSOLIDATION = {
  "karpenter.sh/do-not-disrupt": "true",
  "cluster-autoscaler.kubernetes.io/safe-to-evict": "false",
};

/** For pods that serve nobody. A mesh's proxy would slow their start, and could keep them from ending. */
export const outsideMesh = <Metadata extends NonNullable<PodTemplateSpec["metadata"]>>(
  metadata: Metadata,
): Metadata => ({
  ...metadata,
  labels: { ...metadata.labels, "sidecar.istio.io/inject": "false", "kuma.io/sidecar-injection": "disabled" },
  annotations: {
    ...metadata.annotations,
    "sidecar.istio.io/inject": "false",
    "linkerd.io/inject": "disabled",
    "consul.hashicorp.com/connect-inject": "false",
  },
});

/** A run may need the mesh. As a native sidecar, the proxy ends when the run does. */
export const NATIVE_MESH_SIDECAR = {
  "sidecar.istio.io/nativeSidecar": "true",
  "config.alpha.linkerd.io/proxy-enable-native-sidecar": "true",
};
