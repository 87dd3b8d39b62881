# Runs the hooks from an image built with the Dockerfile, in place of the bundle on a Node image.
# Name your image in your own kustomization: images: [{ name: gpu-runtime, newName: ..., newTag: ... }]
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
patches:
  - patch: |
      apiVersion: v1
      kind: ConfigMap
      metadata: { name: gpu-runtime-bundle, namespace: gpu-runtime-system }
      $patch: delete
  - target: { kind: Deployment, name: gpu-runtime-hooks }
    patch: |
      - { op: replace, path: /spec/template/spec/containers/0/image, value: gpu-runtime }
      - { op: remove, path: /spec/template/spec/containers/0/command }
      - { op: add, path: /spec/template/spec/containers/0/args, value: [serve] }
      - { op: remove, path: /spec/template/spec/containers/0/volumeMounts }
      - { op: remove, path: /spec/template/spec/volumes }
