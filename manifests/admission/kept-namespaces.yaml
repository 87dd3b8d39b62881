# `kubectl delete` of the install would otherwise take users' objects with these namespaces.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: gpu-runtime-kept-namespaces
spec:
  failurePolicy: Fail
  matchConstraints:
    objectSelector:
      matchLabels:
        runtime.lokiwager.io/keep: "true"
    resourceRules:
      - apiGroups: [""]
        apiVersions: [v1]
        resources: [namespaces]
        operations: [DELETE]
  validations:
    - expression: "false"
      reason: Forbidden
      messageExpression: >-
        'This namespace holds users\' objects. To delete it with all its data, first run: kubectl label namespace ' +
        oldObject.metadata.name + ' runtime.lokiwager.io/keep-'
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: gpu-runtime-kept-namespaces
spec:
  policyName: gpu-runtime-kept-namespaces
  validationActions: [Deny]
