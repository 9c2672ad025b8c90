# The ocb manifest: the only list of what is in the collector binary.
dist:
  name: otelcol-spanledger
  module: github.com/spanledger/otelcol-spanledger
  description: Spanledger, an OpenTelemetry Collector for LLM spend and audit
  version: 0.1.0
  output_path: ./.build/collector
  # Naming detectors leaves the cloud SDKs of all the others out of the binary.
  resource:
    detection:
      detectors:
        - env:

receivers:
  - gomod: github.com/spanledger/spanledger v0.0.0
    import: github.com/spanledger/spanledger/receiver/ingestreceiver
  - gomod: github.com/spanledger/spanledger v0.0.0
    import: github.com/spanledger/spanledger/receiver/audittrailreceiver
  - gomod: go.opentelemetry.io/collector/receiver/otlpreceiver v0.165.0

processors:
  - gomod: github.com/spanledger/spanledger v0.0.0
    import: github.com/spanledger/spanledger/processor/routingprocessor
  - gomod: github.com/spanledger/spanledger v0.0.0
    import: github.com/spanledger/spanledger/processor/governanceprocessor
  - gomod: go.opentelemetry.io/collector/processor/memorylimiterprocessor v0.165.0
  - gomod: github.com/open-telemetry/opentelemetry-collector-contrib/processor/filterprocessor v0.165.0
  - gomod: github.com/open-telemetry/opentelemetry-collector-contrib/processor/redactionprocessor v0.165.0
  - gomod: github.com/open-telemetry/opentelemetry-collector-contrib/processor/transformprocessor v0.165.0

exporters:
  - gomod: github.com/spanledger/spanledger v0.0.0
    import: github.com/spanledger/spanledger/exporter/clickhouseexporter
  - gomod: go.opentelemetry.io/collector/exporter/debugexporter v0.165.0
  - gomod: go.opentelemetry.io/collector/exporter/otlpexporter v0.165.0
  - gomod: go.opentelemetry.io/collector/exporter/otlphttpexporter v0.165.0
  - gomod: github.com/open-telemetry/opentelemetry-collector-contrib/exporter/fileexporter v0.165.0
  - gomod: github.com/open-telemetry/opentelemetry-collector-contrib/exporter/kafkaexporter v0.165.0

extensions:
  - gomod: github.com/spanledger/spanledger v0.0.0
    import: github.com/spanledger/spanledger/extension/storeextension
  - gomod: github.com/spanledger/spanledger v0.0.0
    import: github.com/spanledger/spanledger/extension/registryextension
  - gomod: github.com/spanledger/spanledger v0.0.0
    import: github.com/spanledger/spanledger/extension/consoleextension
  - gomod: github.com/open-telemetry/opentelemetry-collector-contrib/extension/healthcheckextension v0.165.0
  - gomod: github.com/open-telemetry/opentelemetry-collector-contrib/extension/pprofextension v0.165.0
  - gomod: github.com/open-telemetry/opentelemetry-collector-contrib/extension/storage/filestorage v0.165.0

providers:
  - gomod: go.opentelemetry.io/collector/confmap/provider/envprovider v1.71.0
  - gomod: go.opentelemetry.io/collector/confmap/provider/fileprovider v1.71.0
  - gomod: go.opentelemetry.io/collector/confmap/provider/yamlprovider v1.71.0

replaces:
  - github.com/spanledger/spanledger => ../..
