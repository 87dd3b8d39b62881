# Our priority classes and labels put a pod first in the queue, let it past a guard, and hold a slot.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: gpu-runtime-pods
spec:
  failurePolicy: Fail
  matchConstraints:
    resourceRules:
      - apiGroups: [""]
        apiVersions: [v1]
        resources: [pods]
        operations: [CREATE, UPDATE]
  matchConditions:
    - name: has-our-marks
      expression: |-
        [object, oldObject].exists(o, o != null && (
          o.spec.?priorityClassName.orValue('') in ['gpu-runtime-stock', 'gpu-runtime-unit'] ||
          o.metadata.?labels.orValue({}).exists(key,
            key.matches('^(runtime[.]lokiwager[.]io/.*|gpu-(to|unit|pool|vol-[0-9a-f]{10}))$'))))
  variables:
    # The workload policy has checked the templates of these two kinds, and of no others.
    - name: fromCheckedTemplate
      expression: |-
        object.metadata.?ownerReferences.orValue([]).exists(owner, owner.kind in ['ReplicaSet', 'Job'])
    - name: controller
      expression: |-
        request.userInfo.username in [
          'system:kube-controller-manager',
          'system:serviceaccount:kube-system:replicaset-controller',
          'system:serviceaccount:kube-system:job-controller',
          'system:serviceaccount:kube-system:generic-garbage-collector']
    # A pod that lost its controller's label would be let go, and keep its GPU beside its replacement.
    - name: sameMarks
      expression: |-
        [[object.metadata, oldObject.metadata], [oldObject.metadata, object.metadata]].all(pair,
          pair[0].?labels.orValue({}).all(key,
            !(key in ['pod-template-hash', 'controller-uid', 'batch.kubernetes.io/controller-uid'] ||
              key.matches('^(runtime[.]lokiwager[.]io/.*|gpu-(to|unit|pool|vol-[0-9a-f]{10}))$')) ||
            pair[0].?labels[key] == pair[1].?labels[key]) &&
          pair[0].?annotations.orValue({}).all(key,
            !key.startsWith('runtime.lokiwager.io/') || pair[0].?annotations[key] == pair[1].?annotations[key]))
    # A finalizer would keep a deleted pod, and so its slot, for ever.
    - name: sameLifetime
      expression: |-
        object.metadata.?ownerReferences == oldObject.metadata.?ownerReferences &&
        object.metadata.?finalizers.orValue([]).all(name, name in oldObject.metadata.?finalizers.orValue([]))
    - name: trusted
      expression: |-
        authorizer.group('runtime.lokiwager.io').resource('gpuunits').subresource('status').check('update').allowed()
  validations:
    - expression: request.operation != 'CREATE' || variables.controller && variables.fromCheckedTemplate || variables.trusted
      reason: Forbidden
      message: >-
        Only GPU Runtime's own pods may have the priority classes gpu-runtime-stock and gpu-runtime-unit, or the labels
        runtime.lokiwager.io/*, gpu-to, gpu-unit, gpu-pool and gpu-vol-*. Remove them, or create a GPUUnit.
    - expression: |-
        request.operation != 'UPDATE' || variables.controller ||
        variables.sameMarks && variables.sameLifetime || variables.trusted
      reason: Forbidden
      message: >-
        Only GPU Runtime adds, changes or removes its labels and annotations on a pod, or changes the owners and
        finalizers of its pods. Use a label of your own, or delete the pod.
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: gpu-runtime-pods
spec:
  policyName: gpu-runtime-pods
  validationActions: [Deny]
