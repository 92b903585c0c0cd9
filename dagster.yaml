# Copied into a workspace's dagster/ folder on first use. Edit that copy to change a deployment.
telemetry:
  enabled: false

nux:
  enabled: false

# The daemon looks for queued runs every 5 seconds by default.
run_queue:
  dequeue_interval_seconds: 1

# The workspace's own lock puts runs in line. This only ends those whose process was killed.
run_monitoring:
  enabled: true
  max_runtime_seconds: 7200

# Capturing a step's output starts helper processes, and the steps print nothing.
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
