# The hooks put this label on a protected storage's PVC. It holds against the garbage collector too,
# so the volume outlasts even the loss of its storage or of the CRD.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: gpu-runtime-keep-volumes
  annotations:
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
spec:
  failurePolicy: Fail
  matchConstraints:
    objectSelector:
      matchLabels:
        runtime.lokiwager.io/protected: "true"
    resourceRules:
      - apiGroups: [""]
        apiVersions: [v1]
        operations: [DELETE]
        resources: [persistentvolumeclaims]
  validations:
    - expression: has(oldObject.metadata.deletionTimestamp)
      reason: Forbidden
      messageExpression: >-
        'PVC ' + oldObject.metadata.name + ' holds the data of a protected GPUStorage. Set its spec.deletionProtection' +
        ' to false or, if no storage owns the PVC, remove the label runtime.lokiwager.io/protected.'
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: gpu-runtime-keep-volumes
  annotations:
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
spec:
  policyName: gpu-runtime-keep-volumes
  validationActions: [Deny]
