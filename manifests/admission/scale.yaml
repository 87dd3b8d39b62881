# A second replica would take a second GPU. Kubernetes' controllers get no pass here, because a
# tenant's HorizontalPodAutoscaler scales through one of them.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: gpu-runtime-scale
spec:
  failurePolicy: Fail
  matchConstraints:
    resourceRules:
      - apiGroups: [apps]
        apiVersions: [v1]
        resources: [deployments/scale, replicasets/scale]
        operations: [UPDATE]
  matchConditions:
    # A Scale has none of its workload's labels or annotations, but it does show the selector.
    - name: selects-our-pods
      expression: |-
        oldObject.?status.?selector.orValue('')
          .matches('(^|,)(runtime[.]lokiwager[.]io/[^=,]*|gpu-(unit|pool|vol-[0-9a-f]{10}))=')
  validations:
    - expression: |-
        authorizer.group('runtime.lokiwager.io').resource('gpuunits').subresource('status').check('update').allowed()
      reason: Forbidden
      message: GPU Runtime manages this workload. To stop a GPUUnit, set its spec.suspend.
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: gpu-runtime-scale
spec:
  policyName: gpu-runtime-scale
  validationActions: [Deny]
