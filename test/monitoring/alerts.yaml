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
