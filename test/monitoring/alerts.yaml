# promtool's unit tests of the alerts. A case with no exp_alerts expects silence.
rule_files: [rules.yaml]
evaluation_interval: 1m
tests:
  - name: a pool with no free slot, but not an empty one, nor one that frees a slot now and then
    interval: 1m
    input_series:
      - { series: 'gpu_runtime_pool_slots{namespace="s", pool="full"}', values: 2x20 }
      - { series: 'gpu_runtime_pool_slots_available{namespace="s", pool="full"}', values: 0x20 }
      - { series: 'gpu_runtime_pool_slots{namespace="s", pool="empty"}', values: 0x20 }
      - { series: 'gpu_runtime_pool_slots_available{namespace="s", pool="empty"}', values: 0x20 }
      - { series: 'gpu_runtime_pool_slots{namespace="s", pool="busy"}', values: 2x20 }
      - { series: 'gpu_runtime_pool_slots_available{namespace="s", pool="busy"}', values: 0x9 1 0x9 }
    alert_rule_test:
      - { alertname: GPUPoolExhausted, eval_time: 14m }
      - alertname: GPUPoolExhausted
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, namespace: s, pool: full }
            exp_annotations:
              summary: Pool s/full has had no free slot for 15 minutes.
              description: Raise its replicas, or suspend idle units. If its slots cannot warm up, its status says why.

  - name: a unit that waits through two phases and two exporters, and one that has failed, but no suspended one
    interval: 1m
    input_series:
      - { series: 'gpu_runtime_unit_phase{namespace="t", unit="slow", phase="Pending", pod="a"}', values: 1x15 stale }
      - {
          series: 'gpu_runtime_unit_phase{namespace="t", unit="slow", phase="Progressing", pod="b"}',
          values: _x15 1x20,
        }
      - { series: 'gpu_runtime_unit_phase{namespace="t", unit="broken", phase="Failed"}', values: 1x35 }
      - { series: 'gpu_runtime_unit_phase{namespace="t", unit="asleep", phase="Suspended"}', values: 1x35 }
      - { series: 'gpu_runtime_unit_phase{namespace="t", unit="asleep", phase="Pending"}', values: 0x35 }
      - { series: 'gpu_runtime_unit_phase{namespace="t", unit="asleep", phase="Failed"}', values: 0x35 }
    alert_rule_test:
      - { alertname: GPUUnitWaitingTooLong, eval_time: 29m }
      - alertname: GPUUnitWaitingTooLong
        eval_time: 30m
        exp_alerts:
          - exp_labels: { severity: warning, namespace: t, unit: slow }
            exp_annotations:
              summary: Unit t/slow has waited for 30 minutes.
              description: kubectl get gpuunit slow -n t -o wide says for what.
      - alertname: GPUUnitFailed
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, namespace: t, unit: broken }
            exp_annotations:
              summary: Unit t/broken has failed, and may still hold its GPU.
              description: kubectl get gpuunit broken -n t -o wide says why.

  - name: idle GPUs under either labelling and on MIG, but no placeholder, stranger or unit that works in bursts
    interval: 1m
    input_series:
      - series: DCGM_FI_DEV_GPU_UTIL{namespace="t", pod="unit-idle-1", container="runtime-worker", gpu="0"}
        values: 0x125
      - series: DCGM_FI_PROF_GR_ENGINE_ACTIVE{namespace="t", pod="unit-idle-1", container="runtime-worker", gpu="0"}
        values: 0x125
      - series: >-
          DCGM_FI_PROF_GR_ENGINE_ACTIVE{namespace="nvidia", pod="dcgm", container="exporter", gpu="1",
          exported_namespace="t", exported_pod="unit-mig-1", exported_container="runtime-worker"}
        values: 0.01x125
      - series: DCGM_FI_PROF_GR_ENGINE_ACTIVE{namespace="t", pod="unit-busy-1", container="runtime-worker", gpu="2"}
        values: 0.9x125
      - series: DCGM_FI_DEV_GPU_UTIL{namespace="t", pod="unit-bursts-1", container="runtime-worker", gpu="3"}
        values: 0x60 80 0x63
      - series: DCGM_FI_DEV_GPU_UTIL{namespace="s", pod="pool-a-0-1", container="runtime-worker", gpu="4"}
        values: 0x125
      - series: DCGM_FI_DEV_GPU_UTIL{namespace="x", pod="unit-tests-1", container="main", gpu="5"}
        values: 0x125
    alert_rule_test:
      - { alertname: GPUUnitIdle, eval_time: 119m }
      - alertname: GPUUnitIdle
        eval_time: 120m
        exp_alerts:
          - exp_labels: { severity: info, namespace: t, pod: unit-idle-1, gpu: "0" }
            exp_annotations:
              summary: Pod t/unit-idle-1 has left GPU 0 idle for 2 hours.
              description: Suspending its unit gives the GPU back and keeps its storages.
          - exp_labels: { severity: info, namespace: t, pod: unit-mig-1, gpu: "1" }
            exp_annotations:
              summary: Pod t/unit-mig-1 has left GPU 1 idle for 2 hours.
              description: Suspending its unit gives the GPU back and keeps its storages.

  - name: a failed prepare until it is recovered, and a lost claim at once
    interval: 1m
    input_series:
      - { series: 'gpu_runtime_storage_prepare_phase{namespace="t", storage="a", phase="Failed"}', values: 1x4 0x4 }
      - series: gpu_runtime_storage_condition{namespace="t", storage="a", type="Ready", reason="StoragePrepareFailed"}
        values: 0x4
      - series: gpu_runtime_storage_condition{namespace="t", storage="b", type="Ready", reason="StorageClaimLost"}
        values: 0x4
    alert_rule_test:
      - alertname: GPUStoragePrepareFailed
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: warning, namespace: t, storage: a }
            exp_annotations:
              summary: The prepare of storage t/a has failed.
              description: It does not try again by itself. The storage's status has the cause and the command to retry.
      - { alertname: GPUStoragePrepareFailed, eval_time: 5m }
      - alertname: GPUStorageClaimLost
        eval_time: 0m
        exp_alerts:
          - exp_labels: { severity: critical, namespace: t, storage: b }
            exp_annotations:
              summary: Storage t/b has lost its volume, or is about to.
              description: Read the storage's status now. While a pod still uses the volume, its data can be saved.

  - name: hooks that are all down or gone, but not one replica of two; and no state metrics
    interval: 1m
    input_series:
      - { series: 'up{job="gpu-runtime-hooks", pod="a"}', values: 0x30 }
      - { series: 'up{job="gpu-runtime-hooks", pod="b"}', values: 1x9 stale }
      - { series: 'up{job="gpu-runtime-state-metrics"}', values: 1x9 0x20 }
    alert_rule_test:
      - { alertname: GPURuntimeHooksDown, eval_time: 14m }
      - alertname: GPURuntimeHooksDown
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: No replica of the GPU Runtime hooks answers.
              description: Running units go on, but nothing starts, changes or reports until the hooks are back.
      - { alertname: GPURuntimeStateMetricsDown, eval_time: 24m }
      - alertname: GPURuntimeStateMetricsDown
        eval_time: 25m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: The state of pools, units and storages is not being scraped.
              description: Their alerts cannot fire until the Deployment gpu-runtime-state-metrics answers again.

  - name: errors that go on, but not a single one
    interval: 1m
    input_series:
      - { series: 'gpu_runtime_hook_errors_total{kind="unit", hook="sync", code="500"}', values: 0+1x20 }
      - { series: 'gpu_runtime_hook_errors_total{kind="pool", hook="sync", code="400"}', values: 0 1x19 }
    alert_rule_test:
      - alertname: GPURuntimeHookErrors
        eval_time: 16m
        exp_alerts:
          - exp_labels: { severity: warning, kind: unit, code: "500" }
            exp_annotations:
              summary: The unit hooks keep answering with HTTP 500.
              description: An object whose sync fails keeps its children and its old status. The hooks' logs have the cause.

  - name: a pool with no spare slot at its ceiling or unable to grow, but not one that can grow; and unavailable slots
    interval: 1m
    input_series:
      - { series: 'gpu_runtime_pool_slots{namespace="s", pool="room"}', values: 2x30 }
      - { series: 'gpu_runtime_pool_slots_max{namespace="s", pool="room"}', values: 6x30 }
      - { series: 'gpu_runtime_pool_slots_allocated{namespace="s", pool="room"}', values: 2x30 }
      - { series: 'gpu_runtime_pool_slots_available{namespace="s", pool="room"}', values: 0x30 }
      - { series: 'gpu_runtime_pool_slots_unavailable{namespace="s", pool="room"}', values: 0x30 }
      - { series: 'gpu_runtime_pool_slots{namespace="s", pool="ceiling"}', values: 6x30 }
      - { series: 'gpu_runtime_pool_slots_max{namespace="s", pool="ceiling"}', values: 6x30 }
      - { series: 'gpu_runtime_pool_slots_allocated{namespace="s", pool="ceiling"}', values: 6x30 }
      - { series: 'gpu_runtime_pool_slots_available{namespace="s", pool="ceiling"}', values: 0x30 }
      - { series: 'gpu_runtime_pool_slots{namespace="s", pool="stuck"}', values: 3x30 }
      - { series: 'gpu_runtime_pool_slots_max{namespace="s", pool="stuck"}', values: 6x30 }
      - { series: 'gpu_runtime_pool_slots_allocated{namespace="s", pool="stuck"}', values: 2x30 }
      - { series: 'gpu_runtime_pool_slots_available{namespace="s", pool="stuck"}', values: 0x30 }
      - { series: 'gpu_runtime_pool_slots_unavailable{namespace="s", pool="stuck"}', values: 1x30 }
    alert_rule_test:
      - alertname: GPUPoolExhausted
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, namespace: s, pool: ceiling }
            exp_annotations:
              summary: Pool s/ceiling has had no free slot for 15 minutes.
              description: Raise its replicas, or suspend idle units. If its slots cannot warm up, its status says why.
          - exp_labels: { severity: warning, namespace: s, pool: stuck }
            exp_annotations:
              summary: Pool s/stuck has had no free slot for 15 minutes.
              description: Raise its replicas, or suspend idle units. If its slots cannot warm up, its status says why.
      - { alertname: GPUPoolSlotsUnavailable, eval_time: 29m }
      - alertname: GPUPoolSlotsUnavailable
        eval_time: 30m
        exp_alerts:
          - exp_labels: { severity: warning, namespace: s, pool: stuck }
            exp_annotations:
              summary: Pool s/stuck cannot hand out 1 of its slots.
              description: Their nodes are cordoned, tainted or not ready. Mend those nodes, or drain them.

  - name: a failed run for an hour and under one name, but no run that has succeeded
    interval: 1m
    input_series:
      - { series: 'gpu_runtime_unit_phase{namespace="t", unit="bad", phase="Failed"}', values: 1x70 }
      - series: gpu_runtime_unit_condition{namespace="t", unit="bad", type="Ready", reason="RunFailed"}
        values: 0x70
      - { series: 'gpu_runtime_unit_phase{namespace="t", unit="good", phase="Succeeded"}', values: 1x70 }
      - series: gpu_runtime_unit_condition{namespace="t", unit="good", type="Ready", reason="Completed"}
        values: 0x70
    alert_rule_test:
      - { alertname: GPUUnitFailed, eval_time: 40m }
      - { alertname: GPUUnitWaitingTooLong, eval_time: 40m }
      - alertname: GPURunFailed
        eval_time: 59m
        exp_alerts:
          - exp_labels: { severity: warning, namespace: t, unit: bad }
            exp_annotations:
              summary: The run of unit t/bad has failed, and is not tried again.
              description: Its GPU is free. The unit's status has the exit code, and names the Job that has the logs.
      - { alertname: GPURunFailed, eval_time: 60m }

  - name: three restarts in an hour across two exporters, but not two, nor many of long ago
    interval: 1m
    input_series:
      - { series: 'gpu_runtime_unit_restarts{namespace="t", unit="loop", pod="a"}', values: 0x20 1x9 stale }
      - { series: 'gpu_runtime_unit_restarts{namespace="t", unit="loop", pod="b"}', values: _x31 2x9 3x30 }
      - { series: 'gpu_runtime_unit_restarts{namespace="t", unit="twice"}', values: 0x20 1x20 2x30 }
      - { series: 'gpu_runtime_unit_restarts{namespace="t", unit="healed"}', values: 9x70 }
    alert_rule_test:
      - alertname: GPUUnitRestarting
        eval_time: 65m
        exp_alerts:
          - exp_labels: { severity: warning, namespace: t, unit: loop }
            exp_annotations:
              summary: Unit t/loop has restarted three times or more within an hour.
              description: Its status.lastTermination has the last reason and exit code.

  - name: a GPU that stays hot, once however many pods share it, but not one that cools down
    interval: 1m
    input_series:
      - { series: 'DCGM_FI_DEV_GPU_TEMP{Hostname="old", gpu="0", UUID="a", pod="one"}', values: 90x10 }
      - { series: 'DCGM_FI_DEV_GPU_TEMP{Hostname="old", gpu="0", UUID="a", pod="two"}', values: 90x10 }
      - { series: 'DCGM_FI_DEV_GPU_TEMP{hostname="new", gpu="1", UUID="b"}', values: 86x10 }
      - { series: 'DCGM_FI_DEV_GPU_TEMP{hostname="new", gpu="2", UUID="c"}', values: 95x5 85x5 }
    alert_rule_test:
      - { alertname: GPUTooHot, eval_time: 9m }
      - alertname: GPUTooHot
        eval_time: 10m
        exp_alerts:
          - exp_labels: { severity: warning, Hostname: old, gpu: "0", UUID: a }
            exp_annotations:
              summary: GPU 0 of node old is at 90 °C.
              description: A GPU that is too hot slows down, and then shuts down. Check the node's cooling.
          - exp_labels: { severity: warning, hostname: new, gpu: "1", UUID: b }
            exp_annotations:
              summary: GPU 1 of node new is at 86 °C.
              description: A GPU that is too hot slows down, and then shuts down. Check the node's cooling.

  - name: memory that is nearly full under either labelling, but not the 90% that a model server reserves
    interval: 1m
    input_series:
      - series: DCGM_FI_DEV_FB_USED{namespace="t", pod="unit-a-1", container="runtime-worker", gpu="0"}
        values: 97x15
      - series: DCGM_FI_DEV_FB_FREE{namespace="t", pod="unit-a-1", container="runtime-worker", gpu="0"}
        values: 3x15
      - series: >-
          DCGM_FI_DEV_FB_USED{namespace="nvidia", pod="dcgm", gpu="1",
          exported_namespace="t", exported_pod="unit-b-1", exported_container="runtime-worker"}
        values: 80000x15
      - series: >-
          DCGM_FI_DEV_FB_FREE{namespace="nvidia", pod="dcgm", gpu="1",
          exported_namespace="t", exported_pod="unit-b-1", exported_container="runtime-worker"}
        values: 500x15
      - series: DCGM_FI_DEV_FB_USED{namespace="t", pod="unit-c-1", container="runtime-worker", gpu="2"}
        values: 90x15
      - series: DCGM_FI_DEV_FB_FREE{namespace="t", pod="unit-c-1", container="runtime-worker", gpu="2"}
        values: 10x15
    alert_rule_test:
      - { alertname: GPUMemoryNearlyFull, eval_time: 14m }
      - alertname: GPUMemoryNearlyFull
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: info, namespace: t, pod: unit-a-1, gpu: "0" }
            exp_annotations:
              summary: Pod t/unit-a-1 has filled over 95% of the memory of GPU 0.
              description: Unless it reserves that much on purpose, use smaller batches or a larger GPU.
          - exp_labels: { severity: info, namespace: t, pod: unit-b-1, gpu: "1" }
            exp_annotations:
              summary: Pod t/unit-b-1 has filled over 95% of the memory of GPU 1.
              description: Unless it reserves that much on purpose, use smaller batches or a larger GPU.

  - name: one replica of two that cannot read GPU usage
    interval: 1m
    input_series:
      - { series: 'gpu_runtime_usage_up{pod="a"}', values: 1x20 }
      - { series: 'gpu_runtime_usage_up{pod="b"}', values: 1x4 0x15 }
    alert_rule_test:
      - { alertname: GPURuntimeUsageUnknown, eval_time: 19m }
      - alertname: GPURuntimeUsageUnknown
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: A replica of the hooks cannot read GPU usage from Prometheus.
              description: Idle units may not be stopped until it can. The hooks' logs have the cause.
