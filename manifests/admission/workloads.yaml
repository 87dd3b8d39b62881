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
        operations: [CREATE, UPDATE, DELETE]
  matchConditions:
    # A run's Job that was orphaned would keep its GPU. A prepare's Job has none, and may be deleted.
    - name: not-deleting-another-job
      expression: |-
        request.operation != 'DELETE' || request.resource.resource != 'jobs' ||
        oldObject.metadata.?ownerReferences.orValue([]).exists(owner, owner.kind == 'GPUUnit')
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
          'system:serviceaccount:kube-system:namespace-controller',
          'system:serviceaccount:kube-system:ttl-after-finished-controller']
    # The name of the unit whose Deployment is being changed, if any.
    - name: unit
      expression: |-
        request.operation == 'UPDATE' && request.resource.resource == 'deployments' && variables.wasOurs
          ? oldObject.metadata.ownerReferences.filter(owner, owner.kind == 'GPUUnit').map(owner, owner.name).join()
          : ''
    # Keeping or removing this annotation restarts nothing that Metacontroller does not mean to.
    - name: restarts
      expression: |-
        [object, oldObject].map(o, o.spec.template.?metadata.?annotations['kubectl.kubernetes.io/restartedAt'].orValue(''))
    # Metacontroller pauses it too, so this goes by the client. A pause by hand may still be lifted.
    - name: pauses
      expression: |-
        request.?options.?fieldManager.orValue('') == 'kubectl-rollout' && (
          dyn(object.spec).?paused.orValue(false) ||
          oldObject.metadata.?annotations['metacontroller.k8s.io/last-applied-configuration'].orValue('').contains('"paused":true'))
    # `kubectl rollout undo` names no field manager, so its fields go to "kubectl".
    - name: undoes
      expression: |-
        object.spec.template != oldObject.spec.template &&
        object.metadata.?managedFields.orValue([]).exists(entry,
          entry.manager == 'kubectl' && entry.operation == 'Update' &&
          !oldObject.metadata.?managedFields.orValue([]).exists(old, old.manager == 'kubectl' && old.?time == entry.?time))
    - name: trusted
      expression: |-
        authorizer.group('runtime.lokiwager.io').resource('gpuunits').subresource('status').check('update').allowed()
  validations:
    # Nobody is trusted with these three. A restart would free the GPU before a guard is up, a pause would
    # hold back later edits, and an undo would bring back an old ledger.
    - expression: "variables.unit == '' || variables.restarts[0] in ['', variables.restarts[1]]"
      reason: Forbidden
      messageExpression: >-
        'Restart the GPUUnit, which keeps its GPU meanwhile: kubectl annotate --overwrite -n ' + request.namespace +
        ' gpuunit ' + variables.unit + ' runtime.lokiwager.io/restarted-at="$(date -u +%FT%TZ)"'
    - expression: "variables.unit == '' || !variables.pauses"
      reason: Forbidden
      messageExpression: >-
        'A GPUUnit\'s rollout cannot be paused or resumed. To stop the unit, or with false to start it: kubectl patch -n ' +
        request.namespace + ' gpuunit ' + variables.unit + ' --type=merge -p \'{"spec":{"suspend":true}}\''
    - expression: "variables.unit == '' || !variables.undoes"
      reason: Forbidden
      messageExpression: >-
        'Undo the change in the GPUUnit: apply its earlier manifest, or run kubectl edit -n ' + request.namespace +
        ' gpuunit ' + variables.unit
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
