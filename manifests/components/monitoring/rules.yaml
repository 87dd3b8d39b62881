apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: gpu-runtime
  namespace: gpu-runtime-system
spec:
  groups:
    - name: gpu-runtime
      rules:
        # MIG slices report only the engine's activity. Unless DCGM is scraped with honorLabels, the
        # workload's labels arrive as exported_*. Placeholders, idle by design, are named pool-*.
        - record: gpu_runtime:unit_gpu_utilization:percent
          expr: |
            max by (namespace, pod, gpu, GPU_I_ID) (
              DCGM_FI_DEV_GPU_UTIL{container="runtime-worker", pod=~"unit-.+"}
              or 100 * DCGM_FI_PROF_GR_ENGINE_ACTIVE{container="runtime-worker", pod=~"unit-.+"}
              or label_replace(
                label_replace(
                  DCGM_FI_DEV_GPU_UTIL{exported_container="runtime-worker", exported_pod=~"unit-.+"}
                  or 100 * DCGM_FI_PROF_GR_ENGINE_ACTIVE{exported_container="runtime-worker", exported_pod=~"unit-.+"},
                  "namespace", "$1", "exported_namespace", "(.+)"
                ),
                "pod", "$1", "exported_pod", "(.+)"
              )
            )

        - record: gpu_runtime:unit_gpu_memory:percent
          expr: |
            100 * max by (namespace, pod, gpu, GPU_I_ID) (
              DCGM_FI_DEV_FB_USED{container="runtime-worker", pod=~"unit-.+"}
              / (DCGM_FI_DEV_FB_USED + DCGM_FI_DEV_FB_FREE)
              or label_replace(
                label_replace(
                  DCGM_FI_DEV_FB_USED{exported_container="runtime-worker", exported_pod=~"unit-.+"}
                  / (DCGM_FI_DEV_FB_USED + DCGM_FI_DEV_FB_FREE),
                  "namespace", "$1", "exported_namespace", "(.+)"
                ),
                "pod", "$1", "exported_pod", "(.+)"
              )
            )

        - record: gpu_runtime:namespace_gpus:held
          expr: count by (namespace) (gpu_runtime:unit_gpu_utilization:percent)

        - record: gpu_runtime:namespace_gpus:used
          expr: sum by (namespace) (gpu_runtime:unit_gpu_utilization:percent) / 100

        # A pool with `spare: 0` has no free slot by design, until it can grow no more.
        # Each `max by` keeps an alert's clock running when the exporter's pod is replaced.
        - alert: GPUPoolExhausted
          expr: |
            max by (namespace, pool) (gpu_runtime_pool_slots_available) == 0
            and max by (namespace, pool) (gpu_runtime_pool_slots) > 0
            unless (
              max by (namespace, pool) (gpu_runtime_pool_slots) == max by (namespace, pool) (gpu_runtime_pool_slots_allocated)
            ) < max by (namespace, pool) (gpu_runtime_pool_slots_max)
          for: 15m
          labels: { severity: warning }
          annotations:
            summary: Pool {{ $labels.namespace }}/{{ $labels.pool }} has had no free slot for 15 minutes.
            description: Raise its replicas, or suspend idle units. If its slots cannot warm up, its status says why.

        - alert: GPUPoolSlotsUnavailable
          expr: max by (namespace, pool) (gpu_runtime_pool_slots_unavailable) > 0
          for: 30m
          labels: { severity: warning }
          annotations:
            summary: Pool {{ $labels.namespace }}/{{ $labels.pool }} cannot hand out {{ $value }} of its slots.
            description: Their nodes are cordoned, tainted or not ready. Mend those nodes, or drain them.

        - alert: GPUUnitWaitingTooLong
          expr: max by (namespace, unit) (gpu_runtime_unit_phase{phase=~"Pending|Progressing"}) == 1
          for: 30m
          labels: { severity: warning }
          annotations:
            summary: Unit {{ $labels.namespace }}/{{ $labels.unit }} has waited for 30 minutes.
            description: kubectl get gpuunit {{ $labels.unit }} -n {{ $labels.namespace }} -o wide says for what.

        - alert: GPUUnitFailed
          expr: |
            max by (namespace, unit) (gpu_runtime_unit_phase{phase="Failed"}) == 1
            unless max by (namespace, unit) (gpu_runtime_unit_condition{type="Ready", reason="RunFailed"})
          for: 15m
          labels: { severity: warning }
          annotations:
            summary: Unit {{ $labels.namespace }}/{{ $labels.unit }} has failed, and may still hold its GPU.
            description: kubectl get gpuunit {{ $labels.unit }} -n {{ $labels.namespace }} -o wide says why.

        # A failed run holds nothing and may be kept for its logs, so this ends by itself.
        - alert: GPURunFailed
          expr: |
            max by (namespace, unit) (gpu_runtime_unit_condition{type="Ready", reason="RunFailed"})
            unless max by (namespace, unit) (gpu_runtime_unit_condition{type="Ready", reason="RunFailed"} offset 1h)
          labels: { severity: warning }
          annotations:
            summary: The run of unit {{ $labels.namespace }}/{{ $labels.unit }} has failed, and is not tried again.
            description: Its GPU is free. The unit's status has the exit code, and names the Job that has the logs.

        - alert: GPUUnitRestarting
          expr: increase(max by (namespace, unit) (gpu_runtime_unit_restarts)[1h:1m]) >= 3
          labels: { severity: warning }
          annotations:
            summary: Unit {{ $labels.namespace }}/{{ $labels.unit }} has restarted three times or more within an hour.
            description: Its status.lastTermination has the last reason and exit code.

        - alert: GPUUnitIdle
          expr: gpu_runtime:unit_gpu_utilization:percent < 5
          for: 2h
          labels: { severity: info }
          annotations:
            summary: Pod {{ $labels.namespace }}/{{ $labels.pod }} has left GPU {{ $labels.gpu }} idle for 2 hours.
            description: Suspending its unit gives the GPU back and keeps its storages.

        - alert: GPUMemoryNearlyFull
          expr: gpu_runtime:unit_gpu_memory:percent > 95
          for: 15m
          labels: { severity: info }
          annotations:
            summary: Pod {{ $labels.namespace }}/{{ $labels.pod }} has filled over 95% of the memory of GPU {{ $labels.gpu }}.
            description: Unless it reserves that much on purpose, use smaller batches or a larger GPU.

        # dcgm-exporter has renamed Hostname to hostname.
        - alert: GPUTooHot
          expr: max by (Hostname, hostname, gpu, UUID) (DCGM_FI_DEV_GPU_TEMP) > 85
          for: 10m
          labels: { severity: warning }
          annotations:
            summary: GPU {{ $labels.gpu }} of node {{ or $labels.hostname $labels.Hostname }} is at {{ $value }} °C.
            description: A GPU that is too hot slows down, and then shuts down. Check the node's cooling.

        - alert: GPUStoragePrepareFailed
          expr: max by (namespace, storage) (gpu_runtime_storage_prepare_phase{phase="Failed"}) == 1
          for: 2m
          labels: { severity: warning }
          annotations:
            summary: The prepare of storage {{ $labels.namespace }}/{{ $labels.storage }} has failed.
            description: It does not try again by itself. The storage's status has the cause and the command to retry.

        - alert: GPUStorageClaimLost
          expr: max by (namespace, storage) (gpu_runtime_storage_condition{type="Ready", reason="StorageClaimLost"})
          labels: { severity: critical }
          annotations:
            summary: Storage {{ $labels.namespace }}/{{ $labels.storage }} has lost its volume, or is about to.
            description: Read the storage's status now. While a pod still uses the volume, its data can be saved.

        - alert: GPURuntimeHooksDown
          expr: absent(up{job="gpu-runtime-hooks"} == 1)
          for: 5m
          labels: { severity: critical }
          annotations:
            summary: No replica of the GPU Runtime hooks answers.
            description: Running units go on, but nothing starts, changes or reports until the hooks are back.

        - alert: GPURuntimeHookErrors
          expr: sum by (kind, code) (rate(gpu_runtime_hook_errors_total[10m])) > 0
          for: 15m
          labels: { severity: warning }
          annotations:
            summary: The {{ $labels.kind }} hooks keep answering with HTTP {{ $labels.code }}.
            description: An object whose sync fails keeps its children and its old status. The hooks' logs have the cause.

        - alert: GPURuntimeUsageUnknown
          expr: min(gpu_runtime_usage_up) == 0
          for: 15m
          labels: { severity: warning }
          annotations:
            summary: A replica of the hooks cannot read GPU usage from Prometheus.
            description: Idle units may not be stopped until it can. The hooks' logs have the cause.

        - alert: GPURuntimeStateMetricsDown
          expr: absent(up{job="gpu-runtime-state-metrics"} == 1)
          for: 15m
          labels: { severity: warning }
          annotations:
            summary: The state of pools, units and storages is not being scraped.
            description: Their alerts cannot fire until the Deployment gpu-runtime-state-metrics answers again.
