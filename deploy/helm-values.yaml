# Values for the upstream opentelemetry-collector chart. docs/installing.md has the steps.

mode: deployment
replicaCount: 2
fullnameOverride: spanledger
# Time to answer the requests under way. Charts from before April 2026 lack this key.
terminationGracePeriodSeconds: 60

# The slim target of deploy/Dockerfile, pushed to a registry of yours.
image:
  repository: registry.example.com/spanledger
  tag: 0.1.0

extraEnvs:
  - name: SPANLEDGER_CLICKHOUSE_DSN
    valueFrom:
      secretKeyRef: {name: spanledger, key: clickhouse-dsn}
  # For ClickHouse Cloud, cloud and default. docs/scaling.md has the others.
  - name: SPANLEDGER_CLICKHOUSE_LAYOUT
    value: single
  - name: SPANLEDGER_CLICKHOUSE_CLUSTER
    value: ""
  - name: SPANLEDGER_ADMIN_TOKEN
    valueFrom:
      secretKeyRef: {name: spanledger, key: admin-token}
  # Where senders reach OTLP/HTTP: your ingress, if they are outside the cluster.
  - name: SPANLEDGER_PUBLIC_URL
    value: http://spanledger:4318

# Unlike `config`, this is not merged with the chart's default pipelines, whose components this collector lacks.
# Helm removes a key whose value is null, hence each {}.
alternateConfig:
  extensions:
    store:
      dsn: ${env:SPANLEDGER_CLICKHOUSE_DSN}
      layout: ${env:SPANLEDGER_CLICKHOUSE_LAYOUT:-single}
      cluster: ${env:SPANLEDGER_CLICKHOUSE_CLUSTER:-}
      health_check: health_check
    registry: {}
    console:
      endpoint: 0.0.0.0:4380
      admin_token: ${env:SPANLEDGER_ADMIN_TOKEN}
      public_url: ${env:SPANLEDGER_PUBLIC_URL}
    # Readiness: 503 while ClickHouse is down.
    health_check:
      endpoint: ${env:MY_POD_IP}:13133
    # Liveness: an outage of ClickHouse must not restart the collectors.
    health_check/live:
      endpoint: ${env:MY_POD_IP}:13134
  receivers:
    ingest:
      protocols:
        grpc:
          endpoint: 0.0.0.0:4317
        http:
          endpoint: 0.0.0.0:4318
  processors:
    project_routing: {}
    governance: {}
  exporters:
    clickhouse_ledger: {}
  service:
    extensions: [health_check, health_check/live, store, registry, console]
    pipelines:
      traces:
        receivers: [ingest]
        processors: [project_routing, governance]
        exporters: [clickhouse_ledger]
    telemetry:
      metrics:
        readers:
          - pull:
              exporter:
                prometheus:
                  host: ${env:MY_POD_IP}
                  port: 8888
                  without_scope_info: true
                  without_type_suffix: true
                  without_units: true

readinessProbe:
  httpGet: {port: 13133, path: /}
livenessProbe:
  httpGet: {port: 13134, path: /}

# otlp and otlp-http are on by default.
ports:
  console: {enabled: true, containerPort: 4380, servicePort: 4380, protocol: TCP}
  metrics: {enabled: true}
  jaeger-compact: {enabled: false}
  jaeger-grpc: {enabled: false}
  jaeger-thrift: {enabled: false}
  zipkin: {enabled: false}

# The chart derives GOMEMLIMIT from the limit.
resources:
  requests: {cpu: 500m, memory: 512Mi}
  limits: {memory: 2Gi}

securityContext:
  runAsNonRoot: true
  readOnlyRootFilesystem: true
  allowPrivilegeEscalation: false
  capabilities:
    drop: [ALL]
