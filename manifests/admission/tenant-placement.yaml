# A guard steers only the scheduler, so a pod that names its node could take a GPU in mid-handoff.
# And a pod that repels other namespaces' pods, as a guard does, could block their slots.
# Both have honest uses, so they are refused only in namespaces that are labelled as a tenant's.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: gpu-runtime-tenant-placement
spec:
  failurePolicy: Fail
  matchConstraints:
    namespaceSelector:
      matchExpressions:
        - { key: runtime.lokiwager.io/tenant, operator: Exists }
    resourceRules:
      - apiGroups: [""]
        apiVersions: [v1]
        resources: [pods]
        operations: [CREATE]
  matchConditions:
    # The pod policy keeps these labels for our own pods.
    - name: not-ours
      expression: "!object.metadata.?labels.orValue({}).exists(key, key.startsWith('runtime.lokiwager.io/'))"
  validations:
    - expression: "!has(object.spec.nodeName)"
      reason: Forbidden
      message: A tenant's pod goes through the scheduler. Replace spec.nodeName with a nodeSelector or node affinity.
    - expression: |-
        object.spec.?affinity.?podAntiAffinity.?requiredDuringSchedulingIgnoredDuringExecution.orValue([]).all(term,
          !has(term.namespaceSelector) && term.?namespaces.orValue([]).all(name, name == request.namespace))
      reason: Forbidden
      message: >-
        A tenant's pod may not keep other namespaces' pods off a node. Remove namespaces and namespaceSelector from its
        required podAntiAffinity.
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: gpu-runtime-tenant-placement
spec:
  policyName: gpu-runtime-tenant-placement
  validationActions: [Deny]
