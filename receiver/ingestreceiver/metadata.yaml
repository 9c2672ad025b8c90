type: ingest

status:
  class: receiver
  stability:
    beta: [traces, logs, metrics]

tests:
  host: newHost(t)
  config:
    protocols:
      http: {endpoint: "127.0.0.1:0"}
      grpc: {endpoint: "127.0.0.1:0"}
