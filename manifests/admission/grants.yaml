# Offers, claims and grants decide who gets a GPU or a volume, and a grant's name is a lock.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: gpu-runtime-mail
spec:
  failurePolicy: Fail
  matchConstraints:
    resourceRules:
      - apiGroups: [""]
        apiVersions: [v1]
        resources: [configmaps]
        operations: [CREATE, UPDATE, DELETE]
  matchConditions:
    - name: is-offer-claim-or-grant
      expression: |-
        [object, oldObject].exists(o, o != null && (
          o.metadata.name.matches('^gpu-(offer|claim|grant)-') ||
          has(o.metadata.labels) && ('runtime.lokiwager.io/mail' in o.metadata.labels || 'gpu-to' in o.metadata.labels)))
  variables:
    - name: cleanUp
      expression: |-
        request.operation != 'CREATE' && request.userInfo.username in [
          'system:kube-controller-manager',
          'system:serviceaccount:kube-system:generic-garbage-collector',
          'system:serviceaccount:kube-system:namespace-controller']
    - name: deletesLeftover
      expression: request.operation == 'DELETE' && !has(oldObject.metadata.ownerReferences)
  validations:
    - expression: |-
        variables.cleanUp || variables.deletesLeftover ||
        authorizer.group('runtime.lokiwager.io').resource('gpuunits').subresource('status').check('update').allowed()
      reason: Forbidden
      message: >-
        Only Metacontroller writes GPU Runtime's offers, claims and grants. For a ConfigMap of your own, use a name
        that does not start with gpu-offer-, gpu-claim- or gpu-grant-, and neither of the labels
        runtime.lokiwager.io/mail and gpu-to.
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: gpu-runtime-mail
spec:
  policyName: gpu-runtime-mail
  validationActions: [Deny]
