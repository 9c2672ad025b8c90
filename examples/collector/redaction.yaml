# Masks API keys and card numbers in attributes and span events. Lay it over the example config:
#   bin/otelcol-spanledger --config config.example.yaml --config examples/collector/redaction.yaml

processors:
  redaction:
    allow_all_keys: true
    # Looks inside arrays, maps and numbers too. One that matches is stored as text.
    redact_all_types: true
    # Tenancy and the extracted fields. A user id or a cost may look like a card number.
    ignored_key_patterns:
      # All but spanledger.tag.*, whose values are the sender's metadata.
      - '^spanledger\.([^t]|t[^a]|ta[^g])'
      - '^langwatch\.(origin|ingestion_source|governance)\.'
      - '^latitude\.project$'
    # The whole value is masked.
    blocked_key_patterns:
      - '(?i)(authorization|cookie|password|secret|api[_-]?key)$'
    # Messages are often JSON text, where a line starts after the two characters \n and not at a word boundary.
    blocked_values:
      # OpenAI, Anthropic, OpenRouter and Spanledger
      - '(\b|\\[nrt])(sk-|sl_key_|sl_view_|sl_admin_|lw_is_)[\w-]{20,}'
      # AWS, Google and GitHub
      - '(AKIA|ASIA)[A-Z0-9]{16}|AIza[\w-]{35}|gh[pousr]_[A-Za-z0-9]{36,}'
      - 'Bearer [\w.~+/-]{20,}=*'
      # Visa, Mastercard and Discover; then American Express
      - '(\b|\\[nrt])(4\d{3}|5[1-5]\d{2}|2[2-7]\d{2}|6011|65\d{2})([ -]?\d{4}){3}\b'
      - '(\b|\\[nrt])3[47]\d{2}[ -]?\d{6}[ -]?\d{5}\b'
    summary: silent

service:
  pipelines:
    traces:
      # Last, so that routing and governance read the values as they were sent.
      processors: [project_routing, governance, redaction]
