# The other policies would save the data, but leave it in a namespace that is terminating for good.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: gpu-runtime-keep-storage-namespaces
  annotations:
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
spec:
  # Without the CRD this policy cannot be evaluated, which must not keep every namespace from being deleted.
  failurePolicy: Ignore
  paramKind:
    apiVersion: runtime.lokiwager.io/v1alpha1
    kind: GPUStorage
  matchConstraints:
    resourceRules:
      - apiGroups: [""]
        apiVersions: [v1]
        operations: [DELETE]
        resources: [namespaces]
  validations:
    - expression: "!params.?spec.?deletionProtection.orValue(false)"
      reason: Forbidden
      messageExpression: >-
        'Namespace ' + oldObject.metadata.name + ' holds the protected GPUStorage ' + params.metadata.name +
        '. To delete both, first set its spec.deletionProtection to false.'
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: gpu-runtime-keep-storage-namespaces
  annotations:
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
spec:
  policyName: gpu-runtime-keep-storage-namespaces
  validationActions: [Deny]
  # Every storage in the namespace that is being deleted.
  paramRef:
    selector: {}
    parameterNotFoundAction: Allow
