# Deleting a CRD deletes its objects without asking admission, and their volumes and workloads follow.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: gpu-runtime-keep-definitions
  annotations:
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
spec:
  failurePolicy: Fail
  matchConstraints:
    resourceRules:
      - apiGroups: [apiextensions.k8s.io]
        apiVersions: ["*"]
        operations: [DELETE]
        resources: [customresourcedefinitions]
  matchConditions:
    - name: ours
      expression: oldObject.spec.group == 'runtime.lokiwager.io'
  validations:
    - expression: oldObject.metadata.?annotations[?'runtime.lokiwager.io/allow-deletion'].orValue('') == 'true'
      reason: Forbidden
      messageExpression: >-
        'Deleting this CRD deletes every ' + oldObject.spec.names.kind + ' in the cluster, with its pods and volumes.' +
        ' If you mean that, first run: kubectl annotate crd ' + oldObject.metadata.name +
        ' runtime.lokiwager.io/allow-deletion=true'
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: gpu-runtime-keep-definitions
  annotations:
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
spec:
  policyName: gpu-runtime-keep-definitions
  validationActions: [Deny]
