type: store

status:
  class: extension
  stability:
    beta: [extension]

telemetry:
  metrics:
    spanledger_settlement_failures:
      enabled: true
      stability: beta
      description: Passes of settlement, and rounds of its backlog, that failed.
      unit: "{failure}"
      sum: {value_type: int, monotonic: true, async: true}
    spanledger_settlement_lag:
      enabled: true
      stability: beta
      description: The age of the last moment by which all stored spans are known to be settled, but for the backlog.
      unit: s
      gauge: {value_type: double, async: true}
    spanledger_settlement_waiting_traces:
      enabled: true
      stability: beta
      description: Traces in settlement's backlog.
      unit: "{trace}"
      gauge: {value_type: int, async: true}

tests:
  config:
    # A server that is down does not keep the store from starting.
    dsn: clickhouse://127.0.0.1:1
