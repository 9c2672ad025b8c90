# Sends the audit trail to a SIEM, or to a collector in front of one. Lay it over the example config:
#   SIEM_ENDPOINT=https://siem.example.com:4318 bin/otelcol-spanledger --config config.example.yaml --config examples/collector/siem.yaml
# docs/ocsf.md has the same for Kafka and for a file.

receivers:
  audit_trail:

exporters:
  otlp_http/siem:
    endpoint: ${env:SIEM_ENDPOINT}
    # ClickHouse is the queue: the receiver moves its cursor once this exporter has had its 2xx, and tries again until then.
    sending_queue:
      enabled: false
    retry_on_failure:
      enabled: false

service:
  pipelines:
    logs/siem:
      receivers: [audit_trail]
      exporters: [otlp_http/siem]
