# errorLogV quiets the error that each field logs until an object has its first status.
kind: CustomResourceStateMetrics
spec:
  resources:
    - groupVersionKind: { group: runtime.lokiwager.io, version: v1alpha1, kind: GPUStockPool }
      metricNamePrefix: gpu_runtime_pool
      errorLogV: 4
      labelsFromPath:
        namespace: [metadata, namespace]
        pool: [metadata, name]
        spec_name: [spec, specName]
      metrics:
        - name: slots
          help: The slots that exist.
          each:
            type: Gauge
            gauge: { path: [status, replicas] }
        - name: slots_max
          help: The most slots that the pool may have.
          each:
            type: Gauge
            gauge: { path: [spec, replicas] }
        - name: slots_available
          help: The slots that are warm and free.
          each:
            type: Gauge
            gauge: { path: [status, available] }
        - name: slots_allocated
          help: The slots that units hold.
          each:
            type: Gauge
            gauge: { path: [status, allocated] }
        - name: slots_warming
          help: The free slots that are not warm yet.
          each:
            type: Gauge
            gauge: { path: [status, warming] }
        - name: slots_unavailable
          help: The free slots on a node that is cordoned, tainted or not ready.
          each:
            type: Gauge
            gauge: { path: [status, unavailable], nilIsZero: true }
        - name: waiting_units
          help: The units that are queued for a slot.
          each:
            type: Gauge
            gauge: { path: [status, waiting] }
        - name: phase
          help: 1 for the pool's phase.
          each:
            type: StateSet
            stateSet: { path: [status, phase], labelName: phase, list: [Ready, Progressing, Empty, Failed] }
        - name: condition
          help: 1 if the condition holds, with its reason.
          each:
            type: Gauge
            gauge:
              path: [status, conditions]
              valueFrom: [status]
              labelsFromPath: { type: [type], reason: [reason] }
    - groupVersionKind: { group: runtime.lokiwager.io, version: v1alpha1, kind: GPUUnit }
      metricNamePrefix: gpu_runtime_unit
      errorLogV: 4
      labelsFromPath:
        namespace: [metadata, namespace]
        unit: [metadata, name]
        spec_name: [spec, specName]
      metrics:
        - name: phase
          help: 1 for the unit's phase.
          each:
            type: StateSet
            stateSet:
              {
                path: [status, phase],
                labelName: phase,
                list: [Pending, Progressing, Ready, Failed, Suspended, Succeeded],
              }
        - name: condition
          help: 1 if the condition holds, with its reason.
          each:
            type: Gauge
            gauge:
              path: [status, conditions]
              valueFrom: [status]
              labelsFromPath: { type: [type], reason: [reason] }
        - name: restarts
          help: How often the workload was started again after a crash or an eviction.
          each:
            type: Gauge
            gauge: { path: [status, restarts], nilIsZero: true }
        - name: stops_at_seconds
          help: When maxLifetime or idle will stop the unit, or 0.
          each:
            type: Gauge
            gauge: { path: [status, stopsAt], nilIsZero: true }
        - name: info
          help: Where the unit's GPU comes from.
          each:
            type: Info
            info:
              labelsFromPath: { source: [status, source], pool: [status, pool], node: [status, nodeName] }
    - groupVersionKind: { group: runtime.lokiwager.io, version: v1alpha1, kind: GPUStorage }
      metricNamePrefix: gpu_runtime_storage
      errorLogV: 4
      labelsFromPath:
        namespace: [metadata, namespace]
        storage: [metadata, name]
      metrics:
        - name: capacity_bytes
          help: The volume's real size.
          each:
            type: Gauge
            gauge: { path: [status, capacity] }
        - name: phase
          help: 1 for the storage's phase.
          each:
            type: StateSet
            stateSet: { path: [status, phase], labelName: phase, list: [Pending, Ready, Failed] }
        - name: prepare_phase
          help: 1 for the phase of the storage's prepare.
          each:
            type: StateSet
            stateSet:
              {
                path: [status, prepare, phase],
                labelName: phase,
                list: [NotRequested, Pending, Running, Succeeded, Failed],
              }
        - name: condition
          help: 1 if the condition holds, with its reason.
          each:
            type: Gauge
            gauge:
              path: [status, conditions]
              valueFrom: [status]
              labelsFromPath: { type: [type], reason: [reason] }
