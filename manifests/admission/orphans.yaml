# An orphaned Deployment would keep its priority and its node after the pool gave the slot away.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: gpu-runtime-orphans
spec:
  failurePolicy: Fail
  matchConstraints:
    resourceRules:
      - apiGroups: [runtime.lokiwager.io]
        apiVersions: ["*"]
        resources: [gpuunits]
        operations: [CREATE, UPDATE, DELETE]
  matchConditions:
    - name: orphans-children
      expression: |-
        request.operation == 'DELETE'
          ? request.?options.?propagationPolicy.orValue('') == 'Orphan' || request.?options.?orphanDependents.orValue(false)
          : 'orphan' in object.metadata.?finalizers.orValue([]) &&
            (oldObject == null || !('orphan' in oldObject.metadata.?finalizers.orValue([])))
  validations:
    - expression: |-
        authorizer.group('runtime.lokiwager.io').resource('gpuunits').subresource('status').check('update').allowed()
      reason: Forbidden
      message: A GPUUnit's workload ends with it. Leave out --cascade=orphan and the finalizer "orphan".
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: gpu-runtime-orphans
spec:
  policyName: gpu-runtime-orphans
  validationActions: [Deny]
