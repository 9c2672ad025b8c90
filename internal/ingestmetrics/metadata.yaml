type: ingestmetrics
# Dashboards may select by the scope, so it does not follow the package's name.
scope_name: github.com/spanledger/spanledger/internal/outcomes

status:
  class: pkg
  stability:
    beta: [traces]

attributes:
  cause:
    description: Why it was not stored.
    type: string
  component:
    description: The id of the component that counted it.
    type: string

telemetry:
  metrics:
    spanledger_accepted_spans:
      enabled: true
      stability: beta
      description: Spans that were routed and acknowledged.
      unit: "{span}"
      sum: {value_type: int, monotonic: true}
      attributes: [component]
    spanledger_refused_requests:
      enabled: true
      stability: beta
      description: Requests that were refused whole, by cause.
      unit: "{request}"
      sum: {value_type: int, monotonic: true}
      attributes: [cause, component]
    spanledger_rejected_spans:
      enabled: true
      stability: beta
      description: Spans that were rejected one by one, by cause.
      unit: "{span}"
      sum: {value_type: int, monotonic: true}
      attributes: [cause, component]
    spanledger_skipped_log_records:
      enabled: true
      stability: beta
      description: Log records that describe no model or tool call.
      unit: "{record}"
      sum: {value_type: int, monotonic: true}
      attributes: [component]
