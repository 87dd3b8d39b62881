# Made by `npm run generate` from hooks/api.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: gpustorages.runtime.lokiwager.io
  labels:
    app.kubernetes.io/name: gpu-runtime
  annotations:
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
spec:
  group: runtime.lokiwager.io
  scope: Namespaced
  names:
    kind: GPUStorage
    listKind: GPUStorageList
    plural: gpustorages
    singular: gpustorage
    shortNames:
      - gpust
      - gst
    categories:
      - gpu
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Phase
          type: string
          jsonPath: .status.phase
        - name: Reason
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].reason
        - name: Size
          type: string
          jsonPath: .spec.size
        - name: Capacity
          type: string
          jsonPath: .status.capacity
        - name: Prepare
          type: string
          jsonPath: .status.prepare.phase
        - name: Mounted by
          type: string
          jsonPath: .status.mountedBy
        - name: Accessor
          type: string
          jsonPath: .status.accessor.phase
          priority: 1
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
        - name: Message
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].message
          priority: 1
      schema:
        openAPIV3Schema:
          description: "Data that outlives units: a volume, filled once if you wish, with an optional file browser."
          type: object
          properties:
            apiVersion:
              type: string
              description: The API group and version of this object.
            kind:
              type: string
              description: The kind of this object.
            metadata:
              type: object
              properties:
                name:
                  type: string
            spec:
              description: The volume's size and class, and how it is filled.
              type: object
              properties:
                size:
                  description: The volume's size, such as 20Gi. It may grow, and go back only as far as `status.capacity`.
                  anyOf:
                    - type: integer
                    - type: string
                  x-kubernetes-int-or-string: true
                  maxLength: 64
                  x-kubernetes-validations:
                    - rule: (type(self) == int || self.matches(r'^\+?([0-9]+\.?[0-9]*|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$')) && !quantity(string(self)).isLessThan(quantity('1Mi')) && !quantity(string(self)).isGreaterThan(quantity('1Ei'))
                      message: must be a size from 1Mi to 1Ei, such as 512Mi or 16Gi (not GB, and not m)
                storageClassName:
                  description: "The StorageClass. Default: rook-ceph-block if it exists, else the cluster's default. Immutable."
                  type: string
                  maxLength: 253
                  x-kubernetes-validations:
                    - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$')
                      message: "must be an object's name: lower-case letters, digits, '-' and '.', with a letter or digit at each end"
                accessMode:
                  description: ReadWriteOnce serves one unit at a time, and ReadWriteMany any number. Immutable.
                  default: ReadWriteOnce
                  type: string
                  enum:
                    - ReadWriteOnce
                    - ReadWriteMany
                prepare:
                  description: Fills the volume once. After a success, no change here touches the data again.
                  type: object
                  properties:
                    fromImage:
                      description: The image of a Job that fills the volume, which it sees at /workspace.
                      type: string
                      maxLength: 512
                      x-kubernetes-validations:
                        - rule: self.matches(r'^(([-.A-Za-z0-9]+|\[[0-9a-fA-F:]+\])(:[0-9]+)?\/)?[a-z0-9]+(([./]|__?|-+)[a-z0-9]+)*(:\w[-.\w]{0,127})?(@[a-z0-9]+:[0-9a-f]{32,})?$')
                          message: must be an image such as python:3.12 or registry.example.com/team/app:v1, with a lower-case name and no spaces
                    command:
                      description: Replaces that image's entrypoint. No shell reads it.
                      type: array
                      items:
                        type: string
                    args:
                      description: Replaces that image's arguments.
                      type: array
                      items:
                        type: string
                    envs:
                      description: That Job's environment variables, in order.
                      maxItems: 512
                      type: array
                      items:
                        type: object
                        properties:
                          name:
                            description: The variable's name.
                            type: string
                            maxLength: 253
                            x-kubernetes-validations:
                              - rule: self.matches(r'^[-_A-Za-z][-._A-Za-z0-9]*$')
                                message: must be letters, digits, '_', '-' and '.', and start with a letter or '_'
                              - rule: "!(self in ['NVIDIA_VISIBLE_DEVICES'])"
                                message: NVIDIA_VISIBLE_DEVICES would expose GPUs that belong to others; remove it, and ask for GPUs with spec.gpu
                          value:
                            description: Its value. `$(NAME)` stands for a variable earlier in the list.
                            type: string
                          valueFrom:
                            description: Where to read the value, in place of `value`.
                            type: object
                            properties:
                              secretKeyRef:
                                description: Takes the value from a Secret.
                                type: object
                                properties:
                                  name:
                                    description: The name of a Secret in this namespace.
                                    type: string
                                    maxLength: 253
                                    x-kubernetes-validations:
                                      - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$')
                                        message: "must be an object's name: lower-case letters, digits, '-' and '.', with a letter or digit at each end"
                                  key:
                                    description: The key in that Secret.
                                    type: string
                                    maxLength: 253
                                    x-kubernetes-validations:
                                      - rule: self.matches(r'^\.?[-_A-Za-z0-9][-._A-Za-z0-9]*$')
                                        message: "must be a key of the Secret or ConfigMap: letters, digits, '-', '_' and '.'"
                                  optional:
                                    description: Start without the variable if the Secret or the key is missing.
                                    type: boolean
                                required:
                                  - name
                                  - key
                              configMapKeyRef:
                                description: Takes the value from a ConfigMap.
                                type: object
                                properties:
                                  name:
                                    description: The name of a ConfigMap in this namespace.
                                    type: string
                                    maxLength: 253
                                    x-kubernetes-validations:
                                      - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$')
                                        message: "must be an object's name: lower-case letters, digits, '-' and '.', with a letter or digit at each end"
                                  key:
                                    description: The key in that ConfigMap.
                                    type: string
                                    maxLength: 253
                                    x-kubernetes-validations:
                                      - rule: self.matches(r'^\.?[-_A-Za-z0-9][-._A-Za-z0-9]*$')
                                        message: "must be a key of the Secret or ConfigMap: letters, digits, '-', '_' and '.'"
                                  optional:
                                    description: Start without the variable if the ConfigMap or the key is missing.
                                    type: boolean
                                required:
                                  - name
                                  - key
                            x-kubernetes-validations:
                              - rule: "[has(self.secretKeyRef), has(self.configMapKeyRef)].exists_one(isSet, isSet)"
                                message: needs exactly one of secretKeyRef and configMapKeyRef
                        required:
                          - name
                        x-kubernetes-validations:
                          - rule: "!has(self.valueFrom) || !has(self.value) || self.value == ''"
                            message: cannot go with value; remove one of the two
                            fieldPath: .valueFrom
                      x-kubernetes-list-type: map
                      x-kubernetes-list-map-keys:
                        - name
                    fromStorageName:
                      description: A GPUStorage in this namespace to copy, in place of `fromImage`.
                      type: string
                      maxLength: 63
                      x-kubernetes-validations:
                        - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?$')
                          message: must be at most 63 lower-case letters, digits and '-', with a letter or digit at each end, such as my-model
                    copyMethod:
                      description: "How `fromStorageName` is copied: Files, the default, by a Job, or Clone, by the CSI driver."
                      type: string
                      enum:
                        - Files
                        - Clone
                    fromSnapshot:
                      description: A VolumeSnapshot in this namespace to start from.
                      type: string
                      maxLength: 253
                      x-kubernetes-validations:
                        - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$')
                          message: "must be an object's name: lower-case letters, digits, '-' and '.', with a letter or digit at each end"
                    retries:
                      description: "Further attempts before the prepare has failed; an eviction or a drain is not one. Default: 0."
                      type: integer
                      minimum: 0
                      maximum: 100
                    memory:
                      description: "The Job's memory limit. Default: 2Gi."
                      anyOf:
                        - type: integer
                        - type: string
                      x-kubernetes-int-or-string: true
                      maxLength: 64
                      x-kubernetes-validations:
                        - rule: (type(self) == int || self.matches(r'^\+?([0-9]+\.?[0-9]*|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$')) && !quantity(string(self)).isLessThan(quantity('1Mi')) && !quantity(string(self)).isGreaterThan(quantity('1Ei'))
                          message: must be a size from 1Mi to 1Ei, such as 512Mi or 16Gi (not GB, and not m)
                    resources:
                      description: The size of the Job's pod.
                      type: object
                      properties:
                        cpu:
                          description: Its CPU cores.
                          anyOf:
                            - type: integer
                            - type: string
                          x-kubernetes-int-or-string: true
                          maxLength: 64
                          x-kubernetes-validations:
                            - rule: (type(self) == int || self.matches(r'^\+?([0-9]+\.?[0-9]*|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$')) && !quantity(string(self)).isLessThan(quantity('0')) && !quantity(string(self)).isGreaterThan(quantity('1M'))
                              message: must be a number of cores, such as 4, "0.5" or 500m
                        memory:
                          description: Its memory, in place of `prepare.memory`.
                          anyOf:
                            - type: integer
                            - type: string
                          x-kubernetes-int-or-string: true
                          maxLength: 64
                          x-kubernetes-validations:
                            - rule: (type(self) == int || self.matches(r'^\+?([0-9]+\.?[0-9]*|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$')) && !quantity(string(self)).isLessThan(quantity('1Mi')) && !quantity(string(self)).isGreaterThan(quantity('1Ei'))
                              message: must be a size from 1Mi to 1Ei, such as 512Mi or 16Gi (not GB, and not m)
                        ephemeralStorage:
                          description: Its scratch disk.
                          anyOf:
                            - type: integer
                            - type: string
                          x-kubernetes-int-or-string: true
                          maxLength: 64
                          x-kubernetes-validations:
                            - rule: (type(self) == int || self.matches(r'^\+?([0-9]+\.?[0-9]*|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$')) && !quantity(string(self)).isLessThan(quantity('1Mi')) && !quantity(string(self)).isGreaterThan(quantity('1Ei'))
                              message: must be a size from 1Mi to 1Ei, such as 512Mi or 16Gi (not GB, and not m)
                    imagePullSecrets:
                      description: Secrets for pulling the Job's image.
                      maxItems: 16
                      type: array
                      items:
                        type: object
                        properties:
                          name:
                            description: The name of a Secret in this namespace.
                            type: string
                            maxLength: 253
                            x-kubernetes-validations:
                              - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$')
                                message: "must be an object's name: lower-case letters, digits, '-' and '.', with a letter or digit at each end"
                        required:
                          - name
                  x-kubernetes-validations:
                    - rule: "!has(self.fromImage) || !has(self.fromStorageName)"
                      message: cannot go with fromImage; remove one of the two
                      fieldPath: .fromStorageName
                    - rule: has(self.fromImage) || ((!has(self.command) || size(self.command) == 0) && (!has(self.args) || size(self.args) == 0) && (!has(self.envs) || size(self.envs) == 0))
                      message: is needed to run command, args and envs; name an image, or remove them
                      fieldPath: .fromImage
                    - rule: "!has(self.fromSnapshot) || !has(self.fromImage) && !has(self.fromStorageName)"
                      message: cannot go with fromImage or fromStorageName; keep one source
                      fieldPath: .fromSnapshot
                    - rule: "!has(self.copyMethod) || has(self.fromStorageName)"
                      message: says how fromStorageName is copied; name that storage, or remove this
                      fieldPath: .copyMethod
                    - rule: "!has(self.memory) || !has(self.resources) || !has(self.resources.memory)"
                      message: cannot go with resources.memory; remove one of the two
                      fieldPath: .memory
                accessor:
                  description: A read-only file browser on port 5000, under `/storage/<namespace>/<name>/`.
                  type: object
                  properties:
                    enabled:
                      description: Runs the file browser.
                      default: false
                      type: boolean
                deletionProtection:
                  description: While true, deleting the storage is refused.
                  default: false
                  type: boolean
                nodeSelector:
                  description: Labels of the nodes where prepare and accessor pods run, and so where a node-local volume lands.
                  type: object
                  additionalProperties:
                    type: string
                    maxLength: 63
                    x-kubernetes-validations:
                      - rule: self.matches(r'^([A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?)?$')
                        message: "must be a label value: letters, digits, '-', '_' and '.', with a letter or digit at each end"
                  maxProperties: 64
                  x-kubernetes-validations:
                    - rule: self.all(key, size(key) <= 253 && key.matches(r'^([a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*\/)?[A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?$'))
                      message: every key must be a label's name, such as disktype or topology.kubernetes.io/zone
                tolerations:
                  description: Taints that the prepare and accessor pods tolerate.
                  maxItems: 64
                  type: array
                  items:
                    type: object
                    properties:
                      key:
                        description: The taint's key. Left out, with the operator Exists, it matches every taint.
                        type: string
                        maxLength: 253
                        x-kubernetes-validations:
                          - rule: self.matches(r'^(([a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*\/)?[A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?)?$')
                            message: must be a taint's key, such as dedicated or nvidia.com/gpu
                      operator:
                        description: Equal, the default, compares the value. Exists matches any value.
                        type: string
                        enum:
                          - Equal
                          - Exists
                          - ""
                      value:
                        description: The taint's value, for the operator Equal.
                        type: string
                        maxLength: 63
                        x-kubernetes-validations:
                          - rule: self.matches(r'^([A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?)?$')
                            message: "must be a label value: letters, digits, '-', '_' and '.', with a letter or digit at each end"
                      effect:
                        description: The taint's effect. Left out, it matches every effect.
                        type: string
                        enum:
                          - NoSchedule
                          - PreferNoSchedule
                          - NoExecute
                          - ""
                      tolerationSeconds:
                        description: How long the pod stays on a node that gets a NoExecute taint.
                        type: integer
                    x-kubernetes-validations:
                      - rule: self.?key.orValue('') != '' || self.?operator.orValue('') == 'Exists'
                        message: must be Exists when there is no key; set it, or name the taint's key
                        fieldPath: .operator
                      - rule: self.?value.orValue('') == '' || self.?operator.orValue('') != 'Exists'
                        message: cannot go with the operator Exists; remove it, or use Equal
                        fieldPath: .value
                      - rule: "!has(self.tolerationSeconds) || self.?effect.orValue('') == 'NoExecute'"
                        message: needs the effect NoExecute; set that, or remove this
                        fieldPath: .tolerationSeconds
              required:
                - size
              x-kubernetes-validations:
                - rule: "has(self.storageClassName) ? has(oldSelf.storageClassName) && self.storageClassName == oldSelf.storageClassName : !has(oldSelf.storageClassName)"
                  message: cannot be changed, added or removed after creation; create another storage, and copy this one with prepare.fromStorageName
                  fieldPath: .storageClassName
                - rule: "has(self.accessMode) ? has(oldSelf.accessMode) && self.accessMode == oldSelf.accessMode : !has(oldSelf.accessMode)"
                  message: cannot be changed, added or removed after creation; create another storage, and copy this one with prepare.fromStorageName
                  fieldPath: .accessMode
            status:
              description: What the controller last saw. It is output only.
              type: object
              properties:
                phase:
                  description: The storage in one word. Ready means that a unit may mount it.
                  type: string
                  enum:
                    - Pending
                    - Ready
                    - Failed
                claimName:
                  description: The PersistentVolumeClaim that holds the data.
                  type: string
                capacity:
                  description: The volume's real size.
                  type: string
                  maxLength: 64
                mountedBy:
                  description: The units that hold the storage.
                  type: array
                  items:
                    type: string
                prepare:
                  description: How far the filling of the volume has come.
                  type: object
                  properties:
                    phase:
                      description: The prepare in one word.
                      type: string
                      enum:
                        - NotRequested
                        - Pending
                        - Running
                        - Succeeded
                        - Failed
                    jobName:
                      description: The Job of the latest attempt.
                      type: string
                    observedDigest:
                      description: A digest of that attempt's `prepare` and recovery nonce.
                      type: string
                    recoveryPhase:
                      description: Required after a failure, until `prepare` or the recovery nonce changes.
                      type: string
                      enum:
                        - None
                        - Required
                        - Running
                        - Succeeded
                accessor:
                  description: The state of the file browser.
                  type: object
                  properties:
                    phase:
                      description: The file browser in one word.
                      type: string
                      enum:
                        - Disabled
                        - Pending
                        - Ready
                        - Failed
                    serviceName:
                      description: Its Service.
                      type: string
                    accessURL:
                      description: Its address inside the cluster.
                      type: string
                conditions:
                  description: The conditions Ready, Prepared, AccessorReady, Resized and, with `deletionProtection`, Protected.
                  type: array
                  items:
                    type: object
                    properties:
                      type:
                        description: What the condition is about. Ready sums up the others.
                        type: string
                      status:
                        description: Whether it holds.
                        type: string
                        enum:
                          - "True"
                          - "False"
                          - Unknown
                      reason:
                        description: The cause, as one stable word.
                        type: string
                      message:
                        description: What is awaited and, where you can act, what to do.
                        type: string
                      lastTransitionTime:
                        description: When `status` last changed.
                        type: string
                        format: date-time
                      observedGeneration:
                        description: The `metadata.generation` that the condition describes.
                        type: integer
                    required:
                      - type
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - type
                observedGeneration:
                  description: The `metadata.generation` that this status describes.
                  type: integer
                lastSyncTime:
                  description: When the rest of the status last changed. It stands still while nothing happens.
                  type: string
                  format: date-time
              default:
                observedGeneration: -1
          required:
            - spec
          x-kubernetes-validations:
            - rule: size(self.metadata.name) <= 63 && self.metadata.name.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?$')
              message: must be at most 63 lower-case letters, digits and '-', with a letter or digit at each end, such as my-model
              fieldPath: .metadata.name
            - rule: "!has(self.spec.prepare) || !has(self.spec.prepare.fromStorageName) || self.spec.prepare.fromStorageName != self.metadata.name"
              message: is this storage itself; name the storage to copy from
              fieldPath: .spec.prepare.fromStorageName
            - rule: "!has(oldSelf.status) || !has(oldSelf.status.capacity) || !quantity(string(self.spec.size)).isLessThan(quantity(string(oldSelf.spec.size))) || !quantity(string(self.spec.size)).isLessThan(quantity(oldSelf.status.capacity))"
              message: a volume cannot shrink; keep at least status.capacity, or copy the data to a smaller storage
              messageExpression: "'a volume cannot shrink; keep at least its capacity of ' + oldSelf.status.capacity + ', or copy the data to a smaller storage'"
              fieldPath: .spec.size
