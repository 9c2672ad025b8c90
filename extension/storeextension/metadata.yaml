type: store

status:
  class: extension
  stability:
    beta: [extension]

tests:
  config:
    # A server that is down does not keep the store from starting.
    dsn: clickhouse://127.0.0.1:1
