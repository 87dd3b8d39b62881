# Made by `npm run generate` from hooks/api.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: gpuunits.runtime.lokiwager.io
  labels:
    app.kubernetes.io/name: gpu-runtime
  annotations:
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
spec:
  group: runtime.lokiwager.io
  scope: Namespaced
  names:
    kind: GPUUnit
    listKind: GPUUnitList
    plural: gpuunits
    singular: gpuunit
    shortNames:
      - gpuu
      - gu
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
        - name: Spec
          type: string
          jsonPath: .spec.specName
        - name: Source
          type: string
          jsonPath: .status.source
        - name: Node
          type: string
          jsonPath: .status.nodeName
        - name: Pool
          type: string
          jsonPath: .status.pool
          priority: 1
        - name: Restarts
          type: integer
          jsonPath: .status.restarts
          priority: 1
        - name: SSH
          type: string
          jsonPath: .status.ssh.phase
          priority: 1
        - name: URL
          type: string
          jsonPath: .status.accessURL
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
          description: One workload, on a slot from stock or on demand, with its Service, storages and SSH access.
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
              description: What the unit runs, and what it needs.
              type: object
              properties:
                specName:
                  description: "The flavour to run on: a pool's `specName`, or any name for a unit on demand. Immutable."
                  type: string
                  maxLength: 253
                  x-kubernetes-validations:
                    - rule: self.matches(r'^[^ \x00-\x1f\x7f]([^\x00-\x1f\x7f]*[^ \x00-\x1f\x7f])?$')
                      message: must be one line of text, not empty, with no space at either end
                gpu:
                  description: The number of GPUs. From stock it must fit the slot, and may be left out.
                  type: integer
                  minimum: 0
                  maximum: 1024
                memory:
                  description: Memory, such as 16Gi. From stock it must fit the slot, and may be left out.
                  anyOf:
                    - type: integer
                    - type: string
                  x-kubernetes-int-or-string: true
                  maxLength: 64
                  x-kubernetes-validations:
                    - rule: (type(self) == int || self.matches(r'^\+?([0-9]+\.?[0-9]*|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$')) && !quantity(string(self)).isLessThan(quantity('1Mi')) && !quantity(string(self)).isGreaterThan(quantity('1Ei'))
                      message: must be a size from 1Mi to 1Ei, such as 512Mi or 16Gi (not GB, and not m)
                cpu:
                  description: CPU cores, such as 4, "0.5" or 500m. From stock they must fit the slot, and may be left out.
                  anyOf:
                    - type: integer
                    - type: string
                  x-kubernetes-int-or-string: true
                  maxLength: 64
                  x-kubernetes-validations:
                    - rule: (type(self) == int || self.matches(r'^\+?([0-9]+\.?[0-9]*|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$')) && !quantity(string(self)).isLessThan(quantity('0')) && !quantity(string(self)).isGreaterThan(quantity('1M'))
                      message: must be a number of cores, such as 4, "0.5" or 500m
                image:
                  description: "The workload's image. Default: the pool's image, else busybox."
                  type: string
                  maxLength: 512
                  x-kubernetes-validations:
                    - rule: self.matches(r'^(([-.A-Za-z0-9]+|\[[0-9a-fA-F:]+\])(:[0-9]+)?\/)?[a-z0-9]+(([./]|__?|-+)[a-z0-9]+)*(:\w[-.\w]{0,127})?(@[a-z0-9]+:[0-9a-f]{32,})?$')
                      message: must be an image such as python:3.12 or registry.example.com/team/app:v1, with a lower-case name and no spaces
                template:
                  description: How the workload runs. An image that you name keeps its own entrypoint.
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
                              fieldRef:
                                description: Takes the value from a field of the pod.
                                type: object
                                properties:
                                  apiVersion:
                                    description: The version that `fieldPath` is written for.
                                    type: string
                                    enum:
                                      - v1
                                  fieldPath:
                                    description: metadata.name, metadata.namespace, metadata.uid, spec.nodeName, spec.serviceAccountName, status.hostIP, status.hostIPs, status.podIP, status.podIPs, or `metadata.labels['KEY']`, or `metadata.annotations['KEY']`.
                                    type: string
                                    maxLength: 300
                                    pattern: ^(metadata\.name|metadata\.namespace|metadata\.uid|spec\.nodeName|spec\.serviceAccountName|status\.hostIP|status\.hostIPs|status\.podIP|status\.podIPs|metadata\.(labels|annotations)\['([a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*\/)?[A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?'\])$
                                required:
                                  - fieldPath
                              resourceFieldRef:
                                description: Takes the value from a container's requests or limits.
                                type: object
                                properties:
                                  containerName:
                                    description: The workload's container. Left out, a variable reads its own container.
                                    type: string
                                    enum:
                                      - runtime-worker
                                      - ""
                                  resource:
                                    description: The request or limit to read.
                                    type: string
                                    enum:
                                      - limits.cpu
                                      - requests.cpu
                                      - limits.memory
                                      - requests.memory
                                      - limits.ephemeral-storage
                                      - requests.ephemeral-storage
                                  divisor:
                                    description: "The unit to count in, such as 1m or 1Mi. Default: 1."
                                    anyOf:
                                      - type: integer
                                      - type: string
                                    x-kubernetes-int-or-string: true
                                    minimum: 0
                                    maximum: 1
                                    maxLength: 64
                                    pattern: ^(0|1(m|[kMGTPE]|[KMGTPE]i)?)$
                                required:
                                  - resource
                                x-kubernetes-validations:
                                  - rule: "!has(self.divisor) || type(self.divisor) == int || self.divisor in ['0', '1'] || (self.divisor in ['1m']) == (self.resource in ['limits.cpu', 'requests.cpu'])"
                                    message: does not fit the resource; count CPU in 1 or 1m, and bytes in 1, 1Ki, 1Mi and so on
                                    fieldPath: .divisor
                            x-kubernetes-validations:
                              - rule: "[has(self.secretKeyRef), has(self.configMapKeyRef), has(self.fieldRef), has(self.resourceFieldRef)].exists_one(isSet, isSet)"
                                message: needs exactly one of secretKeyRef, configMapKeyRef, fieldRef and resourceFieldRef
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
                    envFrom:
                      description: Secrets and ConfigMaps whose keys all become variables. `envs` wins over them.
                      maxItems: 32
                      type: array
                      items:
                        type: object
                        properties:
                          prefix:
                            description: Put before each variable's name.
                            type: string
                            maxLength: 253
                            x-kubernetes-validations:
                              - rule: self.matches(r'^([-_A-Za-z][-._A-Za-z0-9]*)?$')
                                message: must be letters, digits, '_', '-' and '.', and start with a letter or '_'
                              - rule: self == '' || !'NVIDIA_VISIBLE_DEVICES'.startsWith(self)
                                message: could spell NVIDIA_VISIBLE_DEVICES, which would expose GPUs that belong to others; choose another prefix
                          secretRef:
                            description: Makes a variable of each key of a Secret.
                            type: object
                            properties:
                              name:
                                description: The name of a Secret in this namespace.
                                type: string
                                maxLength: 253
                                x-kubernetes-validations:
                                  - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$')
                                    message: "must be an object's name: lower-case letters, digits, '-' and '.', with a letter or digit at each end"
                              optional:
                                description: Start even if the Secret is missing.
                                type: boolean
                            required:
                              - name
                          configMapRef:
                            description: Makes a variable of each key of a ConfigMap.
                            type: object
                            properties:
                              name:
                                description: The name of a ConfigMap in this namespace.
                                type: string
                                maxLength: 253
                                x-kubernetes-validations:
                                  - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$')
                                    message: "must be an object's name: lower-case letters, digits, '-' and '.', with a letter or digit at each end"
                              optional:
                                description: Start even if the ConfigMap is missing.
                                type: boolean
                            required:
                              - name
                        x-kubernetes-validations:
                          - rule: "[has(self.secretRef), has(self.configMapRef)].exists_one(isSet, isSet)"
                            message: needs exactly one of secretRef and configMapRef
                    workingDir:
                      description: "The folder that the command starts in. Default: the image's."
                      type: string
                      maxLength: 1024
                      x-kubernetes-validations:
                        - rule: self.matches(r'^(\/[^\x00-\x1f\x7f]*)?$')
                          message: must be an absolute path, such as /workspace
                    imagePullPolicy:
                      description: "Default: Always for the tag latest or no tag, else IfNotPresent."
                      type: string
                      enum:
                        - Always
                        - IfNotPresent
                        - Never
                    volumeMounts:
                      description: Where to mount `volumes`. For a GPUStorage, use `storageMounts`.
                      maxItems: 32
                      type: array
                      items:
                        type: object
                        properties:
                          name:
                            description: The name of one of `volumes`.
                            type: string
                            maxLength: 63
                            x-kubernetes-validations:
                              - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?$')
                                message: must be at most 63 lower-case letters, digits and '-', with a letter or digit at each end, such as my-model
                          mountPath:
                            description: Where it appears in the container.
                            type: string
                            maxLength: 256
                            x-kubernetes-validations:
                              - rule: self.matches(r'^\/([^/:\x00-\x1f\x7f]+\/)*[^/:\x00-\x1f\x7f]*$')
                                message: must be an absolute path such as /workspace/data, with no ':' or '//'
                              - rule: "!self.matches(r'\\/\\.\\.?(\\/|$)')"
                                message: cannot hold '.' or '..' as a step; write the path that it leads to
                              - rule: "!self.matches(r'^\\/((dev|proc|sys|\\.gpu-runtime)(\\/|$)|$)')"
                                message: cannot be /, or lie in /dev, /proc, /sys or /.gpu-runtime; use a folder such as /workspace (shmSize sets the size of /dev/shm)
                              - rule: "!self.matches(r'^(\\/var)?\\/run\\/nvidia-container-devices')"
                                message: is where NVIDIA's toolkit reads which GPUs to expose; mount it elsewhere, and ask for GPUs with spec.gpu
                          readOnly:
                            description: Mounts it read-only.
                            type: boolean
                          subPath:
                            description: A folder or file of the volume to mount, in place of all of it.
                            type: string
                            maxLength: 256
                            x-kubernetes-validations:
                              - rule: self.matches(r'^((\.|\.?[^/.\x00-\x1f\x7f][^/\x00-\x1f\x7f]*)(\/(\.|\.?[^/.\x00-\x1f\x7f][^/\x00-\x1f\x7f]*))*\/?)?$')
                                message: must be a path inside the volume, such as runs/first, with no '/' at its start and no '..'
                          subPathExpr:
                            description: As `subPath`, with `$(NAME)` standing for a variable.
                            type: string
                            maxLength: 256
                            x-kubernetes-validations:
                              - rule: self.matches(r'^((\.|\.?[^/.\x00-\x1f\x7f][^/\x00-\x1f\x7f]*)(\/(\.|\.?[^/.\x00-\x1f\x7f][^/\x00-\x1f\x7f]*))*\/?)?$')
                                message: must be a path inside the volume, such as runs/first, with no '/' at its start and no '..'
                        required:
                          - name
                          - mountPath
                        x-kubernetes-validations:
                          - rule: "!has(self.subPath) || !has(self.subPathExpr) || self.subPath == '' || self.subPathExpr == ''"
                            message: cannot go with subPath; remove one of the two
                            fieldPath: .subPathExpr
                      x-kubernetes-validations:
                        - rule: self.all(a, self.exists_one(b, b.mountPath == a.mountPath || b.mountPath == a.mountPath + '/'))
                          message: two mounts have the same mountPath; give each its own
                    startupProbe:
                      description: Holds the other probes back until it succeeds. If it fails, the container is restarted.
                      type: object
                      properties:
                        exec:
                          description: Runs a command in the container. Exit code 0 is success.
                          type: object
                          properties:
                            command:
                              description: The command and its arguments. No shell reads it.
                              minItems: 1
                              type: array
                              items:
                                type: string
                          required:
                            - command
                        httpGet:
                          description: Sends a GET. A status from 200 to 399 is success.
                          type: object
                          properties:
                            path:
                              description: "The URL's path. Default: /."
                              type: string
                            port:
                              description: A port's number, or the name of one of `template.ports`.
                              anyOf:
                                - type: integer
                                - type: string
                              x-kubernetes-int-or-string: true
                              minimum: 1
                              maximum: 65535
                              maxLength: 64
                              pattern: ^([0-9]+-)*[0-9]*[a-z][a-z0-9]*(-[a-z0-9]+)*$
                            scheme:
                              description: "Default: HTTP."
                              type: string
                              enum:
                                - HTTP
                                - HTTPS
                            httpHeaders:
                              description: Headers to send.
                              maxItems: 16
                              type: array
                              items:
                                type: object
                                properties:
                                  name:
                                    description: The header's name.
                                    type: string
                                    maxLength: 128
                                    x-kubernetes-validations:
                                      - rule: self.matches(r'^[-A-Za-z0-9]+$')
                                        message: "must be a header's name: letters, digits and '-'"
                                  value:
                                    description: Its value.
                                    type: string
                                required:
                                  - name
                                  - value
                              x-kubernetes-list-type: map
                              x-kubernetes-list-map-keys:
                                - name
                            host:
                              description: "Refused: only the pod itself is called."
                              type: string
                              maxLength: 253
                              x-kubernetes-validations:
                                - rule: self.matches(r'^$')
                                  message: would let the node call another address; remove it, and the pod itself is called
                          required:
                            - port
                        tcpSocket:
                          description: Opens a TCP connection.
                          type: object
                          properties:
                            port:
                              description: A port's number, or the name of one of `template.ports`.
                              anyOf:
                                - type: integer
                                - type: string
                              x-kubernetes-int-or-string: true
                              minimum: 1
                              maximum: 65535
                              maxLength: 64
                              pattern: ^([0-9]+-)*[0-9]*[a-z][a-z0-9]*(-[a-z0-9]+)*$
                            host:
                              description: "Refused: only the pod itself is called."
                              type: string
                              maxLength: 253
                              x-kubernetes-validations:
                                - rule: self.matches(r'^$')
                                  message: would let the node call another address; remove it, and the pod itself is called
                          required:
                            - port
                        grpc:
                          description: Calls the gRPC health service.
                          type: object
                          properties:
                            port:
                              description: The port's number.
                              type: integer
                              minimum: 1
                              maximum: 65535
                            service:
                              description: The service to ask about.
                              type: string
                          required:
                            - port
                        initialDelaySeconds:
                          description: "The wait before the first try. Default: 0."
                          type: integer
                          minimum: 0
                          maximum: 2147483647
                        periodSeconds:
                          description: "The time between tries. Default: 10."
                          type: integer
                          minimum: 0
                          maximum: 2147483647
                        timeoutSeconds:
                          description: "How long a try may take. Default: 1."
                          type: integer
                          minimum: 0
                          maximum: 2147483647
                        failureThreshold:
                          description: "How many failures in a row count as failed. Default: 3."
                          type: integer
                          minimum: 0
                          maximum: 2147483647
                        successThreshold:
                          description: Always 1.
                          type: integer
                          minimum: 0
                          maximum: 1
                        terminationGracePeriodSeconds:
                          description: The grace period after this probe has failed.
                          type: integer
                          minimum: 1
                          maximum: 2147483647
                      x-kubernetes-validations:
                        - rule: "[has(self.exec), has(self.httpGet), has(self.tcpSocket), has(self.grpc)].exists_one(isSet, isSet)"
                          message: needs exactly one of exec, httpGet, tcpSocket and grpc
                    livenessProbe:
                      description: If it fails, the container is restarted.
                      type: object
                      properties:
                        exec:
                          description: Runs a command in the container. Exit code 0 is success.
                          type: object
                          properties:
                            command:
                              description: The command and its arguments. No shell reads it.
                              minItems: 1
                              type: array
                              items:
                                type: string
                          required:
                            - command
                        httpGet:
                          description: Sends a GET. A status from 200 to 399 is success.
                          type: object
                          properties:
                            path:
                              description: "The URL's path. Default: /."
                              type: string
                            port:
                              description: A port's number, or the name of one of `template.ports`.
                              anyOf:
                                - type: integer
                                - type: string
                              x-kubernetes-int-or-string: true
                              minimum: 1
                              maximum: 65535
                              maxLength: 64
                              pattern: ^([0-9]+-)*[0-9]*[a-z][a-z0-9]*(-[a-z0-9]+)*$
                            scheme:
                              description: "Default: HTTP."
                              type: string
                              enum:
                                - HTTP
                                - HTTPS
                            httpHeaders:
                              description: Headers to send.
                              maxItems: 16
                              type: array
                              items:
                                type: object
                                properties:
                                  name:
                                    description: The header's name.
                                    type: string
                                    maxLength: 128
                                    x-kubernetes-validations:
                                      - rule: self.matches(r'^[-A-Za-z0-9]+$')
                                        message: "must be a header's name: letters, digits and '-'"
                                  value:
                                    description: Its value.
                                    type: string
                                required:
                                  - name
                                  - value
                              x-kubernetes-list-type: map
                              x-kubernetes-list-map-keys:
                                - name
                            host:
                              description: "Refused: only the pod itself is called."
                              type: string
                              maxLength: 253
                              x-kubernetes-validations:
                                - rule: self.matches(r'^$')
                                  message: would let the node call another address; remove it, and the pod itself is called
                          required:
                            - port
                        tcpSocket:
                          description: Opens a TCP connection.
                          type: object
                          properties:
                            port:
                              description: A port's number, or the name of one of `template.ports`.
                              anyOf:
                                - type: integer
                                - type: string
                              x-kubernetes-int-or-string: true
                              minimum: 1
                              maximum: 65535
                              maxLength: 64
                              pattern: ^([0-9]+-)*[0-9]*[a-z][a-z0-9]*(-[a-z0-9]+)*$
                            host:
                              description: "Refused: only the pod itself is called."
                              type: string
                              maxLength: 253
                              x-kubernetes-validations:
                                - rule: self.matches(r'^$')
                                  message: would let the node call another address; remove it, and the pod itself is called
                          required:
                            - port
                        grpc:
                          description: Calls the gRPC health service.
                          type: object
                          properties:
                            port:
                              description: The port's number.
                              type: integer
                              minimum: 1
                              maximum: 65535
                            service:
                              description: The service to ask about.
                              type: string
                          required:
                            - port
                        initialDelaySeconds:
                          description: "The wait before the first try. Default: 0."
                          type: integer
                          minimum: 0
                          maximum: 2147483647
                        periodSeconds:
                          description: "The time between tries. Default: 10."
                          type: integer
                          minimum: 0
                          maximum: 2147483647
                        timeoutSeconds:
                          description: "How long a try may take. Default: 1."
                          type: integer
                          minimum: 0
                          maximum: 2147483647
                        failureThreshold:
                          description: "How many failures in a row count as failed. Default: 3."
                          type: integer
                          minimum: 0
                          maximum: 2147483647
                        successThreshold:
                          description: Always 1.
                          type: integer
                          minimum: 0
                          maximum: 1
                        terminationGracePeriodSeconds:
                          description: The grace period after this probe has failed.
                          type: integer
                          minimum: 1
                          maximum: 2147483647
                      x-kubernetes-validations:
                        - rule: "[has(self.exec), has(self.httpGet), has(self.tcpSocket), has(self.grpc)].exists_one(isSet, isSet)"
                          message: needs exactly one of exec, httpGet, tcpSocket and grpc
                    readinessProbe:
                      description: The unit is Ready only while it succeeds. The workload's replaces the one from `access`.
                      type: object
                      properties:
                        exec:
                          description: Runs a command in the container. Exit code 0 is success.
                          type: object
                          properties:
                            command:
                              description: The command and its arguments. No shell reads it.
                              minItems: 1
                              type: array
                              items:
                                type: string
                          required:
                            - command
                        httpGet:
                          description: Sends a GET. A status from 200 to 399 is success.
                          type: object
                          properties:
                            path:
                              description: "The URL's path. Default: /."
                              type: string
                            port:
                              description: A port's number, or the name of one of `template.ports`.
                              anyOf:
                                - type: integer
                                - type: string
                              x-kubernetes-int-or-string: true
                              minimum: 1
                              maximum: 65535
                              maxLength: 64
                              pattern: ^([0-9]+-)*[0-9]*[a-z][a-z0-9]*(-[a-z0-9]+)*$
                            scheme:
                              description: "Default: HTTP."
                              type: string
                              enum:
                                - HTTP
                                - HTTPS
                            httpHeaders:
                              description: Headers to send.
                              maxItems: 16
                              type: array
                              items:
                                type: object
                                properties:
                                  name:
                                    description: The header's name.
                                    type: string
                                    maxLength: 128
                                    x-kubernetes-validations:
                                      - rule: self.matches(r'^[-A-Za-z0-9]+$')
                                        message: "must be a header's name: letters, digits and '-'"
                                  value:
                                    description: Its value.
                                    type: string
                                required:
                                  - name
                                  - value
                              x-kubernetes-list-type: map
                              x-kubernetes-list-map-keys:
                                - name
                            host:
                              description: "Refused: only the pod itself is called."
                              type: string
                              maxLength: 253
                              x-kubernetes-validations:
                                - rule: self.matches(r'^$')
                                  message: would let the node call another address; remove it, and the pod itself is called
                          required:
                            - port
                        tcpSocket:
                          description: Opens a TCP connection.
                          type: object
                          properties:
                            port:
                              description: A port's number, or the name of one of `template.ports`.
                              anyOf:
                                - type: integer
                                - type: string
                              x-kubernetes-int-or-string: true
                              minimum: 1
                              maximum: 65535
                              maxLength: 64
                              pattern: ^([0-9]+-)*[0-9]*[a-z][a-z0-9]*(-[a-z0-9]+)*$
                            host:
                              description: "Refused: only the pod itself is called."
                              type: string
                              maxLength: 253
                              x-kubernetes-validations:
                                - rule: self.matches(r'^$')
                                  message: would let the node call another address; remove it, and the pod itself is called
                          required:
                            - port
                        grpc:
                          description: Calls the gRPC health service.
                          type: object
                          properties:
                            port:
                              description: The port's number.
                              type: integer
                              minimum: 1
                              maximum: 65535
                            service:
                              description: The service to ask about.
                              type: string
                          required:
                            - port
                        initialDelaySeconds:
                          description: "The wait before the first try. Default: 0."
                          type: integer
                          minimum: 0
                          maximum: 2147483647
                        periodSeconds:
                          description: "The time between tries. Default: 10."
                          type: integer
                          minimum: 0
                          maximum: 2147483647
                        timeoutSeconds:
                          description: "How long a try may take. Default: 1."
                          type: integer
                          minimum: 0
                          maximum: 2147483647
                        failureThreshold:
                          description: "How many failures in a row count as failed. Default: 3."
                          type: integer
                          minimum: 0
                          maximum: 2147483647
                        successThreshold:
                          description: "How many successes in a row count as ready. Default: 1."
                          type: integer
                          minimum: 0
                          maximum: 2147483647
                      x-kubernetes-validations:
                        - rule: "[has(self.exec), has(self.httpGet), has(self.tcpSocket), has(self.grpc)].exists_one(isSet, isSet)"
                          message: needs exactly one of exec, httpGet, tcpSocket and grpc
                    lifecycle:
                      description: What to do just after the container starts, and just before it is stopped.
                      type: object
                      properties:
                        postStart:
                          description: Runs just after the container starts.
                          type: object
                          properties:
                            exec:
                              description: Runs a command in the container. Exit code 0 is success.
                              type: object
                              properties:
                                command:
                                  description: The command and its arguments. No shell reads it.
                                  minItems: 1
                                  type: array
                                  items:
                                    type: string
                              required:
                                - command
                            httpGet:
                              description: Sends a GET. A status from 200 to 399 is success.
                              type: object
                              properties:
                                path:
                                  description: "The URL's path. Default: /."
                                  type: string
                                port:
                                  description: A port's number, or the name of one of `template.ports`.
                                  anyOf:
                                    - type: integer
                                    - type: string
                                  x-kubernetes-int-or-string: true
                                  minimum: 1
                                  maximum: 65535
                                  maxLength: 64
                                  pattern: ^([0-9]+-)*[0-9]*[a-z][a-z0-9]*(-[a-z0-9]+)*$
                                scheme:
                                  description: "Default: HTTP."
                                  type: string
                                  enum:
                                    - HTTP
                                    - HTTPS
                                httpHeaders:
                                  description: Headers to send.
                                  maxItems: 16
                                  type: array
                                  items:
                                    type: object
                                    properties:
                                      name:
                                        description: The header's name.
                                        type: string
                                        maxLength: 128
                                        x-kubernetes-validations:
                                          - rule: self.matches(r'^[-A-Za-z0-9]+$')
                                            message: "must be a header's name: letters, digits and '-'"
                                      value:
                                        description: Its value.
                                        type: string
                                    required:
                                      - name
                                      - value
                                  x-kubernetes-list-type: map
                                  x-kubernetes-list-map-keys:
                                    - name
                                host:
                                  description: "Refused: only the pod itself is called."
                                  type: string
                                  maxLength: 253
                                  x-kubernetes-validations:
                                    - rule: self.matches(r'^$')
                                      message: would let the node call another address; remove it, and the pod itself is called
                              required:
                                - port
                            sleep:
                              description: Waits.
                              type: object
                              properties:
                                seconds:
                                  description: How long, within the grace period.
                                  type: integer
                                  minimum: 1
                                  maximum: 2147483647
                              required:
                                - seconds
                          x-kubernetes-validations:
                            - rule: "[has(self.exec), has(self.httpGet), has(self.sleep)].exists_one(isSet, isSet)"
                              message: needs exactly one of exec, httpGet and sleep
                        preStop:
                          description: Runs before the container gets SIGTERM, and counts towards the grace period.
                          type: object
                          properties:
                            exec:
                              description: Runs a command in the container. Exit code 0 is success.
                              type: object
                              properties:
                                command:
                                  description: The command and its arguments. No shell reads it.
                                  minItems: 1
                                  type: array
                                  items:
                                    type: string
                              required:
                                - command
                            httpGet:
                              description: Sends a GET. A status from 200 to 399 is success.
                              type: object
                              properties:
                                path:
                                  description: "The URL's path. Default: /."
                                  type: string
                                port:
                                  description: A port's number, or the name of one of `template.ports`.
                                  anyOf:
                                    - type: integer
                                    - type: string
                                  x-kubernetes-int-or-string: true
                                  minimum: 1
                                  maximum: 65535
                                  maxLength: 64
                                  pattern: ^([0-9]+-)*[0-9]*[a-z][a-z0-9]*(-[a-z0-9]+)*$
                                scheme:
                                  description: "Default: HTTP."
                                  type: string
                                  enum:
                                    - HTTP
                                    - HTTPS
                                httpHeaders:
                                  description: Headers to send.
                                  maxItems: 16
                                  type: array
                                  items:
                                    type: object
                                    properties:
                                      name:
                                        description: The header's name.
                                        type: string
                                        maxLength: 128
                                        x-kubernetes-validations:
                                          - rule: self.matches(r'^[-A-Za-z0-9]+$')
                                            message: "must be a header's name: letters, digits and '-'"
                                      value:
                                        description: Its value.
                                        type: string
                                    required:
                                      - name
                                      - value
                                  x-kubernetes-list-type: map
                                  x-kubernetes-list-map-keys:
                                    - name
                                host:
                                  description: "Refused: only the pod itself is called."
                                  type: string
                                  maxLength: 253
                                  x-kubernetes-validations:
                                    - rule: self.matches(r'^$')
                                      message: would let the node call another address; remove it, and the pod itself is called
                              required:
                                - port
                            sleep:
                              description: Waits.
                              type: object
                              properties:
                                seconds:
                                  description: How long, within the grace period.
                                  type: integer
                                  minimum: 1
                                  maximum: 2147483647
                              required:
                                - seconds
                          x-kubernetes-validations:
                            - rule: "[has(self.exec), has(self.httpGet), has(self.sleep)].exists_one(isSet, isSet)"
                              message: needs exactly one of exec, httpGet and sleep
                    securityContext:
                      description: What the workload may do. It is never privileged.
                      type: object
                      properties:
                        capabilities:
                          description: The workload's Linux capabilities.
                          type: object
                          properties:
                            add:
                              description: Capabilities to add, as far as the namespace's Pod Security level allows.
                              maxItems: 32
                              type: array
                              items:
                                type: string
                                maxLength: 32
                                x-kubernetes-validations:
                                  - rule: self.matches(r'^(AUDIT_WRITE|CHOWN|DAC_OVERRIDE|FOWNER|FSETID|KILL|MKNOD|NET_BIND_SERVICE|SETFCAP|SETGID|SETPCAP|SETUID|SYS_CHROOT|IPC_LOCK|IPC_OWNER|NET_RAW|SYS_NICE|SYS_PTRACE|SYS_RESOURCE)$')
                                    message: must be one of AUDIT_WRITE, CHOWN, DAC_OVERRIDE, FOWNER, FSETID, KILL, MKNOD, NET_BIND_SERVICE, SETFCAP, SETGID, SETPCAP, SETUID, SYS_CHROOT, IPC_LOCK, IPC_OWNER, NET_RAW, SYS_NICE, SYS_PTRACE and SYS_RESOURCE; others could reach the node's devices, so remove them
                            drop:
                              description: Capabilities to take away.
                              maxItems: 64
                              type: array
                              items:
                                type: string
                                maxLength: 32
                                x-kubernetes-validations:
                                  - rule: self.matches(r'^[A-Za-z_]+$')
                                    message: must be a capability's name, such as NET_RAW, or ALL
                  x-kubernetes-validations:
                    - rule: "!(has(self.startupProbe) && has(self.startupProbe.httpGet) && has(self.startupProbe.httpGet.port)) || type(self.startupProbe.httpGet.port) == int || has(self.ports) && self.ports.exists(p, p.name == self.startupProbe.httpGet.port)"
                      message: names no port; use a number, or the name of one of template.ports
                      fieldPath: .startupProbe.httpGet.port
                    - rule: "!(has(self.startupProbe) && has(self.startupProbe.tcpSocket) && has(self.startupProbe.tcpSocket.port)) || type(self.startupProbe.tcpSocket.port) == int || has(self.ports) && self.ports.exists(p, p.name == self.startupProbe.tcpSocket.port)"
                      message: names no port; use a number, or the name of one of template.ports
                      fieldPath: .startupProbe.tcpSocket.port
                    - rule: "!(has(self.livenessProbe) && has(self.livenessProbe.httpGet) && has(self.livenessProbe.httpGet.port)) || type(self.livenessProbe.httpGet.port) == int || has(self.ports) && self.ports.exists(p, p.name == self.livenessProbe.httpGet.port)"
                      message: names no port; use a number, or the name of one of template.ports
                      fieldPath: .livenessProbe.httpGet.port
                    - rule: "!(has(self.livenessProbe) && has(self.livenessProbe.tcpSocket) && has(self.livenessProbe.tcpSocket.port)) || type(self.livenessProbe.tcpSocket.port) == int || has(self.ports) && self.ports.exists(p, p.name == self.livenessProbe.tcpSocket.port)"
                      message: names no port; use a number, or the name of one of template.ports
                      fieldPath: .livenessProbe.tcpSocket.port
                    - rule: "!(has(self.readinessProbe) && has(self.readinessProbe.httpGet) && has(self.readinessProbe.httpGet.port)) || type(self.readinessProbe.httpGet.port) == int || has(self.ports) && self.ports.exists(p, p.name == self.readinessProbe.httpGet.port)"
                      message: names no port; use a number, or the name of one of template.ports
                      fieldPath: .readinessProbe.httpGet.port
                    - rule: "!(has(self.readinessProbe) && has(self.readinessProbe.tcpSocket) && has(self.readinessProbe.tcpSocket.port)) || type(self.readinessProbe.tcpSocket.port) == int || has(self.ports) && self.ports.exists(p, p.name == self.readinessProbe.tcpSocket.port)"
                      message: names no port; use a number, or the name of one of template.ports
                      fieldPath: .readinessProbe.tcpSocket.port
                    - rule: "!(has(self.lifecycle) && has(self.lifecycle.postStart) && has(self.lifecycle.postStart.httpGet) && has(self.lifecycle.postStart.httpGet.port)) || type(self.lifecycle.postStart.httpGet.port) == int || has(self.ports) && self.ports.exists(p, p.name == self.lifecycle.postStart.httpGet.port)"
                      message: names no port; use a number, or the name of one of template.ports
                      fieldPath: .lifecycle.postStart.httpGet.port
                    - rule: "!(has(self.lifecycle) && has(self.lifecycle.preStop) && has(self.lifecycle.preStop.httpGet) && has(self.lifecycle.preStop.httpGet.port)) || type(self.lifecycle.preStop.httpGet.port) == int || has(self.ports) && self.ports.exists(p, p.name == self.lifecycle.preStop.httpGet.port)"
                      message: names no port; use a number, or the name of one of template.ports
                      fieldPath: .lifecycle.preStop.httpGet.port
                access:
                  description: How the workload is reached, and what makes it Ready.
                  type: object
                  properties:
                    primaryPort:
                      description: "The name of the port that must answer for the unit to be Ready. Default: the first port."
                      type: string
                      maxLength: 15
                    scheme:
                      description: The scheme of `status.accessURL`.
                      default: http
                      type: string
                      maxLength: 32
                      x-kubernetes-validations:
                        - rule: self.matches(r'^[a-z][-a-z0-9+.]*$')
                          message: must be a URL scheme in lower case, such as http or https, without '://'
                    healthPath:
                      description: A path on the primary port that must answer a GET with success. Left out, a TCP connection is enough.
                      type: string
                      maxLength: 1024
                      x-kubernetes-validations:
                        - rule: self.matches(r'^\/[!-~]*$')
                          message: must be a URL path that starts with '/' and has no spaces, such as /health
                storageMounts:
                  description: The storages to mount.
                  maxItems: 16
                  type: array
                  items:
                    type: object
                    properties:
                      name:
                        description: The name of a GPUStorage in this namespace.
                        type: string
                        maxLength: 63
                        x-kubernetes-validations:
                          - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?$')
                            message: must be at most 63 lower-case letters, digits and '-', with a letter or digit at each end, such as my-model
                      mountPath:
                        description: Where it appears in the container.
                        type: string
                        maxLength: 1024
                        x-kubernetes-validations:
                          - rule: self.matches(r'^\/([^/:\x00-\x1f\x7f]+\/)*[^/:\x00-\x1f\x7f]*$')
                            message: must be an absolute path such as /workspace/data, with no ':' or '//'
                          - rule: "!self.matches(r'\\/\\.\\.?(\\/|$)')"
                            message: cannot hold '.' or '..' as a step; write the path that it leads to
                          - rule: "!self.matches(r'^\\/((dev|proc|sys|\\.gpu-runtime)(\\/|$)|$)')"
                            message: cannot be /, or lie in /dev, /proc, /sys or /.gpu-runtime; use a folder such as /workspace (shmSize sets the size of /dev/shm)
                          - rule: "!self.matches(r'^(\\/var)?\\/run\\/nvidia-container-devices')"
                            message: is where NVIDIA's toolkit reads which GPUs to expose; mount it elsewhere, and ask for GPUs with spec.gpu
                      readOnly:
                        description: Mounts it read-only.
                        default: false
                        type: boolean
                      subPath:
                        description: A folder or file of the storage to mount, in place of all of it.
                        type: string
                        maxLength: 256
                        x-kubernetes-validations:
                          - rule: self.matches(r'^((\.|\.?[^/.\x00-\x1f\x7f][^/\x00-\x1f\x7f]*)(\/(\.|\.?[^/.\x00-\x1f\x7f][^/\x00-\x1f\x7f]*))*\/?)?$')
                            message: must be a path inside the volume, such as runs/first, with no '/' at its start and no '..'
                    required:
                      - name
                      - mountPath
                  x-kubernetes-validations:
                    - rule: self.all(a, self.exists_one(b, b.mountPath == a.mountPath || b.mountPath == a.mountPath + '/'))
                      message: two mounts have the same mountPath; give each its own
                  x-kubernetes-list-type: atomic
                ssh:
                  description: SSH access to the unit's storage and network.
                  type: object
                  properties:
                    enabled:
                      description: Runs an SSH server beside the workload, with the same storage.
                      default: false
                      type: boolean
                    authorizedKeys:
                      description: The public keys that may log in, one per item. Changing them replaces the pod.
                      maxItems: 64
                      type: array
                      items:
                        type: string
                        maxLength: 4096
                        x-kubernetes-validations:
                          - rule: self.matches(r'^(ssh-(ed25519|rsa)|ecdsa-sha2-nistp(256|384|521)|sk-(ssh-ed25519|ecdsa-sha2-nistp256)@openssh\.com) +[A-Za-z0-9+/]+={0,2}( [^\x00-\x1f\x7f]*)?\r?\n?$')
                            message: "must be one public key on one line, as in id_ed25519.pub: its type, its base64 text, and an optional comment"
                    username:
                      description: The login name.
                      default: runtime
                      type: string
                      maxLength: 32
                      x-kubernetes-validations:
                        - rule: self.matches(r'^[a-z_][-a-z0-9_]*$')
                          message: must be lower-case letters, digits, '_' and '-', and start with a letter or '_'
                        - rule: "!(self in ['sshd'])"
                          message: is the SSH server's own account; choose another name, such as runtime
                    port:
                      description: The SSH server's port in the pod. It runs without root.
                      default: 2222
                      type: integer
                      minimum: 1024
                      maximum: 65535
                    serverAddr:
                      description: "The frps that the tunnel dials. Default: the install's. With none, SSH goes by kubectl port-forward."
                      type: string
                      maxLength: 253
                      x-kubernetes-validations:
                        - rule: self.matches(r'^[A-Za-z0-9]([-A-Za-z0-9]{0,61}[A-Za-z0-9])?(\.[A-Za-z0-9]([-A-Za-z0-9]{0,61}[A-Za-z0-9])?)*$')
                          message: must be a host name or an IPv4 address, such as frps.example.com, with no scheme or port
                    serverPort:
                      description: The port of frps that the tunnel dials.
                      default: 7000
                      type: integer
                      minimum: 1
                      maximum: 65535
                    token:
                      description: The frps token, readable by whoever can read this unit. Prefer `tokenSecretRef`.
                      type: string
                      maxLength: 4096
                    tokenSecretRef:
                      description: Takes the frps token from a Secret.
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
                          default: token
                          type: string
                          maxLength: 253
                          x-kubernetes-validations:
                            - rule: self.matches(r'^\.?[-_A-Za-z0-9][-._A-Za-z0-9]*$')
                              message: "must be a key of the Secret or ConfigMap: letters, digits, '-', '_' and '.'"
                      required:
                        - name
                    connectHost:
                      description: "The host that users connect to. Default: `serverAddr`."
                      type: string
                      maxLength: 253
                      x-kubernetes-validations:
                        - rule: self.matches(r'^[A-Za-z0-9]([-A-Za-z0-9]{0,61}[A-Za-z0-9])?(\.[A-Za-z0-9]([-A-Za-z0-9]{0,61}[A-Za-z0-9])?)*$')
                          message: must be a host name or an IPv4 address, such as frps.example.com, with no scheme or port
                    connectPort:
                      description: "The port that users connect to: frps's HTTP CONNECT port."
                      default: 1337
                      type: integer
                      minimum: 1
                      maximum: 65535
                    domainSuffix:
                      description: "The unit's host is `<name>.<namespace>.<domainSuffix>`. Default: the install's."
                      type: string
                      maxLength: 253
                      x-kubernetes-validations:
                        - rule: self.matches(r'^[A-Za-z0-9]([-A-Za-z0-9]{0,61}[A-Za-z0-9])?(\.[A-Za-z0-9]([-A-Za-z0-9]{0,61}[A-Za-z0-9])?)*$')
                          message: must be a DNS name such as ssh.example.com, with no wildcard, scheme or port
                    clientName:
                      description: "The tunnel's name on frps, after the namespace. Default: the unit's name."
                      type: string
                      maxLength: 253
                      x-kubernetes-validations:
                        - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$')
                          message: "must be an object's name: lower-case letters, digits, '-' and '.', with a letter or digit at each end"
                    clientDomain:
                      description: The unit's whole host name, in place of the one from `domainSuffix`.
                      type: string
                      maxLength: 253
                      x-kubernetes-validations:
                        - rule: self.matches(r'^[A-Za-z0-9]([-A-Za-z0-9]{0,61}[A-Za-z0-9])?(\.[A-Za-z0-9]([-A-Za-z0-9]{0,61}[A-Za-z0-9])?)*$')
                          message: must be a DNS name such as ssh.example.com, with no wildcard, scheme or port
                    image:
                      description: Replaces the SSH server's image.
                      type: string
                      maxLength: 512
                      x-kubernetes-validations:
                        - rule: self.matches(r'^(([-.A-Za-z0-9]+|\[[0-9a-fA-F:]+\])(:[0-9]+)?\/)?[a-z0-9]+(([./]|__?|-+)[a-z0-9]+)*(:\w[-.\w]{0,127})?(@[a-z0-9]+:[0-9a-f]{32,})?$')
                          message: must be an image such as python:3.12 or registry.example.com/team/app:v1, with a lower-case name and no spaces
                    frpImage:
                      description: Replaces the tunnel's image.
                      type: string
                      maxLength: 512
                      x-kubernetes-validations:
                        - rule: self.matches(r'^(([-.A-Za-z0-9]+|\[[0-9a-fA-F:]+\])(:[0-9]+)?\/)?[a-z0-9]+(([./]|__?|-+)[a-z0-9]+)*(:\w[-.\w]{0,127})?(@[a-z0-9]+:[0-9a-f]{32,})?$')
                          message: must be an image such as python:3.12 or registry.example.com/team/app:v1, with a lower-case name and no spaces
                  x-kubernetes-validations:
                    - rule: "!self.enabled || (has(self.authorizedKeys) && size(self.authorizedKeys) > 0)"
                      message: needs at least one public key while SSH is enabled; add the line from your id_ed25519.pub
                      fieldPath: .authorizedKeys
                    - rule: "!has(self.token) || !has(self.tokenSecretRef)"
                      message: cannot go with tokenSecretRef; remove one of the two
                      fieldPath: .token
                suspend:
                  description: Stops the unit and gives its GPU back. Its storages keep their data.
                  default: false
                  type: boolean
                expiresAt:
                  description: When to stop the unit as `suspend` does. Remove it, or move it on, to start again.
                  type: string
                  maxLength: 64
                  x-kubernetes-validations:
                    - rule: self.matches(r'^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|([+-](?:[01]\d|2[0-3]):[0-5]\d)))$')
                      message: must be a date and time with its zone, such as 2030-01-31T18:00:00Z
                maxLifetime:
                  description: Stops the unit this long after its pod was placed, such as 8h. Of the pool's and this, the shorter counts.
                  type: string
                  maxLength: 40
                  x-kubernetes-validations:
                    - rule: self.matches(r'^(?:([0-9]{1,6}(?:\.[0-9]{1,3})?)h)?(?:([0-9]{1,6}(?:\.[0-9]{1,3})?)m)?(?:([0-9]{1,6}(?:\.[0-9]{1,3})?)s)?$')
                      message: must be hours, minutes and seconds, such as 8h, 1h30m or 45s; for 7d write 168h
                    - rule: self != '' && (!self.matches(r'^(?:([0-9]{1,6}(?:\.[0-9]{1,3})?)h)?(?:([0-9]{1,6}(?:\.[0-9]{1,3})?)m)?(?:([0-9]{1,6}(?:\.[0-9]{1,3})?)s)?$') || duration(self) >= duration('1s'))
                      message: must be at least 1s; for no limit, remove the field
                idle:
                  description: Stops the unit when its GPUs are idle.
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
                shmSize:
                  description: "The size of /dev/shm, which counts as memory. Default: half of the memory."
                  anyOf:
                    - type: integer
                    - type: string
                  x-kubernetes-int-or-string: true
                  maxLength: 64
                  x-kubernetes-validations:
                    - rule: (type(self) == int || self.matches(r'^\+?([0-9]+\.?[0-9]*|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$')) && !quantity(string(self)).isLessThan(quantity('1Mi')) && !quantity(string(self)).isGreaterThan(quantity('1Ei'))
                      message: must be a size from 1Mi to 1Ei, such as 512Mi or 16Gi (not GB, and not m)
                runAsUser:
                  description: "The workload's user ID. Default: the image's."
                  type: integer
                  minimum: 0
                  maximum: 2147483647
                imagePullSecrets:
                  description: Secrets for pulling the unit's images.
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
                gpuResource:
                  description: "On demand: the resource that `gpu` counts. Default: nvidia.com/gpu."
                  type: string
                  maxLength: 200
                  x-kubernetes-validations:
                    - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*\/[A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?$')
                      message: must be a device plugin's resource name, such as nvidia.com/gpu or nvidia.com/mig-1g.10gb
                    - rule: (!self.contains('kubernetes.io/') || self.startsWith('deviceclass.resource.kubernetes.io/')) && !self.startsWith('requests.')
                      message: is a name that Kubernetes keeps for itself; use the device plugin's, such as nvidia.com/gpu
                gpuType:
                  description: "On demand: a GPU product, matched to the node label nvidia.com/gpu.product."
                  type: string
                  minLength: 1
                  maxLength: 63
                  x-kubernetes-validations:
                    - rule: self.matches(r'^([A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?)?$')
                      message: "must be a label value: letters, digits, '-', '_' and '.', with a letter or digit at each end"
                nodeSelector:
                  description: "On demand: labels that the node must have."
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
                  description: "On demand: taints to tolerate, beside the GPU resource's own."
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
                  description: "On demand: the pod's RuntimeClass."
                  type: string
                  maxLength: 253
                  x-kubernetes-validations:
                    - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$')
                      message: "must be an object's name: lower-case letters, digits, '-' and '.', with a letter or digit at each end"
                restartPolicy:
                  description: Always, the default, keeps the unit running. With OnFailure or Never it runs to completion, as a Job.
                  type: string
                  enum:
                    - Always
                    - OnFailure
                    - Never
                backoffLimit:
                  description: "The retries of a run; an eviction or a drain is not one. Default: 6 for OnFailure, and 0 for Never."
                  type: integer
                  minimum: 0
                  maximum: 2147483647
                volumes:
                  description: Volumes beside the storages, for `volumeMounts` to name.
                  maxItems: 32
                  type: array
                  items:
                    type: object
                    properties:
                      name:
                        description: The name that `volumeMounts` use.
                        type: string
                        maxLength: 63
                        x-kubernetes-validations:
                          - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?$')
                            message: must be at most 63 lower-case letters, digits and '-', with a letter or digit at each end, such as my-model
                          - rule: "!self.matches(r'^(shm|storage-[0-9a-f]{10}|ssh-(home|tmp|keys|host-key|token|server-run|frpc-run)|gpu-runtime-.*)$')"
                            message: is the name of one of the unit's own volumes; choose another (shmSize sets the size of /dev/shm)
                      configMap:
                        description: The keys of a ConfigMap, as files.
                        type: object
                        properties:
                          name:
                            description: The name of a ConfigMap in this namespace.
                            type: string
                            maxLength: 253
                            x-kubernetes-validations:
                              - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$')
                                message: "must be an object's name: lower-case letters, digits, '-' and '.', with a letter or digit at each end"
                          items:
                            description: "The keys to show, and where. Default: each key under its own name."
                            maxItems: 64
                            type: array
                            items:
                              type: object
                              properties:
                                key:
                                  description: A key of the ConfigMap.
                                  type: string
                                  maxLength: 253
                                  pattern: ^\.?[-_A-Za-z0-9][-._A-Za-z0-9]*$
                                path:
                                  description: The file's path in the volume.
                                  type: string
                                  maxLength: 256
                                  pattern: ^(\.|\.?[^/.\x00-\x1f\x7f][^/\x00-\x1f\x7f]*)(\/(\.|\.?[^/.\x00-\x1f\x7f][^/\x00-\x1f\x7f]*))*\/?$
                                mode:
                                  description: The file's permissions.
                                  type: integer
                                  minimum: 0
                                  maximum: 511
                              required:
                                - key
                                - path
                            x-kubernetes-list-type: map
                            x-kubernetes-list-map-keys:
                              - path
                          optional:
                            description: Start even if the ConfigMap or a key is missing.
                            type: boolean
                          defaultMode:
                            description: "The files' permissions, such as 0440 in YAML or 288 in JSON. Default: 0644."
                            type: integer
                            minimum: 0
                            maximum: 511
                        required:
                          - name
                      secret:
                        description: The keys of a Secret, as files.
                        type: object
                        properties:
                          secretName:
                            description: The name of a Secret in this namespace.
                            type: string
                            maxLength: 253
                            x-kubernetes-validations:
                              - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$')
                                message: "must be an object's name: lower-case letters, digits, '-' and '.', with a letter or digit at each end"
                          items:
                            description: "The keys to show, and where. Default: each key under its own name."
                            maxItems: 64
                            type: array
                            items:
                              type: object
                              properties:
                                key:
                                  description: A key of the Secret.
                                  type: string
                                  maxLength: 253
                                  pattern: ^\.?[-_A-Za-z0-9][-._A-Za-z0-9]*$
                                path:
                                  description: The file's path in the volume.
                                  type: string
                                  maxLength: 256
                                  pattern: ^(\.|\.?[^/.\x00-\x1f\x7f][^/\x00-\x1f\x7f]*)(\/(\.|\.?[^/.\x00-\x1f\x7f][^/\x00-\x1f\x7f]*))*\/?$
                                mode:
                                  description: The file's permissions.
                                  type: integer
                                  minimum: 0
                                  maximum: 511
                              required:
                                - key
                                - path
                            x-kubernetes-list-type: map
                            x-kubernetes-list-map-keys:
                              - path
                          optional:
                            description: Start even if the Secret or a key is missing.
                            type: boolean
                          defaultMode:
                            description: "The files' permissions, such as 0440 in YAML or 288 in JSON. Default: 0644."
                            type: integer
                            minimum: 0
                            maximum: 511
                        required:
                          - secretName
                      downwardAPI:
                        description: Fields of the pod, as files.
                        type: object
                        properties:
                          items:
                            description: The files.
                            minItems: 1
                            maxItems: 16
                            type: array
                            items:
                              type: object
                              properties:
                                path:
                                  description: The file's path in the volume.
                                  type: string
                                  maxLength: 256
                                  pattern: ^(\.|\.?[^/.\x00-\x1f\x7f][^/\x00-\x1f\x7f]*)(\/(\.|\.?[^/.\x00-\x1f\x7f][^/\x00-\x1f\x7f]*))*\/?$
                                mode:
                                  description: The file's permissions.
                                  type: integer
                                  minimum: 0
                                  maximum: 511
                                fieldRef:
                                  description: Takes the value from a field of the pod.
                                  type: object
                                  properties:
                                    apiVersion:
                                      description: The version that `fieldPath` is written for.
                                      type: string
                                      enum:
                                        - v1
                                    fieldPath:
                                      description: metadata.name, metadata.namespace, metadata.uid, metadata.labels, metadata.annotations, or `metadata.labels['KEY']`, or `metadata.annotations['KEY']`.
                                      type: string
                                      maxLength: 300
                                      pattern: ^(metadata\.name|metadata\.namespace|metadata\.uid|metadata\.labels|metadata\.annotations|metadata\.(labels|annotations)\['([a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*\/)?[A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?'\])$
                                  required:
                                    - fieldPath
                                resourceFieldRef:
                                  description: Takes the value from a container's requests or limits.
                                  type: object
                                  properties:
                                    containerName:
                                      description: The workload's container. Left out, a variable reads its own container.
                                      type: string
                                      enum:
                                        - runtime-worker
                                        - ""
                                    resource:
                                      description: The request or limit to read.
                                      type: string
                                      enum:
                                        - limits.cpu
                                        - requests.cpu
                                        - limits.memory
                                        - requests.memory
                                        - limits.ephemeral-storage
                                        - requests.ephemeral-storage
                                    divisor:
                                      description: "The unit to count in, such as 1m or 1Mi. Default: 1."
                                      anyOf:
                                        - type: integer
                                        - type: string
                                      x-kubernetes-int-or-string: true
                                      minimum: 0
                                      maximum: 1
                                      maxLength: 64
                                      pattern: ^(0|1(m|[kMGTPE]|[KMGTPE]i)?)$
                                  required:
                                    - resource
                                  x-kubernetes-validations:
                                    - rule: "!has(self.divisor) || type(self.divisor) == int || self.divisor in ['0', '1'] || (self.divisor in ['1m']) == (self.resource in ['limits.cpu', 'requests.cpu'])"
                                      message: does not fit the resource; count CPU in 1 or 1m, and bytes in 1, 1Ki, 1Mi and so on
                                      fieldPath: .divisor
                              required:
                                - path
                              x-kubernetes-validations:
                                - rule: "[has(self.fieldRef), has(self.resourceFieldRef)].exists_one(isSet, isSet)"
                                  message: needs exactly one of fieldRef and resourceFieldRef
                            x-kubernetes-list-type: map
                            x-kubernetes-list-map-keys:
                              - path
                          defaultMode:
                            description: "The files' permissions, such as 0440 in YAML or 288 in JSON. Default: 0644."
                            type: integer
                            minimum: 0
                            maximum: 511
                        required:
                          - items
                      projected:
                        description: Several sources in one folder.
                        type: object
                        properties:
                          sources:
                            description: What the folder holds.
                            minItems: 1
                            maxItems: 16
                            type: array
                            items:
                              type: object
                              properties:
                                configMap:
                                  description: The keys of a ConfigMap, as files.
                                  type: object
                                  properties:
                                    name:
                                      description: The name of a ConfigMap in this namespace.
                                      type: string
                                      maxLength: 253
                                      x-kubernetes-validations:
                                        - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$')
                                          message: "must be an object's name: lower-case letters, digits, '-' and '.', with a letter or digit at each end"
                                    items:
                                      description: "The keys to show, and where. Default: each key under its own name."
                                      maxItems: 64
                                      type: array
                                      items:
                                        type: object
                                        properties:
                                          key:
                                            description: A key of the ConfigMap.
                                            type: string
                                            maxLength: 253
                                            pattern: ^\.?[-_A-Za-z0-9][-._A-Za-z0-9]*$
                                          path:
                                            description: The file's path in the volume.
                                            type: string
                                            maxLength: 256
                                            pattern: ^(\.|\.?[^/.\x00-\x1f\x7f][^/\x00-\x1f\x7f]*)(\/(\.|\.?[^/.\x00-\x1f\x7f][^/\x00-\x1f\x7f]*))*\/?$
                                          mode:
                                            description: The file's permissions.
                                            type: integer
                                            minimum: 0
                                            maximum: 511
                                        required:
                                          - key
                                          - path
                                      x-kubernetes-list-type: map
                                      x-kubernetes-list-map-keys:
                                        - path
                                    optional:
                                      description: Start even if the ConfigMap or a key is missing.
                                      type: boolean
                                  required:
                                    - name
                                secret:
                                  description: The keys of a Secret, as files.
                                  type: object
                                  properties:
                                    name:
                                      description: The name of a Secret in this namespace.
                                      type: string
                                      maxLength: 253
                                      x-kubernetes-validations:
                                        - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$')
                                          message: "must be an object's name: lower-case letters, digits, '-' and '.', with a letter or digit at each end"
                                    items:
                                      description: "The keys to show, and where. Default: each key under its own name."
                                      maxItems: 64
                                      type: array
                                      items:
                                        type: object
                                        properties:
                                          key:
                                            description: A key of the Secret.
                                            type: string
                                            maxLength: 253
                                            pattern: ^\.?[-_A-Za-z0-9][-._A-Za-z0-9]*$
                                          path:
                                            description: The file's path in the volume.
                                            type: string
                                            maxLength: 256
                                            pattern: ^(\.|\.?[^/.\x00-\x1f\x7f][^/\x00-\x1f\x7f]*)(\/(\.|\.?[^/.\x00-\x1f\x7f][^/\x00-\x1f\x7f]*))*\/?$
                                          mode:
                                            description: The file's permissions.
                                            type: integer
                                            minimum: 0
                                            maximum: 511
                                        required:
                                          - key
                                          - path
                                      x-kubernetes-list-type: map
                                      x-kubernetes-list-map-keys:
                                        - path
                                    optional:
                                      description: Start even if the Secret or a key is missing.
                                      type: boolean
                                  required:
                                    - name
                                downwardAPI:
                                  description: Fields of the pod, as files.
                                  type: object
                                  properties:
                                    items:
                                      description: The files.
                                      minItems: 1
                                      maxItems: 16
                                      type: array
                                      items:
                                        type: object
                                        properties:
                                          path:
                                            description: The file's path in the volume.
                                            type: string
                                            maxLength: 256
                                            pattern: ^(\.|\.?[^/.\x00-\x1f\x7f][^/\x00-\x1f\x7f]*)(\/(\.|\.?[^/.\x00-\x1f\x7f][^/\x00-\x1f\x7f]*))*\/?$
                                          mode:
                                            description: The file's permissions.
                                            type: integer
                                            minimum: 0
                                            maximum: 511
                                          fieldRef:
                                            description: Takes the value from a field of the pod.
                                            type: object
                                            properties:
                                              apiVersion:
                                                description: The version that `fieldPath` is written for.
                                                type: string
                                                enum:
                                                  - v1
                                              fieldPath:
                                                description: metadata.name, metadata.namespace, metadata.uid, metadata.labels, metadata.annotations, or `metadata.labels['KEY']`, or `metadata.annotations['KEY']`.
                                                type: string
                                                maxLength: 300
                                                pattern: ^(metadata\.name|metadata\.namespace|metadata\.uid|metadata\.labels|metadata\.annotations|metadata\.(labels|annotations)\['([a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*\/)?[A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?'\])$
                                            required:
                                              - fieldPath
                                          resourceFieldRef:
                                            description: Takes the value from a container's requests or limits.
                                            type: object
                                            properties:
                                              containerName:
                                                description: The workload's container. Left out, a variable reads its own container.
                                                type: string
                                                enum:
                                                  - runtime-worker
                                                  - ""
                                              resource:
                                                description: The request or limit to read.
                                                type: string
                                                enum:
                                                  - limits.cpu
                                                  - requests.cpu
                                                  - limits.memory
                                                  - requests.memory
                                                  - limits.ephemeral-storage
                                                  - requests.ephemeral-storage
                                              divisor:
                                                description: "The unit to count in, such as 1m or 1Mi. Default: 1."
                                                anyOf:
                                                  - type: integer
                                                  - type: string
                                                x-kubernetes-int-or-string: true
                                                minimum: 0
                                                maximum: 1
                                                maxLength: 64
                                                pattern: ^(0|1(m|[kMGTPE]|[KMGTPE]i)?)$
                                            required:
                                              - resource
                                            x-kubernetes-validations:
                                              - rule: "!has(self.divisor) || type(self.divisor) == int || self.divisor in ['0', '1'] || (self.divisor in ['1m']) == (self.resource in ['limits.cpu', 'requests.cpu'])"
                                                message: does not fit the resource; count CPU in 1 or 1m, and bytes in 1, 1Ki, 1Mi and so on
                                                fieldPath: .divisor
                                        required:
                                          - path
                                        x-kubernetes-validations:
                                          - rule: "[has(self.fieldRef), has(self.resourceFieldRef)].exists_one(isSet, isSet)"
                                            message: needs exactly one of fieldRef and resourceFieldRef
                                      x-kubernetes-list-type: map
                                      x-kubernetes-list-map-keys:
                                        - path
                                  required:
                                    - items
                                serviceAccountToken:
                                  description: A token of `serviceAccountName`.
                                  type: object
                                  properties:
                                    path:
                                      description: The file's path in the volume.
                                      type: string
                                      maxLength: 256
                                      pattern: ^(\.|\.?[^/.\x00-\x1f\x7f][^/\x00-\x1f\x7f]*)(\/(\.|\.?[^/.\x00-\x1f\x7f][^/\x00-\x1f\x7f]*))*\/?$
                                    audience:
                                      description: "Whom the token is for. Default: the API server."
                                      type: string
                                    expirationSeconds:
                                      description: "How long a token lasts. Default: 3600."
                                      type: integer
                                      minimum: 600
                                      maximum: 4294967296
                                  required:
                                    - path
                              x-kubernetes-validations:
                                - rule: "[has(self.configMap), has(self.secret), has(self.downwardAPI), has(self.serviceAccountToken)].exists_one(isSet, isSet)"
                                  message: needs exactly one of configMap, secret, downwardAPI and serviceAccountToken
                          defaultMode:
                            description: "The files' permissions, such as 0440 in YAML or 288 in JSON. Default: 0644."
                            type: integer
                            minimum: 0
                            maximum: 511
                        required:
                          - sources
                      emptyDir:
                        description: An empty folder that lasts as long as the pod.
                        type: object
                        properties:
                          medium:
                            description: Memory keeps it in RAM, which counts as the unit's memory.
                            type: string
                            enum:
                              - Memory
                              - ""
                          sizeLimit:
                            description: The most that it may hold.
                            anyOf:
                              - type: integer
                              - type: string
                            x-kubernetes-int-or-string: true
                            minimum: 0
                            maxLength: 64
                            pattern: ^\+?([0-9]+\.?[0-9]*|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$
                      persistentVolumeClaim:
                        description: A PVC that is not a GPUStorage's.
                        type: object
                        properties:
                          claimName:
                            description: The name of a PVC in this namespace. For a GPUStorage, use `storageMounts`.
                            type: string
                            maxLength: 253
                            x-kubernetes-validations:
                              - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$')
                                message: "must be an object's name: lower-case letters, digits, '-' and '.', with a letter or digit at each end"
                          readOnly:
                            description: Makes every mount of it read-only.
                            type: boolean
                        required:
                          - claimName
                      ephemeral:
                        description: A PVC that is created and deleted with the pod.
                        type: object
                        properties:
                          volumeClaimTemplate:
                            description: The PVC to create for each pod.
                            type: object
                            properties:
                              metadata:
                                description: Put on the PVC.
                                type: object
                                properties:
                                  labels:
                                    description: Labels of your own.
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
                                      - rule: "!self.exists(key, key.matches(r'^((runtime\\.lokiwager\\.io|metacontroller\\.k8s\\.io|batch\\.kubernetes\\.io)\\/.*|gpu-(to|unit|pool|vol-.*)|controller-uid|pod-template-hash|job-name)$'))"
                                        message: controllers rely on the labels runtime.lokiwager.io/*, metacontroller.k8s.io/*, batch.kubernetes.io/*, gpu-to, gpu-unit, gpu-pool, gpu-vol-*, controller-uid, pod-template-hash and job-name; use a key of your own
                                  annotations:
                                    description: Annotations of your own.
                                    type: object
                                    additionalProperties:
                                      type: string
                                      maxLength: 4096
                                    maxProperties: 64
                                    x-kubernetes-validations:
                                      - rule: self.all(key, size(key) <= 253 && key.matches(r'^([a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*\/)?[A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?$'))
                                        message: every key must be a label's name, such as disktype or topology.kubernetes.io/zone
                                      - rule: "!self.exists(key, key.matches(r'^((runtime\\.lokiwager\\.io|metacontroller\\.k8s\\.io|batch\\.kubernetes\\.io)\\/.*|(controller|scheduler\\.alpha)\\.kubernetes\\.io\\/(pod-deletion-cost|tolerations))$'))"
                                        message: controllers rely on the annotations runtime.lokiwager.io/*, metacontroller.k8s.io/*, batch.kubernetes.io/*, controller.kubernetes.io/pod-deletion-cost and scheduler.alpha.kubernetes.io/tolerations; use a key of your own
                                      - rule: "!self.exists(key, key.matches(r'^((.*\\.)?(cdi\\.k8s\\.io|devices\\.gke\\.io|nri\\.io|noderesource\\.dev)\\/|io\\.(kubernetes\\.cri|katacontainers)|(container\\.)?(apparmor|seccomp)\\.security\\.(alpha|beta)\\.kubernetes\\.io\\/|kubernetes\\.io\\/config\\.)'))"
                                        message: cannot hand out devices or change confinement (CDI, NRI, devices.gke.io, the container runtime, AppArmor, seccomp, kubernetes.io/config.*); remove that annotation, and ask for GPUs with spec.gpu
                              spec:
                                description: The PVC's spec.
                                type: object
                                properties:
                                  accessModes:
                                    description: How the volume may be mounted.
                                    minItems: 1
                                    maxItems: 4
                                    type: array
                                    items:
                                      type: string
                                      enum:
                                        - ReadWriteOnce
                                        - ReadWriteOncePod
                                        - ReadWriteMany
                                        - ReadOnlyMany
                                    x-kubernetes-validations:
                                      - rule: size(self) == 1 || !('ReadWriteOncePod' in self)
                                        message: ReadWriteOncePod cannot go with another mode; keep one
                                  resources:
                                    description: The volume's size.
                                    type: object
                                    properties:
                                      requests:
                                        description: What is asked for.
                                        type: object
                                        properties:
                                          storage:
                                            description: The volume's size, such as 100Gi.
                                            anyOf:
                                              - type: integer
                                              - type: string
                                            x-kubernetes-int-or-string: true
                                            minimum: 1
                                            maxLength: 64
                                            pattern: ^(0*[1-9][0-9]*(\.[0-9]*)?|0*\.0*[1-9][0-9]*)([KMGTPE]i|[kMGTPE])?$
                                        required:
                                          - storage
                                    required:
                                      - requests
                                  storageClassName:
                                    description: "The volume's class. Default: the cluster's."
                                    type: string
                                    maxLength: 253
                                    x-kubernetes-validations:
                                      - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$')
                                        message: "must be an object's name: lower-case letters, digits, '-' and '.', with a letter or digit at each end"
                                  volumeMode:
                                    description: Always Filesystem.
                                    type: string
                                    enum:
                                      - Filesystem
                                  dataSource:
                                    description: A snapshot to start from.
                                    type: object
                                    properties:
                                      apiGroup:
                                        description: The source's API group.
                                        type: string
                                        enum:
                                          - snapshot.storage.k8s.io
                                      kind:
                                        description: The source's kind.
                                        type: string
                                        enum:
                                          - VolumeSnapshot
                                      name:
                                        description: The name of a VolumeSnapshot in this namespace.
                                        type: string
                                        maxLength: 253
                                        x-kubernetes-validations:
                                          - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$')
                                            message: "must be an object's name: lower-case letters, digits, '-' and '.', with a letter or digit at each end"
                                    required:
                                      - apiGroup
                                      - kind
                                      - name
                                required:
                                  - accessModes
                                  - resources
                            required:
                              - spec
                        required:
                          - volumeClaimTemplate
                      csi:
                        description: A volume that a CSI driver makes for the pod, such as a bucket.
                        type: object
                        properties:
                          driver:
                            description: The CSI driver's name.
                            type: string
                            maxLength: 63
                            x-kubernetes-validations:
                              - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$')
                                message: "must be an object's name: lower-case letters, digits, '-' and '.', with a letter or digit at each end"
                          readOnly:
                            description: Makes every mount of it read-only.
                            type: boolean
                          fsType:
                            description: The file system, such as ext4.
                            type: string
                          volumeAttributes:
                            description: Settings for the driver.
                            type: object
                            additionalProperties:
                              type: string
                          nodePublishSecretRef:
                            description: A Secret to hand to the driver.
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
                          - driver
                      nfs:
                        description: An NFS export.
                        type: object
                        properties:
                          server:
                            description: The server's host name or address.
                            type: string
                            minLength: 1
                          path:
                            description: The exported folder.
                            type: string
                            maxLength: 1024
                            x-kubernetes-validations:
                              - rule: self.matches(r'^\/[^\x00-\x1f\x7f]*$')
                                message: must be an absolute path, such as /exports/data
                          readOnly:
                            description: Makes every mount of it read-only.
                            type: boolean
                        required:
                          - server
                          - path
                      image:
                        description: The files of an image, read-only. The cluster must support image volumes.
                        type: object
                        properties:
                          reference:
                            description: The image.
                            type: string
                            maxLength: 512
                            x-kubernetes-validations:
                              - rule: self.matches(r'^(([-.A-Za-z0-9]+|\[[0-9a-fA-F:]+\])(:[0-9]+)?\/)?[a-z0-9]+(([./]|__?|-+)[a-z0-9]+)*(:\w[-.\w]{0,127})?(@[a-z0-9]+:[0-9a-f]{32,})?$')
                                message: must be an image such as python:3.12 or registry.example.com/team/app:v1, with a lower-case name and no spaces
                          pullPolicy:
                            description: "Default: Always for the tag latest or no tag, else IfNotPresent."
                            type: string
                            enum:
                              - Always
                              - IfNotPresent
                              - Never
                        required:
                          - reference
                      hostPath:
                        description: "Refused: a unit cannot mount the node's files."
                        type: object
                        properties:
                          path:
                            description: Refused.
                            type: string
                          type:
                            description: Refused.
                            type: string
                        required:
                          - path
                    required:
                      - name
                    x-kubernetes-validations:
                      - rule: "[has(self.configMap), has(self.secret), has(self.downwardAPI), has(self.projected), has(self.emptyDir), has(self.persistentVolumeClaim), has(self.ephemeral), has(self.csi), has(self.nfs), has(self.image), has(self.hostPath)].exists_one(isSet, isSet)"
                        message: needs exactly one of configMap, secret, downwardAPI, projected, emptyDir, persistentVolumeClaim, ephemeral, csi, nfs and image
                      - rule: "!has(self.hostPath)"
                        message: would open the node's files and devices to the unit; use a GPUStorage for data that lasts, emptyDir for scratch, shmSize for /dev/shm, or a PVC on a local PersistentVolume
                        fieldPath: .hostPath
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - name
                initContainers:
                  description: Containers that run first, in order, and sidecars. They see the unit's storages and no GPU.
                  maxItems: 7
                  type: array
                  items:
                    type: object
                    properties:
                      name:
                        description: The container's name.
                        type: string
                        maxLength: 63
                        x-kubernetes-validations:
                          - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?$')
                            message: must be at most 63 lower-case letters, digits and '-', with a letter or digit at each end, such as my-model
                          - rule: "!self.matches(r'^(runtime-worker|ssh-server|ssh-frpc|gpu-runtime-.*)$')"
                            message: runtime-worker, ssh-server, ssh-frpc and gpu-runtime-* name the unit's own containers; choose another name
                      image:
                        description: Its image.
                        type: string
                        maxLength: 512
                        x-kubernetes-validations:
                          - rule: self.matches(r'^(([-.A-Za-z0-9]+|\[[0-9a-fA-F:]+\])(:[0-9]+)?\/)?[a-z0-9]+(([./]|__?|-+)[a-z0-9]+)*(:\w[-.\w]{0,127})?(@[a-z0-9]+:[0-9a-f]{32,})?$')
                            message: must be an image such as python:3.12 or registry.example.com/team/app:v1, with a lower-case name and no spaces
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
                        maxItems: 64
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
                                fieldRef:
                                  description: Takes the value from a field of the pod.
                                  type: object
                                  properties:
                                    apiVersion:
                                      description: The version that `fieldPath` is written for.
                                      type: string
                                      enum:
                                        - v1
                                    fieldPath:
                                      description: metadata.name, metadata.namespace, metadata.uid, spec.nodeName, spec.serviceAccountName, status.hostIP, status.hostIPs, status.podIP, status.podIPs, or `metadata.labels['KEY']`, or `metadata.annotations['KEY']`.
                                      type: string
                                      maxLength: 300
                                      pattern: ^(metadata\.name|metadata\.namespace|metadata\.uid|spec\.nodeName|spec\.serviceAccountName|status\.hostIP|status\.hostIPs|status\.podIP|status\.podIPs|metadata\.(labels|annotations)\['([a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*\/)?[A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?'\])$
                                  required:
                                    - fieldPath
                                resourceFieldRef:
                                  description: Takes the value from a container's requests or limits.
                                  type: object
                                  properties:
                                    containerName:
                                      description: The workload's container. Left out, a variable reads its own container.
                                      type: string
                                      enum:
                                        - runtime-worker
                                        - ""
                                    resource:
                                      description: The request or limit to read.
                                      type: string
                                      enum:
                                        - limits.cpu
                                        - requests.cpu
                                        - limits.memory
                                        - requests.memory
                                        - limits.ephemeral-storage
                                        - requests.ephemeral-storage
                                    divisor:
                                      description: "The unit to count in, such as 1m or 1Mi. Default: 1."
                                      anyOf:
                                        - type: integer
                                        - type: string
                                      x-kubernetes-int-or-string: true
                                      minimum: 0
                                      maximum: 1
                                      maxLength: 64
                                      pattern: ^(0|1(m|[kMGTPE]|[KMGTPE]i)?)$
                                  required:
                                    - resource
                                  x-kubernetes-validations:
                                    - rule: "!has(self.divisor) || type(self.divisor) == int || self.divisor in ['0', '1'] || (self.divisor in ['1m']) == (self.resource in ['limits.cpu', 'requests.cpu'])"
                                      message: does not fit the resource; count CPU in 1 or 1m, and bytes in 1, 1Ki, 1Mi and so on
                                      fieldPath: .divisor
                              x-kubernetes-validations:
                                - rule: "[has(self.secretKeyRef), has(self.configMapKeyRef), has(self.fieldRef), has(self.resourceFieldRef)].exists_one(isSet, isSet)"
                                  message: needs exactly one of secretKeyRef, configMapKeyRef, fieldRef and resourceFieldRef
                          required:
                            - name
                          x-kubernetes-validations:
                            - rule: "!has(self.valueFrom) || !has(self.value) || self.value == ''"
                              message: cannot go with value; remove one of the two
                              fieldPath: .valueFrom
                        x-kubernetes-list-type: map
                        x-kubernetes-list-map-keys:
                          - name
                      envFrom:
                        description: Secrets and ConfigMaps whose keys all become variables. `envs` wins over them.
                        maxItems: 32
                        type: array
                        items:
                          type: object
                          properties:
                            prefix:
                              description: Put before each variable's name.
                              type: string
                              maxLength: 253
                              x-kubernetes-validations:
                                - rule: self.matches(r'^([-_A-Za-z][-._A-Za-z0-9]*)?$')
                                  message: must be letters, digits, '_', '-' and '.', and start with a letter or '_'
                                - rule: self == '' || !'NVIDIA_VISIBLE_DEVICES'.startsWith(self)
                                  message: could spell NVIDIA_VISIBLE_DEVICES, which would expose GPUs that belong to others; choose another prefix
                            secretRef:
                              description: Makes a variable of each key of a Secret.
                              type: object
                              properties:
                                name:
                                  description: The name of a Secret in this namespace.
                                  type: string
                                  maxLength: 253
                                  x-kubernetes-validations:
                                    - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$')
                                      message: "must be an object's name: lower-case letters, digits, '-' and '.', with a letter or digit at each end"
                                optional:
                                  description: Start even if the Secret is missing.
                                  type: boolean
                              required:
                                - name
                            configMapRef:
                              description: Makes a variable of each key of a ConfigMap.
                              type: object
                              properties:
                                name:
                                  description: The name of a ConfigMap in this namespace.
                                  type: string
                                  maxLength: 253
                                  x-kubernetes-validations:
                                    - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$')
                                      message: "must be an object's name: lower-case letters, digits, '-' and '.', with a letter or digit at each end"
                                optional:
                                  description: Start even if the ConfigMap is missing.
                                  type: boolean
                              required:
                                - name
                          x-kubernetes-validations:
                            - rule: "[has(self.secretRef), has(self.configMapRef)].exists_one(isSet, isSet)"
                              message: needs exactly one of secretRef and configMapRef
                      workingDir:
                        description: "The folder that the command starts in. Default: the image's."
                        type: string
                        maxLength: 1024
                        x-kubernetes-validations:
                          - rule: self.matches(r'^(\/[^\x00-\x1f\x7f]*)?$')
                            message: must be an absolute path, such as /workspace
                      imagePullPolicy:
                        description: "Default: Always for the tag latest or no tag, else IfNotPresent."
                        type: string
                        enum:
                          - Always
                          - IfNotPresent
                          - Never
                      volumeMounts:
                        description: Where to mount `volumes`. For a GPUStorage, use `storageMounts`.
                        maxItems: 16
                        type: array
                        items:
                          type: object
                          properties:
                            name:
                              description: The name of one of `volumes`.
                              type: string
                              maxLength: 63
                              x-kubernetes-validations:
                                - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?$')
                                  message: must be at most 63 lower-case letters, digits and '-', with a letter or digit at each end, such as my-model
                            mountPath:
                              description: Where it appears in the container.
                              type: string
                              maxLength: 256
                              x-kubernetes-validations:
                                - rule: self.matches(r'^\/([^/:\x00-\x1f\x7f]+\/)*[^/:\x00-\x1f\x7f]*$')
                                  message: must be an absolute path such as /workspace/data, with no ':' or '//'
                                - rule: "!self.matches(r'\\/\\.\\.?(\\/|$)')"
                                  message: cannot hold '.' or '..' as a step; write the path that it leads to
                                - rule: "!self.matches(r'^\\/((dev|proc|sys|\\.gpu-runtime)(\\/|$)|$)')"
                                  message: cannot be /, or lie in /dev, /proc, /sys or /.gpu-runtime; use a folder such as /workspace (shmSize sets the size of /dev/shm)
                                - rule: "!self.matches(r'^(\\/var)?\\/run\\/nvidia-container-devices')"
                                  message: is where NVIDIA's toolkit reads which GPUs to expose; mount it elsewhere, and ask for GPUs with spec.gpu
                            readOnly:
                              description: Mounts it read-only.
                              type: boolean
                            subPath:
                              description: A folder or file of the volume to mount, in place of all of it.
                              type: string
                              maxLength: 256
                              x-kubernetes-validations:
                                - rule: self.matches(r'^((\.|\.?[^/.\x00-\x1f\x7f][^/\x00-\x1f\x7f]*)(\/(\.|\.?[^/.\x00-\x1f\x7f][^/\x00-\x1f\x7f]*))*\/?)?$')
                                  message: must be a path inside the volume, such as runs/first, with no '/' at its start and no '..'
                            subPathExpr:
                              description: As `subPath`, with `$(NAME)` standing for a variable.
                              type: string
                              maxLength: 256
                              x-kubernetes-validations:
                                - rule: self.matches(r'^((\.|\.?[^/.\x00-\x1f\x7f][^/\x00-\x1f\x7f]*)(\/(\.|\.?[^/.\x00-\x1f\x7f][^/\x00-\x1f\x7f]*))*\/?)?$')
                                  message: must be a path inside the volume, such as runs/first, with no '/' at its start and no '..'
                          required:
                            - name
                            - mountPath
                          x-kubernetes-validations:
                            - rule: "!has(self.subPath) || !has(self.subPathExpr) || self.subPath == '' || self.subPathExpr == ''"
                              message: cannot go with subPath; remove one of the two
                              fieldPath: .subPathExpr
                        x-kubernetes-validations:
                          - rule: self.all(a, self.exists_one(b, b.mountPath == a.mountPath || b.mountPath == a.mountPath + '/'))
                            message: two mounts have the same mountPath; give each its own
                      resources:
                        description: Its size. From stock, a sidecar's comes out of the slot.
                        type: object
                        properties:
                          requests:
                            description: What is reserved for the container.
                            type: object
                            properties:
                              cpu:
                                description: CPU cores.
                                anyOf:
                                  - type: integer
                                  - type: string
                                x-kubernetes-int-or-string: true
                                minimum: 0
                                maxLength: 64
                                pattern: ^\+?([0-9]+\.?[0-9]*|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$
                              memory:
                                description: Memory.
                                anyOf:
                                  - type: integer
                                  - type: string
                                x-kubernetes-int-or-string: true
                                minimum: 0
                                maxLength: 64
                                pattern: ^\+?([0-9]+\.?[0-9]*|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$
                              ephemeral-storage:
                                description: Scratch disk.
                                anyOf:
                                  - type: integer
                                  - type: string
                                x-kubernetes-int-or-string: true
                                minimum: 0
                                maxLength: 64
                                pattern: ^\+?([0-9]+\.?[0-9]*|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$
                          limits:
                            description: The most that it may use.
                            type: object
                            properties:
                              cpu:
                                description: CPU cores.
                                anyOf:
                                  - type: integer
                                  - type: string
                                x-kubernetes-int-or-string: true
                                minimum: 0
                                maxLength: 64
                                pattern: ^\+?([0-9]+\.?[0-9]*|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$
                              memory:
                                description: Memory.
                                anyOf:
                                  - type: integer
                                  - type: string
                                x-kubernetes-int-or-string: true
                                minimum: 0
                                maxLength: 64
                                pattern: ^\+?([0-9]+\.?[0-9]*|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$
                              ephemeral-storage:
                                description: Scratch disk.
                                anyOf:
                                  - type: integer
                                  - type: string
                                x-kubernetes-int-or-string: true
                                minimum: 0
                                maxLength: 64
                                pattern: ^\+?([0-9]+\.?[0-9]*|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$
                        x-kubernetes-validations:
                          - rule: "!has(self.requests) || !has(self.limits) || !has(self.requests.cpu) || !has(self.limits.cpu) || !quantity(string(self.requests.cpu)).isGreaterThan(quantity(string(self.limits.cpu)))"
                            message: cpu is above its limit; lower the request, or raise the limit
                            fieldPath: .requests
                          - rule: "!has(self.requests) || !has(self.limits) || !has(self.requests.memory) || !has(self.limits.memory) || !quantity(string(self.requests.memory)).isGreaterThan(quantity(string(self.limits.memory)))"
                            message: memory is above its limit; lower the request, or raise the limit
                            fieldPath: .requests
                          - rule: "!has(self.requests) || !has(self.limits) || !has(self.requests.ephemeral__dash__storage) || !has(self.limits.ephemeral__dash__storage) || !quantity(string(self.requests.ephemeral__dash__storage)).isGreaterThan(quantity(string(self.limits.ephemeral__dash__storage)))"
                            message: ephemeral-storage is above its limit; lower the request, or raise the limit
                            fieldPath: .requests
                      restartPolicy:
                        description: Makes it a sidecar, which keeps running beside the workload.
                        type: string
                        enum:
                          - Always
                      startupProbe:
                        description: Holds the other probes back until it succeeds. If it fails, the container is restarted.
                        type: object
                        properties:
                          exec:
                            description: Runs a command in the container. Exit code 0 is success.
                            type: object
                            properties:
                              command:
                                description: The command and its arguments. No shell reads it.
                                minItems: 1
                                type: array
                                items:
                                  type: string
                            required:
                              - command
                          httpGet:
                            description: Sends a GET. A status from 200 to 399 is success.
                            type: object
                            properties:
                              path:
                                description: "The URL's path. Default: /."
                                type: string
                              port:
                                description: The port's number.
                                type: integer
                                minimum: 1
                                maximum: 65535
                              scheme:
                                description: "Default: HTTP."
                                type: string
                                enum:
                                  - HTTP
                                  - HTTPS
                              httpHeaders:
                                description: Headers to send.
                                maxItems: 16
                                type: array
                                items:
                                  type: object
                                  properties:
                                    name:
                                      description: The header's name.
                                      type: string
                                      maxLength: 128
                                      x-kubernetes-validations:
                                        - rule: self.matches(r'^[-A-Za-z0-9]+$')
                                          message: "must be a header's name: letters, digits and '-'"
                                    value:
                                      description: Its value.
                                      type: string
                                  required:
                                    - name
                                    - value
                                x-kubernetes-list-type: map
                                x-kubernetes-list-map-keys:
                                  - name
                              host:
                                description: "Refused: only the pod itself is called."
                                type: string
                                maxLength: 253
                                x-kubernetes-validations:
                                  - rule: self.matches(r'^$')
                                    message: would let the node call another address; remove it, and the pod itself is called
                            required:
                              - port
                          tcpSocket:
                            description: Opens a TCP connection.
                            type: object
                            properties:
                              port:
                                description: The port's number.
                                type: integer
                                minimum: 1
                                maximum: 65535
                              host:
                                description: "Refused: only the pod itself is called."
                                type: string
                                maxLength: 253
                                x-kubernetes-validations:
                                  - rule: self.matches(r'^$')
                                    message: would let the node call another address; remove it, and the pod itself is called
                            required:
                              - port
                          grpc:
                            description: Calls the gRPC health service.
                            type: object
                            properties:
                              port:
                                description: The port's number.
                                type: integer
                                minimum: 1
                                maximum: 65535
                              service:
                                description: The service to ask about.
                                type: string
                            required:
                              - port
                          initialDelaySeconds:
                            description: "The wait before the first try. Default: 0."
                            type: integer
                            minimum: 0
                            maximum: 2147483647
                          periodSeconds:
                            description: "The time between tries. Default: 10."
                            type: integer
                            minimum: 0
                            maximum: 2147483647
                          timeoutSeconds:
                            description: "How long a try may take. Default: 1."
                            type: integer
                            minimum: 0
                            maximum: 2147483647
                          failureThreshold:
                            description: "How many failures in a row count as failed. Default: 3."
                            type: integer
                            minimum: 0
                            maximum: 2147483647
                          successThreshold:
                            description: Always 1.
                            type: integer
                            minimum: 0
                            maximum: 1
                          terminationGracePeriodSeconds:
                            description: The grace period after this probe has failed.
                            type: integer
                            minimum: 1
                            maximum: 2147483647
                        x-kubernetes-validations:
                          - rule: "[has(self.exec), has(self.httpGet), has(self.tcpSocket), has(self.grpc)].exists_one(isSet, isSet)"
                            message: needs exactly one of exec, httpGet, tcpSocket and grpc
                      livenessProbe:
                        description: If it fails, the container is restarted.
                        type: object
                        properties:
                          exec:
                            description: Runs a command in the container. Exit code 0 is success.
                            type: object
                            properties:
                              command:
                                description: The command and its arguments. No shell reads it.
                                minItems: 1
                                type: array
                                items:
                                  type: string
                            required:
                              - command
                          httpGet:
                            description: Sends a GET. A status from 200 to 399 is success.
                            type: object
                            properties:
                              path:
                                description: "The URL's path. Default: /."
                                type: string
                              port:
                                description: The port's number.
                                type: integer
                                minimum: 1
                                maximum: 65535
                              scheme:
                                description: "Default: HTTP."
                                type: string
                                enum:
                                  - HTTP
                                  - HTTPS
                              httpHeaders:
                                description: Headers to send.
                                maxItems: 16
                                type: array
                                items:
                                  type: object
                                  properties:
                                    name:
                                      description: The header's name.
                                      type: string
                                      maxLength: 128
                                      x-kubernetes-validations:
                                        - rule: self.matches(r'^[-A-Za-z0-9]+$')
                                          message: "must be a header's name: letters, digits and '-'"
                                    value:
                                      description: Its value.
                                      type: string
                                  required:
                                    - name
                                    - value
                                x-kubernetes-list-type: map
                                x-kubernetes-list-map-keys:
                                  - name
                              host:
                                description: "Refused: only the pod itself is called."
                                type: string
                                maxLength: 253
                                x-kubernetes-validations:
                                  - rule: self.matches(r'^$')
                                    message: would let the node call another address; remove it, and the pod itself is called
                            required:
                              - port
                          tcpSocket:
                            description: Opens a TCP connection.
                            type: object
                            properties:
                              port:
                                description: The port's number.
                                type: integer
                                minimum: 1
                                maximum: 65535
                              host:
                                description: "Refused: only the pod itself is called."
                                type: string
                                maxLength: 253
                                x-kubernetes-validations:
                                  - rule: self.matches(r'^$')
                                    message: would let the node call another address; remove it, and the pod itself is called
                            required:
                              - port
                          grpc:
                            description: Calls the gRPC health service.
                            type: object
                            properties:
                              port:
                                description: The port's number.
                                type: integer
                                minimum: 1
                                maximum: 65535
                              service:
                                description: The service to ask about.
                                type: string
                            required:
                              - port
                          initialDelaySeconds:
                            description: "The wait before the first try. Default: 0."
                            type: integer
                            minimum: 0
                            maximum: 2147483647
                          periodSeconds:
                            description: "The time between tries. Default: 10."
                            type: integer
                            minimum: 0
                            maximum: 2147483647
                          timeoutSeconds:
                            description: "How long a try may take. Default: 1."
                            type: integer
                            minimum: 0
                            maximum: 2147483647
                          failureThreshold:
                            description: "How many failures in a row count as failed. Default: 3."
                            type: integer
                            minimum: 0
                            maximum: 2147483647
                          successThreshold:
                            description: Always 1.
                            type: integer
                            minimum: 0
                            maximum: 1
                          terminationGracePeriodSeconds:
                            description: The grace period after this probe has failed.
                            type: integer
                            minimum: 1
                            maximum: 2147483647
                        x-kubernetes-validations:
                          - rule: "[has(self.exec), has(self.httpGet), has(self.tcpSocket), has(self.grpc)].exists_one(isSet, isSet)"
                            message: needs exactly one of exec, httpGet, tcpSocket and grpc
                      readinessProbe:
                        description: The unit is Ready only while it succeeds. The workload's replaces the one from `access`.
                        type: object
                        properties:
                          exec:
                            description: Runs a command in the container. Exit code 0 is success.
                            type: object
                            properties:
                              command:
                                description: The command and its arguments. No shell reads it.
                                minItems: 1
                                type: array
                                items:
                                  type: string
                            required:
                              - command
                          httpGet:
                            description: Sends a GET. A status from 200 to 399 is success.
                            type: object
                            properties:
                              path:
                                description: "The URL's path. Default: /."
                                type: string
                              port:
                                description: The port's number.
                                type: integer
                                minimum: 1
                                maximum: 65535
                              scheme:
                                description: "Default: HTTP."
                                type: string
                                enum:
                                  - HTTP
                                  - HTTPS
                              httpHeaders:
                                description: Headers to send.
                                maxItems: 16
                                type: array
                                items:
                                  type: object
                                  properties:
                                    name:
                                      description: The header's name.
                                      type: string
                                      maxLength: 128
                                      x-kubernetes-validations:
                                        - rule: self.matches(r'^[-A-Za-z0-9]+$')
                                          message: "must be a header's name: letters, digits and '-'"
                                    value:
                                      description: Its value.
                                      type: string
                                  required:
                                    - name
                                    - value
                                x-kubernetes-list-type: map
                                x-kubernetes-list-map-keys:
                                  - name
                              host:
                                description: "Refused: only the pod itself is called."
                                type: string
                                maxLength: 253
                                x-kubernetes-validations:
                                  - rule: self.matches(r'^$')
                                    message: would let the node call another address; remove it, and the pod itself is called
                            required:
                              - port
                          tcpSocket:
                            description: Opens a TCP connection.
                            type: object
                            properties:
                              port:
                                description: The port's number.
                                type: integer
                                minimum: 1
                                maximum: 65535
                              host:
                                description: "Refused: only the pod itself is called."
                                type: string
                                maxLength: 253
                                x-kubernetes-validations:
                                  - rule: self.matches(r'^$')
                                    message: would let the node call another address; remove it, and the pod itself is called
                            required:
                              - port
                          grpc:
                            description: Calls the gRPC health service.
                            type: object
                            properties:
                              port:
                                description: The port's number.
                                type: integer
                                minimum: 1
                                maximum: 65535
                              service:
                                description: The service to ask about.
                                type: string
                            required:
                              - port
                          initialDelaySeconds:
                            description: "The wait before the first try. Default: 0."
                            type: integer
                            minimum: 0
                            maximum: 2147483647
                          periodSeconds:
                            description: "The time between tries. Default: 10."
                            type: integer
                            minimum: 0
                            maximum: 2147483647
                          timeoutSeconds:
                            description: "How long a try may take. Default: 1."
                            type: integer
                            minimum: 0
                            maximum: 2147483647
                          failureThreshold:
                            description: "How many failures in a row count as failed. Default: 3."
                            type: integer
                            minimum: 0
                            maximum: 2147483647
                          successThreshold:
                            description: "How many successes in a row count as ready. Default: 1."
                            type: integer
                            minimum: 0
                            maximum: 2147483647
                        x-kubernetes-validations:
                          - rule: "[has(self.exec), has(self.httpGet), has(self.tcpSocket), has(self.grpc)].exists_one(isSet, isSet)"
                            message: needs exactly one of exec, httpGet, tcpSocket and grpc
                    required:
                      - name
                      - image
                    x-kubernetes-validations:
                      - rule: has(self.restartPolicy) || !(has(self.startupProbe) || has(self.livenessProbe) || has(self.readinessProbe))
                        message: must be Always for a container with probes; set it to make a sidecar, or remove the probes
                        fieldPath: .restartPolicy
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - name
                serviceAccountName:
                  description: The pod's service account. Only with one is a token mounted.
                  type: string
                  maxLength: 253
                  x-kubernetes-validations:
                    - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$')
                      message: "must be an object's name: lower-case letters, digits, '-' and '.', with a letter or digit at each end"
                terminationGracePeriodSeconds:
                  description: "The time between SIGTERM and SIGKILL. The unit keeps its slot meanwhile. Default: 30."
                  type: integer
                  minimum: 0
                  maximum: 2147483647
                podMetadata:
                  description: Put on the unit's pod.
                  type: object
                  properties:
                    labels:
                      description: Labels of your own.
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
                        - rule: "!self.exists(key, key.matches(r'^((runtime\\.lokiwager\\.io|metacontroller\\.k8s\\.io|batch\\.kubernetes\\.io)\\/.*|gpu-(to|unit|pool|vol-.*)|controller-uid|pod-template-hash|job-name)$'))"
                          message: controllers rely on the labels runtime.lokiwager.io/*, metacontroller.k8s.io/*, batch.kubernetes.io/*, gpu-to, gpu-unit, gpu-pool, gpu-vol-*, controller-uid, pod-template-hash and job-name; use a key of your own
                    annotations:
                      description: Annotations of your own.
                      type: object
                      additionalProperties:
                        type: string
                        maxLength: 4096
                      maxProperties: 64
                      x-kubernetes-validations:
                        - rule: self.all(key, size(key) <= 253 && key.matches(r'^([a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*\/)?[A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?$'))
                          message: every key must be a label's name, such as disktype or topology.kubernetes.io/zone
                        - rule: "!self.exists(key, key.matches(r'^((runtime\\.lokiwager\\.io|metacontroller\\.k8s\\.io|batch\\.kubernetes\\.io)\\/.*|(controller|scheduler\\.alpha)\\.kubernetes\\.io\\/(pod-deletion-cost|tolerations))$'))"
                          message: controllers rely on the annotations runtime.lokiwager.io/*, metacontroller.k8s.io/*, batch.kubernetes.io/*, controller.kubernetes.io/pod-deletion-cost and scheduler.alpha.kubernetes.io/tolerations; use a key of your own
                        - rule: "!self.exists(key, key.matches(r'^((.*\\.)?(cdi\\.k8s\\.io|devices\\.gke\\.io|nri\\.io|noderesource\\.dev)\\/|io\\.(kubernetes\\.cri|katacontainers)|(container\\.)?(apparmor|seccomp)\\.security\\.(alpha|beta)\\.kubernetes\\.io\\/|kubernetes\\.io\\/config\\.)'))"
                          message: cannot hand out devices or change confinement (CDI, NRI, devices.gke.io, the container runtime, AppArmor, seccomp, kubernetes.io/config.*); remove that annotation, and ask for GPUs with spec.gpu
                runAsGroup:
                  description: "The workload's group ID. Default: the image's."
                  type: integer
                  minimum: 0
                  maximum: 2147483647
                fsGroup:
                  description: "The group that is given the volumes' files. Default: 1000."
                  type: integer
                  minimum: 0
                  maximum: 2147483647
                supplementalGroups:
                  description: Further groups of the pod's processes.
                  maxItems: 64
                  type: array
                  items:
                    type: integer
                    minimum: 0
                    maximum: 2147483647
                ephemeralStorage:
                  description: Scratch disk, such as 100Gi. From stock it must fit the slot, and may be left out.
                  anyOf:
                    - type: integer
                    - type: string
                  x-kubernetes-int-or-string: true
                  maxLength: 64
                  x-kubernetes-validations:
                    - rule: (type(self) == int || self.matches(r'^\+?([0-9]+\.?[0-9]*|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$')) && !quantity(string(self)).isLessThan(quantity('1Mi')) && !quantity(string(self)).isGreaterThan(quantity('1Ei'))
                      message: must be a size from 1Mi to 1Ei, such as 512Mi or 16Gi (not GB, and not m)
                affinity:
                  description: "On demand: where the unit runs."
                  type: object
                  properties:
                    nodeAffinity:
                      description: Rules about the unit's node.
                      type: object
                      properties:
                        requiredDuringSchedulingIgnoredDuringExecution:
                          description: The nodes that the unit may run on.
                          type: object
                          properties:
                            nodeSelectorTerms:
                              description: A node must match one of these.
                              minItems: 1
                              maxItems: 16
                              type: array
                              items:
                                type: object
                                properties:
                                  matchExpressions:
                                    description: Tests of the node's labels. All must hold.
                                    maxItems: 16
                                    type: array
                                    items:
                                      type: object
                                      properties:
                                        key:
                                          description: The node label.
                                          type: string
                                          maxLength: 253
                                          x-kubernetes-validations:
                                            - rule: self.matches(r'^([a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*\/)?[A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?$')
                                              message: must be a label's name, such as topology.kubernetes.io/zone
                                        operator:
                                          description: How it is compared.
                                          type: string
                                          enum:
                                            - In
                                            - NotIn
                                            - Exists
                                            - DoesNotExist
                                            - Gt
                                            - Lt
                                        values:
                                          description: What it is compared with.
                                          maxItems: 128
                                          type: array
                                          items:
                                            type: string
                                            maxLength: 63
                                            pattern: ^([A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?)?$
                                      required:
                                        - key
                                        - operator
                                      x-kubernetes-validations:
                                        - rule: "self.operator in ['In', 'NotIn'] ? (has(self.values) ? size(self.values) : 0) > 0 : (has(self.values) ? size(self.values) : 0) == (self.operator in ['Gt', 'Lt'] ? 1 : 0)"
                                          message: must have at least one value for In and NotIn, one for Gt and Lt, and none for Exists and DoesNotExist
                                          fieldPath: .values
                                  matchFields:
                                    description: Tests of the node's name. All must hold.
                                    maxItems: 16
                                    type: array
                                    items:
                                      type: object
                                      properties:
                                        key:
                                          description: The node's field.
                                          type: string
                                          enum:
                                            - metadata.name
                                        operator:
                                          description: How it is compared.
                                          type: string
                                          enum:
                                            - In
                                            - NotIn
                                        values:
                                          description: One node's name.
                                          minItems: 1
                                          maxItems: 1
                                          type: array
                                          items:
                                            type: string
                                            maxLength: 253
                                            x-kubernetes-validations:
                                              - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$')
                                                message: "must be an object's name: lower-case letters, digits, '-' and '.', with a letter or digit at each end"
                                      required:
                                        - key
                                        - operator
                                        - values
                          required:
                            - nodeSelectorTerms
                        preferredDuringSchedulingIgnoredDuringExecution:
                          description: The nodes that it prefers.
                          maxItems: 16
                          type: array
                          items:
                            type: object
                            properties:
                              weight:
                                description: How much the preference counts.
                                type: integer
                                minimum: 1
                                maximum: 100
                              preference:
                                description: The nodes to prefer.
                                type: object
                                properties:
                                  matchExpressions:
                                    description: Tests of the node's labels. All must hold.
                                    maxItems: 16
                                    type: array
                                    items:
                                      type: object
                                      properties:
                                        key:
                                          description: The node label.
                                          type: string
                                          maxLength: 253
                                          x-kubernetes-validations:
                                            - rule: self.matches(r'^([a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*\/)?[A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?$')
                                              message: must be a label's name, such as topology.kubernetes.io/zone
                                        operator:
                                          description: How it is compared.
                                          type: string
                                          enum:
                                            - In
                                            - NotIn
                                            - Exists
                                            - DoesNotExist
                                            - Gt
                                            - Lt
                                        values:
                                          description: What it is compared with.
                                          maxItems: 128
                                          type: array
                                          items:
                                            type: string
                                            maxLength: 63
                                            pattern: ^([A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?)?$
                                      required:
                                        - key
                                        - operator
                                      x-kubernetes-validations:
                                        - rule: "self.operator in ['In', 'NotIn'] ? (has(self.values) ? size(self.values) : 0) > 0 : (has(self.values) ? size(self.values) : 0) == (self.operator in ['Gt', 'Lt'] ? 1 : 0)"
                                          message: must have at least one value for In and NotIn, one for Gt and Lt, and none for Exists and DoesNotExist
                                          fieldPath: .values
                                  matchFields:
                                    description: Tests of the node's name. All must hold.
                                    maxItems: 16
                                    type: array
                                    items:
                                      type: object
                                      properties:
                                        key:
                                          description: The node's field.
                                          type: string
                                          enum:
                                            - metadata.name
                                        operator:
                                          description: How it is compared.
                                          type: string
                                          enum:
                                            - In
                                            - NotIn
                                        values:
                                          description: One node's name.
                                          minItems: 1
                                          maxItems: 1
                                          type: array
                                          items:
                                            type: string
                                            maxLength: 253
                                            x-kubernetes-validations:
                                              - rule: self.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$')
                                                message: "must be an object's name: lower-case letters, digits, '-' and '.', with a letter or digit at each end"
                                      required:
                                        - key
                                        - operator
                                        - values
                            required:
                              - weight
                              - preference
                requests:
                  description: "On demand: what to reserve, if less than the limits that `cpu` and `memory` state."
                  type: object
                  properties:
                    cpu:
                      description: The cores to reserve, up to `cpu`.
                      anyOf:
                        - type: integer
                        - type: string
                      x-kubernetes-int-or-string: true
                      maxLength: 64
                      x-kubernetes-validations:
                        - rule: (type(self) == int || self.matches(r'^\+?([0-9]+\.?[0-9]*|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$')) && !quantity(string(self)).isLessThan(quantity('0')) && !quantity(string(self)).isGreaterThan(quantity('1M'))
                          message: must be a number of cores, such as 4, "0.5" or 500m
                    memory:
                      description: The memory to reserve, up to `memory`.
                      anyOf:
                        - type: integer
                        - type: string
                      x-kubernetes-int-or-string: true
                      maxLength: 64
                      x-kubernetes-validations:
                        - rule: (type(self) == int || self.matches(r'^\+?([0-9]+\.?[0-9]*|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$')) && !quantity(string(self)).isLessThan(quantity('1Mi')) && !quantity(string(self)).isGreaterThan(quantity('1Ei'))
                          message: must be a size from 1Mi to 1Ei, such as 512Mi or 16Gi (not GB, and not m)
              required:
                - specName
              x-kubernetes-validations:
                - rule: "has(self.specName) ? has(oldSelf.specName) && self.specName == oldSelf.specName : !has(oldSelf.specName)"
                  message: cannot be changed, added or removed after creation; create another unit, which can mount the same storages
                  fieldPath: .specName
                - rule: "!has(self.access) || !has(self.access.primaryPort) || (has(self.template) && has(self.template.ports) && size(self.template.ports) > 0 && self.template.ports.exists(p, p.name == self.access.primaryPort))"
                  message: names no port; use the name of one of template.ports, or add that port
                  fieldPath: .access.primaryPort
                - rule: "!has(self.access) || !has(self.access.healthPath) || (has(self.template) && has(self.template.ports) && size(self.template.ports) > 0 && (has(self.access.primaryPort) ? self.template.ports.all(p, p.name != self.access.primaryPort || p.protocol == 'TCP') : self.template.ports[0].protocol == 'TCP'))"
                  message: needs a primary port that is TCP; add one to template.ports, or remove healthPath
                  fieldPath: .access.healthPath
                - rule: "!has(self.ssh) || !self.ssh.enabled || !(has(self.template) && has(self.template.ports) && size(self.template.ports) > 0) || self.template.ports.all(p, p.port != self.ssh.port)"
                  message: is also in template.ports, and the two share the pod's network; change one of the numbers
                  fieldPath: .ssh.port
                - rule: "!has(self.backoffLimit) || has(self.restartPolicy) && self.restartPolicy != 'Always'"
                  message: counts the retries of a run; set restartPolicy to OnFailure or Never, or remove this
                  fieldPath: .backoffLimit
                - rule: "!(has(self.template) && has(self.template.volumeMounts)) || self.template.volumeMounts.all(m, has(self.volumes) && self.volumes.exists(v, v.name == m.name))"
                  message: a volume mount names no volume; add it to spec.volumes, or mount a GPUStorage with spec.storageMounts
                  fieldPath: .template.volumeMounts
                - rule: "!has(self.initContainers) || self.initContainers.all(c, !has(c.volumeMounts) || c.volumeMounts.all(m, has(self.volumes) && self.volumes.exists(v, v.name == m.name)))"
                  message: a volume mount names no volume; add it to spec.volumes, or mount a GPUStorage with spec.storageMounts
                  fieldPath: .initContainers
                - rule: "!(has(self.template) && has(self.template.volumeMounts)) || self.template.volumeMounts.all(m, !has(self.storageMounts) || !self.storageMounts.exists(s, s.mountPath == m.mountPath || s.mountPath == m.mountPath + '/' || s.mountPath + '/' == m.mountPath))"
                  message: a volume mount has the mountPath of one of spec.storageMounts, which every container gets; give each its own
                  fieldPath: .template.volumeMounts
                - rule: "!has(self.initContainers) || self.initContainers.all(c, !has(c.volumeMounts) || c.volumeMounts.all(m, !has(self.storageMounts) || !self.storageMounts.exists(s, s.mountPath == m.mountPath || s.mountPath == m.mountPath + '/' || s.mountPath + '/' == m.mountPath)))"
                  message: a volume mount has the mountPath of one of spec.storageMounts, which every container gets; give each its own
                  fieldPath: .initContainers
                - rule: "!has(self.volumes) || !has(self.storageMounts) || !self.volumes.exists(v, has(v.persistentVolumeClaim) && self.storageMounts.exists(s, s.name == v.persistentVolumeClaim.claimName))"
                  message: a persistentVolumeClaim is a GPUStorage's; list that storage once more in storageMounts instead
                  fieldPath: .volumes
                - rule: has(self.serviceAccountName) || !has(self.volumes) || !self.volumes.exists(v, has(v.projected) && v.projected.sources.exists(s, has(s.serviceAccountToken)))
                  message: is needed for a projected serviceAccountToken; name the account, even if it is default
                  fieldPath: .serviceAccountName
                - rule: "!(has(self.requests) && has(self.requests.cpu)) || has(self.cpu) && !quantity(string(self.requests.cpu)).isGreaterThan(quantity(string(self.cpu)))"
                  message: needs a limit that is at least as high; set spec.cpu, or lower the request
                  fieldPath: .requests.cpu
                - rule: "!(has(self.requests) && has(self.requests.memory)) || has(self.memory) && !quantity(string(self.requests.memory)).isGreaterThan(quantity(string(self.memory)))"
                  message: needs a limit that is at least as high; set spec.memory, or lower the request
                  fieldPath: .requests.memory
                - rule: "!(has(self.template) && has(self.template.lifecycle) && has(self.template.lifecycle.postStart) && has(self.template.lifecycle.postStart.sleep)) || self.template.lifecycle.postStart.sleep.seconds <= self.?terminationGracePeriodSeconds.orValue(30)"
                  message: is longer than the grace period; shorten it, or raise terminationGracePeriodSeconds
                  fieldPath: .template.lifecycle.postStart.sleep.seconds
                - rule: "!(has(self.template) && has(self.template.lifecycle) && has(self.template.lifecycle.preStop) && has(self.template.lifecycle.preStop.sleep)) || self.template.lifecycle.preStop.sleep.seconds <= self.?terminationGracePeriodSeconds.orValue(30)"
                  message: is longer than the grace period; shorten it, or raise terminationGracePeriodSeconds
                  fieldPath: .template.lifecycle.preStop.sleep.seconds
            status:
              description: What the controller last saw. It is output only.
              type: object
              properties:
                phase:
                  description: The unit in one word. Pending means that it has no pod yet.
                  type: string
                  enum:
                    - Pending
                    - Progressing
                    - Ready
                    - Failed
                    - Suspended
                    - Succeeded
                readyReplicas:
                  description: 1 while the unit's pod is ready, else 0.
                  type: integer
                serviceName:
                  description: The unit's Service.
                  type: string
                accessURL:
                  description: The primary port's address inside the cluster.
                  type: string
                source:
                  description: Where the unit's GPU comes from.
                  type: string
                  enum:
                    - Stock
                    - OnDemand
                pool:
                  description: The pool whose slot the unit holds.
                  type: string
                slot:
                  description: The index of that slot.
                  type: integer
                nodeName:
                  description: The node that the unit runs on.
                  type: string
                ssh:
                  description: How to log in.
                  type: object
                  properties:
                    phase:
                      description: SSH access in one word.
                      type: string
                      enum:
                        - Disabled
                        - Pending
                        - Ready
                        - Failed
                    username:
                      description: The login name.
                      type: string
                    targetHost:
                      description: The host name to give to ssh.
                      type: string
                    connectHost:
                      description: The host of the proxy that ssh goes through.
                      type: string
                    connectPort:
                      description: The port of that proxy.
                      type: integer
                    hostKeyFingerprint:
                      description: The fingerprint that ssh shows at the first login.
                      type: string
                    hostPublicKey:
                      description: The host's public key, for known_hosts.
                      type: string
                    accessCommand:
                      description: The command that logs in.
                      type: string
                stopsAt:
                  description: When `maxLifetime` or `idle` will stop the unit.
                  type: string
                  format: date-time
                run:
                  description: The run of a unit whose `restartPolicy` is OnFailure or Never.
                  type: object
                  properties:
                    jobName:
                      description: The run's Job, for `kubectl logs job/NAME`.
                      type: string
                    startedAt:
                      description: When the run started.
                      type: string
                      format: date-time
                    finishedAt:
                      description: When it ended.
                      type: string
                      format: date-time
                    exitCode:
                      description: The exit code of its last attempt.
                      type: integer
                    attempts:
                      description: How many times the workload was started.
                      type: integer
                restarts:
                  description: How many times the workload was started again after a crash or an eviction.
                  type: integer
                lastTermination:
                  description: The last crash or eviction. It stays after the unit has recovered.
                  type: object
                  properties:
                    reason:
                      description: Why it ended, such as OOMKilled, Error or Evicted.
                      type: string
                    exitCode:
                      description: Its exit code.
                      type: integer
                    finishedAt:
                      description: When it ended.
                      type: string
                      format: date-time
                conditions:
                  description: The conditions Ready, SSHReady and Idle, and Complete or Failed once a run has ended.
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
