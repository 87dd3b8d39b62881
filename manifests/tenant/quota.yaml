# Pods and ConfigMaps are not counted: a unit needs a guard and a claim, also when the quota is full.
apiVersion: v1
kind: ResourceQuota
metadata:
  name: tenant
spec:
  hard:
    requests.nvidia.com/gpu: "4"
    requests.cpu: "64"
    requests.memory: 512Gi
    requests.storage: 2Ti
    count/gpuunits.runtime.lokiwager.io: "20"
    count/gpustorages.runtime.lokiwager.io: "20"
    services.nodeports: "0"
    services.loadbalancers: "0"
---
# A pod of these classes would evict placeholders and running units. Add your cluster's other
# preempting classes to the list.
apiVersion: v1
kind: ResourceQuota
metadata:
  name: no-preempting-pods
spec:
  hard:
    pods: "0"
  scopeSelector:
    matchExpressions:
      - scopeName: PriorityClass
        operator: In
        values: [system-cluster-critical, system-node-critical]
