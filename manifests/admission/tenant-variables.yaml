# Through envFrom, this key would show a unit every GPU of its node. The hooks stop a unit that refers
# to it, but a container could restart and read it first.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: gpu-runtime-tenant-variables
spec:
  failurePolicy: Fail
  matchConstraints:
    namespaceSelector:
      matchExpressions:
        - { key: runtime.lokiwager.io/tenant, operator: Exists }
    resourceRules:
      - apiGroups: [""]
        apiVersions: [v1]
        resources: [configmaps, secrets]
        operations: [CREATE, UPDATE]
  validations:
    # An object that had the key before can still be edited, and deleted if it has a finalizer.
    - expression: |-
        !object.?data.?NVIDIA_VISIBLE_DEVICES.hasValue() ||
        oldObject != null && oldObject.?data.?NVIDIA_VISIBLE_DEVICES.hasValue()
      reason: Forbidden
      message: >-
        The key NVIDIA_VISIBLE_DEVICES would expose GPUs that belong to others. Remove it, and ask for GPUs with a
        GPUUnit's spec.gpu.
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: gpu-runtime-tenant-variables
spec:
  policyName: gpu-runtime-tenant-variables
  validationActions: [Deny]
