# promtool's unit tests of the dashboard. Each `expr` is a panel's title, and stands for its query over six hours.
tests:
  - name: two hours of two GPUs, and one hour of two MIG slices, but no placeholder
    interval: 1m
    input_series:
      - series: DCGM_FI_DEV_GPU_UTIL{namespace="a", pod="unit-train-1", container="runtime-worker", gpu="0"}
        values: 100x119 stale
      - series: DCGM_FI_DEV_GPU_UTIL{namespace="a", pod="unit-train-1", container="runtime-worker", gpu="1"}
        values: 50x119 stale
      - series: >-
          DCGM_FI_PROF_GR_ENGINE_ACTIVE{namespace="b", pod="unit-mig-1", container="runtime-worker", gpu="0", GPU_I_ID="1"}
        values: 0.25x59 stale
      - series: >-
          DCGM_FI_PROF_GR_ENGINE_ACTIVE{namespace="b", pod="unit-mig-1", container="runtime-worker", gpu="0", GPU_I_ID="2"}
        values: 0x59 stale
      - series: DCGM_FI_DEV_GPU_UTIL{namespace="s", pod="pool-a-0-1", container="runtime-worker", gpu="4"}
        values: "0x180"
    promql_expr_test:
      - expr: GPU-hours held
        eval_time: 3h
        exp_samples: [{ labels: '{namespace="a"}', value: 4 }, { labels: '{namespace="b"}', value: 2 }]
      - expr: GPU-hours used
        eval_time: 3h
        exp_samples: [{ labels: '{namespace="a"}', value: 3 }, { labels: '{namespace="b"}', value: 0.25 }]

  - name: an idle unit, but none that is new, gone, or busy on one GPU
    interval: 1m
    input_series:
      - series: DCGM_FI_DEV_GPU_UTIL{namespace="t", pod="unit-idle-1", container="runtime-worker", gpu="0"}
        values: 90x20 2x40
      - series: DCGM_FI_DEV_GPU_UTIL{namespace="t", pod="unit-new-1", container="runtime-worker", gpu="0"}
        values: _x50 0x10
      - series: DCGM_FI_DEV_GPU_UTIL{namespace="t", pod="unit-gone-1", container="runtime-worker", gpu="0"}
        values: 0x50 stale
      - series: DCGM_FI_DEV_GPU_UTIL{namespace="t", pod="unit-half-1", container="runtime-worker", gpu="0"}
        values: "0x60"
      - series: DCGM_FI_DEV_GPU_UTIL{namespace="t", pod="unit-half-1", container="runtime-worker", gpu="1"}
        values: 0x45 70 0x14
    promql_expr_test:
      - expr: Units idle for 30 minutes
        eval_time: 1h
        exp_samples: [{ labels: '{namespace="t", pod="unit-idle-1"}', value: 2 }]

  - name: a failed run, but no unit that has completed or was stopped; and the unit that has a warning
    interval: 1m
    input_series:
      - {
          series: 'gpu_runtime_unit_condition{namespace="t", unit="a", type="Ready", reason="RunFailed"}',
          values: "0x1",
        }
      - {
          series: 'gpu_runtime_unit_condition{namespace="t", unit="b", type="Ready", reason="Completed"}',
          values: "0x1",
        }
      - { series: 'gpu_runtime_unit_condition{namespace="t", unit="c", type="Ready", reason="Idle"}', values: "0x1" }
      - { series: 'gpu_runtime_unit_stops_at_seconds{namespace="t", unit="a"}', values: "0x1" }
      - { series: 'gpu_runtime_unit_stops_at_seconds{namespace="t", unit="d"}', values: 600x1 }
    promql_expr_test:
      - expr: Units that wait or have failed
        eval_time: 1m
        exp_samples: [{ labels: '{namespace="t", unit="a", reason="RunFailed"}', value: 0 }]
      - expr: Units that will be stopped
        eval_time: 1m
        exp_samples: [{ labels: '{namespace="t", unit="d"}', value: 600000 }]
