apiVersion: scheduling.k8s.io/v1
kind: PriorityClass
metadata:
  name: gpu-runtime-stock
value: 1000000
preemptionPolicy: Never
description: Placeholders of a GPUStockPool. They queue ahead of ordinary pods and evict nobody.
---
apiVersion: scheduling.k8s.io/v1
kind: PriorityClass
metadata:
  name: gpu-runtime-unit
value: 1000100
preemptionPolicy: Never
description: GPUUnits that hold a slot. They queue ahead of placeholders and evict nobody.
