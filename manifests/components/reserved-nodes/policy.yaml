# It judges pods, because every other way to ask for a toleration ends in one: a workload's template, a unit on demand,
# a pool in the tenant's namespace, a storage, a RuntimeClass.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: gpu-runtime-reserved-nodes
spec:
  failurePolicy: Fail
  matchConstraints:
    resourceRules:
      - apiGroups: [""]
        apiVersions: [v1]
        resources: [pods]
        operations: [CREATE, UPDATE]
  matchConditions:
    # A pending pod can be given a toleration later. To a pod that has its node, one makes no difference.
    - name: not-placed-yet
      expression: oldObject == null || !has(oldObject.spec.nodeName)
  variables:
    # Whether the new and the old pod tolerate the taint, whatever its value.
    - name: tolerates
      expression: |-
        [object, oldObject].map(pod, pod != null && pod.spec.?tolerations.orValue([]).exists(toleration,
          toleration.?key.orValue('') in ['', 'runtime.lokiwager.io/reserved'] &&
          toleration.?effect.orValue('') in ['', 'NoSchedule']))
    # The policy gpu-runtime-pods keeps the labels below for our own pods.
    - name: labels
      expression: object.metadata.?labels.orValue({})
    # A unit from stock is tied to the node of a placeholder, and a tenant's placeholders cannot get there.
    - name: onSlot
      expression: "'runtime.lokiwager.io/granted' in variables.labels"
    # Guards, brakes and SSH watchers go to the node of their unit.
    - name: besideUnit
      expression: has(object.spec.nodeName) && variables.labels.exists(key, key.startsWith('runtime.lokiwager.io/'))
    # An accessor is small and runs our image. A prepare has a node's name only to copy a volume that is in use there.
    - name: besideVolume
      expression: |-
        'runtime.lokiwager.io/storage' in variables.labels && (
          variables.labels[?'app.kubernetes.io/component'].orValue('') == 'accessor' ||
          object.spec.?affinity.?nodeAffinity.?requiredDuringSchedulingIgnoredDuringExecution.?nodeSelectorTerms
            .orValue([]).exists(term, has(term.matchFields)))
  validations:
    - expression: |-
        !variables.tolerates[0] || variables.tolerates[1] ||
        variables.onSlot || variables.besideUnit || variables.besideVolume
      reason: Forbidden
      message: >-
        Nodes with the taint runtime.lokiwager.io/reserved are kept for GPUUnits from the shared stock. Remove the
        toleration of that key, and give a key to any toleration that has none.
    # A kubelet pays no heed to NoSchedule.
    - expression: "!has(object.spec.nodeName) || variables.besideUnit"
      reason: Forbidden
      message: A tenant's pod goes through the scheduler. Replace spec.nodeName with a nodeSelector or node affinity.
---
# Only where tenants are: the cluster's own DaemonSets tolerate every taint, and must go on running.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: gpu-runtime-reserved-nodes
spec:
  policyName: gpu-runtime-reserved-nodes
  validationActions: [Deny]
  matchResources:
    namespaceSelector:
      matchExpressions:
        - { key: runtime.lokiwager.io/tenant, operator: Exists }
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: gpu-runtime-reserved-nodes-default-namespace
spec:
  policyName: gpu-runtime-reserved-nodes
  validationActions: [Deny]
  matchResources:
    namespaceSelector:
      matchLabels:
        kubernetes.io/metadata.name: runtime-instance
