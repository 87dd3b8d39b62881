# Kubernetes' controllers create pods for anyone, so the pod policy has to believe them about
# ReplicaSets and Jobs. This policy makes that safe: a template with our marks is always ours.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: gpu-runtime-workloads
spec:
  failurePolicy: Fail
  matchConstraints:
    resourceRules:
      - apiGroups: [apps]
        apiVersions: [v1]
        resources: [deployments, replicasets]
        operations: [CREATE, UPDATE, DELETE]
      - apiGroups: [batch]
        apiVersions: [v1]
        resources: [jobs]
        operations: [CREATE, UPDATE]
  variables:
    # Whether the new and the old object carry any of our marks.
    - name: marked
      expression: |-
        [object, oldObject].map(o, o != null && (
          o.metadata.?annotations['runtime.lokiwager.io/ledger'].hasValue() ||
          o.metadata.?ownerReferences.orValue([]).exists(owner, owner.apiVersion.startsWith('runtime.lokiwager.io/')) ||
          o.spec.template.spec.?priorityClassName.orValue('') in ['gpu-runtime-stock', 'gpu-runtime-unit'] ||
          o.spec.template.?metadata.?labels.orValue({}).exists(key,
            key.matches('^(runtime[.]lokiwager[.]io/.*|gpu-(to|unit|pool|vol-[0-9a-f]{10}))$'))))
    - name: wasOurs
      expression: variables.marked[1] && has(oldObject.metadata.ownerReferences)
    - name: upkeep
      expression: |-
        (variables.marked[1] || request.resource.resource == 'replicasets') && request.userInfo.username in [
          'system:kube-controller-manager',
          'system:serviceaccount:kube-system:deployment-controller',
          'system:serviceaccount:kube-system:generic-garbage-collector',
          'system:serviceaccount:kube-system:namespace-controller']
    - name: trusted
      expression: |-
        authorizer.group('runtime.lokiwager.io').resource('gpuunits').subresource('status').check('update').allowed()
  validations:
    - expression: "!variables.wasOurs || variables.upkeep || variables.trusted"
      reason: Forbidden
      message: >-
        GPU Runtime manages this workload. Edit or delete its GPUUnit, GPUStorage or GPUStockPool instead. To restart a
        unit, change its annotation runtime.lokiwager.io/restarted-at.
    - expression: "!variables.marked[0] || variables.upkeep || variables.trusted"
      reason: Forbidden
      message: >-
        Only GPU Runtime's own workloads may have the priority classes gpu-runtime-stock and gpu-runtime-unit, the pod
        labels runtime.lokiwager.io/*, gpu-to, gpu-unit, gpu-pool and gpu-vol-*, the annotation
        runtime.lokiwager.io/ledger, or one of its kinds as an owner. Remove them, or create a GPUUnit.
    # Metacontroller adopts whatever has a parent's UID in its label controller-uid, and would merge our
    # priority and placement into a tenant's containers. So nobody is trusted to do this.
    - expression: |-
        request.operation != 'UPDATE' || variables.marked[1] ||
        !object.metadata.?ownerReferences.orValue([]).exists(owner, owner.apiVersion.startsWith('runtime.lokiwager.io/'))
      reason: Forbidden
      message: GPU Runtime adopts no workload that it did not make. Remove this one's label controller-uid.
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: gpu-runtime-workloads
spec:
  policyName: gpu-runtime-workloads
  validationActions: [Deny]
