# The config that `make run` uses. docs/configuration.md lists its variables and links to every setting.

extensions:
  # ClickHouse: embedded, unless a DSN names a server.
  store:
    dsn: ${env:SPANLEDGER_CLICKHOUSE_DSN:-}
    layout: ${env:SPANLEDGER_CLICKHOUSE_LAYOUT:-single}
    cluster: ${env:SPANLEDGER_CLICKHOUSE_CLUSTER:-}
    data_dir: ${env:SPANLEDGER_DATA_DIR:-./data}
    # Answers 503 while storage is down.
    health_check: health_check

  # Organizations, projects, keys and sources. Make them with the CLI or the pages, or declare them here.
  registry:

  # The JSON API and the web pages.
  console:
    endpoint: ${env:SPANLEDGER_CONSOLE:-127.0.0.1:4380}
    data_dir: ${env:SPANLEDGER_DATA_DIR:-./data}
    # Empty: generated into <data_dir>/admin-token.
    admin_token: ${env:SPANLEDGER_ADMIN_TOKEN:-}
    # Where senders reach OTLP/HTTP. Behind a proxy, set it to the proxy's address.
    public_url: ${env:SPANLEDGER_PUBLIC_URL:-http://${env:SPANLEDGER_OTLP_HTTP:-127.0.0.1:4318}}
    # Where people reach these pages, if not at the endpoint.
    external_url: ${env:SPANLEDGER_CONSOLE_URL:-}
    # The loopback and private networks that alerts may be sent to, as CIDRs between commas.
    alert_networks: ${env:SPANLEDGER_ALERT_NETWORKS:-}

  health_check:
    endpoint: ${env:SPANLEDGER_HEALTH:-127.0.0.1:13133}

receivers:
  ingest:
    protocols:
      http:
        endpoint: ${env:SPANLEDGER_OTLP_HTTP:-127.0.0.1:4318}
      grpc:
        endpoint: ${env:SPANLEDGER_OTLP_GRPC:-127.0.0.1:4317}

processors:
  # Resolves each span's project. It must come first: it needs the request's credential.
  project_routing:
  # Extracts actor, model, tokens and cost.
  governance:

exporters:
  # Batches in its own queue, and lets the sender have its 2xx once ClickHouse has the rows.
  clickhouse_ledger:

service:
  extensions: [health_check, store, registry, console]
  pipelines:
    traces:
      receivers: [ingest]
      processors: [project_routing, governance]
      exporters: [clickhouse_ledger]
  telemetry:
    logs:
      level: ${env:SPANLEDGER_LOG_LEVEL:-warn}
      disable_stacktrace: true
    metrics:
      readers:
        - pull:
            exporter:
              prometheus:
                host: 127.0.0.1
                port: ${env:SPANLEDGER_METRICS_PORT:-8888}
                without_scope_info: true
                without_type_suffix: true
                without_units: true
