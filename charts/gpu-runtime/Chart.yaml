apiVersion: v2
name: gpu-runtime
description: Warm GPU stock, workloads and lasting storage for Kubernetes, as Metacontroller hooks
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.30.0-0"
annotations:
  licenses: Apache-2.0
dependencies:
  # A chart's CRDs can be made optional only by putting them in a subchart.
  - name: metacontroller-crds
    version: 0.1.0
    condition: metacontroller.enabled
