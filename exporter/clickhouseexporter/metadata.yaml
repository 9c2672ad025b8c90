type: clickhouse_ledger

status:
  class: exporter
  stability:
    beta: [traces]

sending_queue:
  support: has_overrides
  overrides:
    enabled: true
    wait_for_result: true
    num_consumers: 2
    queue_size: 10000
    batch:
      enabled: true
      flush_timeout: 100ms
      min_size: 8192

tests:
  host: newHost(t)
  # The generated spans have no project.
  expect_consumer_error: true
