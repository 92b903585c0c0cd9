# A Dagster instance on PostgreSQL, shared by the web server, the daemon and `feedin` commands.
storage:
  postgres:
    postgres_url:
      env: DAGSTER_POSTGRES_URL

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

retention:
  sensor:
    purge_after_days:
      skipped: 2
