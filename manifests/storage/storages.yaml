# Deleting a storage deletes its data, so one that is protected or in use stays.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: gpu-runtime-keep-storages
  annotations:
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
spec:
  failurePolicy: Fail
  matchConstraints:
    resourceRules:
      - apiGroups: [runtime.lokiwager.io]
        apiVersions: ["*"]
        operations: [DELETE]
        resources: [gpustorages]
  matchConditions:
    - name: not-already-deleted
      expression: "!has(oldObject.metadata.deletionTimestamp)"
  variables:
    - name: holders
      expression: oldObject.?status.?mountedBy.orValue([])
  validations:
    - expression: "!oldObject.?spec.?deletionProtection.orValue(false)"
      reason: Forbidden
      messageExpression: >-
        'GPUStorage ' + oldObject.metadata.name +
        ' is protected. To delete it and its data, first set spec.deletionProtection to false.'
    # Once the storage has gone, nothing would take the protection off its PVC.
    - expression: "!oldObject.?status.?conditions.orValue([]).exists(c, c.type == 'Protected' && c.status == 'True')"
      reason: Forbidden
      messageExpression: >-
        'The PVC of GPUStorage ' + oldObject.metadata.name + ' is still protected. Try again in a moment.'
    # In a namespace that is being deleted the units go too, and nothing may wait for the hooks to say so.
    - expression: size(variables.holders) == 0 || has(namespaceObject.metadata.deletionTimestamp)
      reason: Forbidden
      messageExpression: >-
        'GPUStorage ' + oldObject.metadata.name + ' is mounted by GPUUnit ' + string(variables.holders[0]) +
        (size(variables.holders) > 1 ? ' and ' + string(size(variables.holders) - 1) + ' more' : '') +
        '. Delete or suspend the unit, and try again once its pod has gone.'
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: gpu-runtime-keep-storages
  annotations:
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
spec:
  policyName: gpu-runtime-keep-storages
  validationActions: [Deny]
