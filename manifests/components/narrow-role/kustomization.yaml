# Replaces Metacontroller's right to do anything with what GPU Runtime needs.
# Add it to manifests/metacontroller, unless that Metacontroller also runs other controllers.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
patches:
  - path: role.yaml
