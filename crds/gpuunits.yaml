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
                            x-kubernetes-validations:
                              - rule: has(self.secretKeyRef) != has(self.configMapKeyRef)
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
                      readOnly:
                        description: Mounts it read-only.
                        default: false
                        type: boolean
                    required:
                      - name
                      - mountPath
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - name
                  x-kubernetes-validations:
                    - rule: self.all(a, self.exists_one(b, b.mountPath == a.mountPath || b.mountPath == a.mountPath + '/'))
                      message: two storages have the same mountPath; give each its own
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
                    - rule: "!self.contains('kubernetes.io/') && !self.startsWith('requests.')"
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
                conditions:
                  description: The conditions Ready and SSHReady.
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
          required:
            - spec
          x-kubernetes-validations:
            - rule: size(self.metadata.name) <= 63 && self.metadata.name.matches(r'^[a-z0-9]([-a-z0-9]*[a-z0-9])?$')
              message: must be at most 63 lower-case letters, digits and '-', with a letter or digit at each end, such as my-model
              fieldPath: .metadata.name
