# Made by `npm run generate` from hooks/api.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: gpustockpools.runtime.lokiwager.io
  labels:
    app.kubernetes.io/name: gpu-runtime
  annotations:
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
spec:
  group: runtime.lokiwager.io
  scope: Namespaced
  names:
    kind: GPUStockPool
    listKind: GPUStockPoolList
    plural: gpustockpools
    singular: gpustockpool
    shortNames:
      - gpupool
      - gpupools
      - gsp
      - stockpool
      - stockpools
    categories:
      - gpu
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
        scale:
          specReplicasPath: .spec.replicas
          statusReplicasPath: .status.replicas
          labelSelectorPath: .status.selector
      additionalPrinterColumns:
        - name: Phase
          type: string
          jsonPath: .status.phase
        - name: Reason
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].reason
        - name: Spec
          type: string
          jsonPath: .spec.specName
        - name: Slots
          type: integer
          jsonPath: .spec.replicas
        - name: Available
          type: integer
          jsonPath: .status.available
        - name: Allocated
          type: integer
          jsonPath: .status.allocated
        - name: Waiting
          type: integer
          jsonPath: .status.waiting
        - name: Warming
          type: integer
          jsonPath: .status.warming
          priority: 1
        - name: GPU
          type: integer
          jsonPath: .spec.gpu
          priority: 1
        - name: Memory
          type: string
          jsonPath: .spec.memory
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
          description: "Warm capacity: slots of one size, each held by a placeholder until a GPUUnit takes it."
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
              description: The size, number and placement of the pool's slots.
              type: object
              properties:
                specName:
                  description: "The flavour that units ask for: free text, such as g1.1. Immutable."
                  type: string
                  maxLength: 253
                  x-kubernetes-validations:
                    - rule: self.matches(r'^[^ \x00-\x1f\x7f]([^\x00-\x1f\x7f]*[^ \x00-\x1f\x7f])?$')
                      message: must be one line of text, not empty, with no space at either end
                replicas:
                  description: The number of slots, free and taken together.
                  default: 1
                  type: integer
                  minimum: 0
                  maximum: 2000
                spare:
                  description: "The most free slots to keep warm. Default: all of them."
                  type: integer
                  minimum: 0
                  maximum: 2000
                queue:
                  description: "Who is next: Oldest, the default, or the oldest unit of the namespace that holds the fewest slots."
                  type: string
                  enum:
                    - Oldest
                    - FairShare
                maxLifetime:
                  description: Stops a unit this long after its pod was placed, such as 8h. Of the unit's and this, the shorter counts.
                  type: string
                  maxLength: 40
                  x-kubernetes-validations:
                    - rule: self.matches(r'^(?:([0-9]{1,6}(?:\.[0-9]{1,3})?)h)?(?:([0-9]{1,6}(?:\.[0-9]{1,3})?)m)?(?:([0-9]{1,6}(?:\.[0-9]{1,3})?)s)?$')
                      message: must be hours, minutes and seconds, such as 8h, 1h30m or 45s; for 7d write 168h
                    - rule: self != '' && (!self.matches(r'^(?:([0-9]{1,6}(?:\.[0-9]{1,3})?)h)?(?:([0-9]{1,6}(?:\.[0-9]{1,3})?)m)?(?:([0-9]{1,6}(?:\.[0-9]{1,3})?)s)?$') || duration(self) >= duration('1s'))
                      message: must be at least 1s; for no limit, remove the field
                idle:
                  description: Stops units whose GPUs are idle.
                  type: object
                  properties:
                    after:
                      description: How long all of a unit's GPUs may be idle, such as 30m. Of the pool's and the unit's, the shorter counts.
                      type: string
                      maxLength: 40
                      x-kubernetes-validations:
                        - rule: self.matches(r'^(?:([0-9]{1,6}(?:\.[0-9]{1,3})?)h)?(?:([0-9]{1,6}(?:\.[0-9]{1,3})?)m)?(?:([0-9]{1,6}(?:\.[0-9]{1,3})?)s)?$')
                          message: must be hours, minutes and seconds, such as 8h, 1h30m or 45s; for 7d write 168h
                        - rule: self != '' && (!self.matches(r'^(?:([0-9]{1,6}(?:\.[0-9]{1,3})?)h)?(?:([0-9]{1,6}(?:\.[0-9]{1,3})?)m)?(?:([0-9]{1,6}(?:\.[0-9]{1,3})?)s)?$') || duration(self) >= duration('1s'))
                          message: must be at least 1s; for no limit, remove the field
                    belowPercent:
                      description: "A GPU that is used less than this is idle. Default: 5."
                      type: integer
                      minimum: 1
                      maximum: 100
                    when:
                      description: "Always, the default, or WhenWaiting: only as many as there are units in the queue, longest idle first."
                      type: string
                      enum:
                        - Always
                        - WhenWaiting
                gpu:
                  description: The GPUs of one slot. Left out, a slot has none.
                  type: integer
                  minimum: 0
                  maximum: 1024
                memory:
                  description: The memory of one slot, such as 16Gi.
                  anyOf:
                    - type: integer
                    - type: string
                  x-kubernetes-int-or-string: true
                  maxLength: 64
                  x-kubernetes-validations:
                    - rule: (type(self) == int || self.matches(r'^\+?([0-9]+\.?[0-9]*|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$')) && !quantity(string(self)).isLessThan(quantity('1Mi')) && !quantity(string(self)).isGreaterThan(quantity('1Ei'))
                      message: must be a size from 1Mi to 1Ei, such as 512Mi or 16Gi (not GB, and not m)
                cpu:
                  description: The CPU cores of one slot, such as 4, "0.5" or 500m.
                  anyOf:
                    - type: integer
                    - type: string
                  x-kubernetes-int-or-string: true
                  maxLength: 64
                  x-kubernetes-validations:
                    - rule: (type(self) == int || self.matches(r'^\+?([0-9]+\.?[0-9]*|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$')) && !quantity(string(self)).isLessThan(quantity('0')) && !quantity(string(self)).isGreaterThan(quantity('1M'))
                      message: must be a number of cores, such as 4, "0.5" or 500m
                ephemeralStorage:
                  description: The scratch disk of one slot, such as 100Gi.
                  anyOf:
                    - type: integer
                    - type: string
                  x-kubernetes-int-or-string: true
                  maxLength: 64
                  x-kubernetes-validations:
                    - rule: (type(self) == int || self.matches(r'^\+?([0-9]+\.?[0-9]*|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$')) && !quantity(string(self)).isLessThan(quantity('1Mi')) && !quantity(string(self)).isGreaterThan(quantity('1Ei'))
                      message: must be a size from 1Mi to 1Ei, such as 512Mi or 16Gi (not GB, and not m)
                image:
                  description: What placeholders run, which pulls it ahead of need. Also the image of units that name none.
                  type: string
                  maxLength: 512
                  x-kubernetes-validations:
                    - rule: self.matches(r'^(([-.A-Za-z0-9]+|\[[0-9a-fA-F:]+\])(:[0-9]+)?\/)?[a-z0-9]+(([./]|__?|-+)[a-z0-9]+)*(:\w[-.\w]{0,127})?(@[a-z0-9]+:[0-9a-f]{32,})?$')
                      message: must be an image such as python:3.12 or registry.example.com/team/app:v1, with a lower-case name and no spaces
                template:
                  description: How a placeholder runs. With no command or args, it sleeps.
                  type: object
                  properties:
                    command:
                      description: Replaces the image's entrypoint. No shell reads it.
                      type: array
                      items:
                        type: string
                    args:
                      description: Replaces the image's arguments.
                      type: array
                      items:
                        type: string
                    envs:
                      description: Environment variables, in order.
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
                              - rule: "!(self in ['SPEC_NAME', 'UNIT_NAME', 'GPU_COUNT', 'MEMORY_LIMIT'])"
                                message: SPEC_NAME, UNIT_NAME, GPU_COUNT and MEMORY_LIMIT are set for you; remove this variable, or rename it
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
                    ports:
                      description: The ports that the container listens on. A Service exposes them all.
                      maxItems: 64
                      type: array
                      items:
                        type: object
                        properties:
                          name:
                            description: The port's name, on the container and on the Service.
                            type: string
                            maxLength: 15
                            x-kubernetes-validations:
                              - rule: self.matches(r'^([0-9]+-)*[0-9]*[a-z][a-z0-9]*(-[a-z0-9]+)*$')
                                message: must be at most 15 lower-case letters, digits and inner '-', with at least one letter, such as http
                          port:
                            description: The port's number, on the container and on the Service.
                            type: integer
                            minimum: 1
                            maximum: 65535
                          protocol:
                            description: The port's protocol.
                            default: TCP
                            type: string
                            enum:
                              - TCP
                              - UDP
                              - SCTP
                        required:
                          - name
                          - port
                      x-kubernetes-list-type: map
                      x-kubernetes-list-map-keys:
                        - name
                      x-kubernetes-validations:
                        - rule: self.all(a, self.exists_one(b, b.port == a.port))
                          message: a port number may be listed only once, even for both TCP and UDP, because Metacontroller merges ports by number and would drop one; give each its own number
                gpuType:
                  description: A GPU product, such as A100-SXM4-80GB. Selects nodes by the label nvidia.com/gpu.product.
                  type: string
                  minLength: 1
                  maxLength: 63
                  x-kubernetes-validations:
                    - rule: self.matches(r'^([A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?)?$')
                      message: "must be a label value: letters, digits, '-', '_' and '.', with a letter or digit at each end"
                gpuResource:
                  description: "The resource that `gpu` counts: whole GPUs, a MIG profile, a time-sliced name or another vendor's."
                  default: nvidia.com/gpu
                  type: string
                  maxLength: 200
                  x-kubernetes-validations:
                    - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*\/[A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?$')
                      message: must be a device plugin's resource name, such as nvidia.com/gpu or nvidia.com/mig-1g.10gb
                    - rule: (!self.contains('kubernetes.io/') || self.startsWith('deviceclass.resource.kubernetes.io/')) && !self.startsWith('requests.')
                      message: is a name that Kubernetes keeps for itself; use the device plugin's, such as nvidia.com/gpu
                nodeSelector:
                  description: Labels that a slot's node must have. Units inherit them.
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
                  description: Taints that slots tolerate, beside the GPU resource's own. Units inherit them.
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
                runtimeClassName:
                  description: The RuntimeClass of placeholders. Units inherit it.
                  type: string
                  maxLength: 253
                  x-kubernetes-validations:
                    - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$')
                      message: "must be an object's name: lower-case letters, digits, '-' and '.', with a letter or digit at each end"
                imagePullSecrets:
                  description: Secrets for pulling the placeholders' image.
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
              required:
                - specName
              x-kubernetes-validations:
                - rule: "has(self.specName) ? has(oldSelf.specName) && self.specName == oldSelf.specName : !has(oldSelf.specName)"
                  message: cannot be changed, added or removed after creation; create another pool for the new name
                  fieldPath: .specName
            status:
              description: What the controller last saw. It is output only.
              type: object
              properties:
                phase:
                  description: The pool in one word. It is Ready even when every slot is taken, and Empty at zero replicas.
                  type: string
                  enum:
                    - Ready
                    - Progressing
                    - Empty
                    - Failed
                replicas:
                  description: The slots that exist.
                  type: integer
                available:
                  description: The slots that are warm and free.
                  type: integer
                allocated:
                  description: The slots that units hold.
                  type: integer
                warming:
                  description: The free slots whose placeholder is not ready yet.
                  type: integer
                unavailable:
                  description: The free slots on a node that is cordoned, tainted or not ready.
                  type: integer
                waiting:
                  description: The units that are queued for a slot.
                  type: integer
                serviceName:
                  description: The placeholders' Service, if the template has ports.
                  type: string
                selector:
                  description: The label selector of the placeholders, for the scale subresource.
                  type: string
                conditions:
                  description: The condition Ready.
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
