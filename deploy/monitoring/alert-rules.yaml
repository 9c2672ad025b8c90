# Each query takes the max over collectors before it sums, as every collector reports the whole ledger.
groups:
  - name: spanledger
    rules:
      - alert: SpanledgerDown
        expr: max by (job) (up{job="spanledger"}) == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: No Spanledger collector answers, or none can reach its ClickHouse.

      - alert: SpanledgerBudgetSpent
        expr: >-
          max by (organization, budget) (spanledger_budget_spent_usd >= spanledger_budget_limit_usd)
          unless on (organization, budget) max by (organization, budget) (spanledger_budget_provisional) == 1
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Budget {{ $labels.budget }} of {{ $labels.organization }} is spent, at ${{ printf "%.2f" $value }}.

      - alert: SpanledgerBudgetWillRunOut
        expr: >-
          max by (organization, budget) (spanledger_budget_forecast_usd > spanledger_budget_limit_usd
          and spanledger_budget_spent_usd < spanledger_budget_limit_usd)
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: Budget {{ $labels.budget }} of {{ $labels.organization }} is heading for ${{ printf "%.2f" $value }}, which is over its limit.

      - alert: SpanledgerSourceSilent
        expr: time() - max by (organization, source) (spanledger_source_last_event_timestamp_seconds) > 72 * 3600
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Source {{ $labels.source }} of {{ $labels.organization }} has sent nothing for {{ humanizeDuration $value }}.

      - alert: SpanledgerUnpricedUsage
        expr: sum by (organization, model) (max without (instance, job) (spanledger_unpriced_events)) > 0
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: Model {{ $labels.model }} has no price, so the spend of {{ $labels.organization }} is too low.

      - alert: SpanledgerSpendProvisional
        expr: min by (organization) (spanledger_spend_provisional) == 1
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: The spend of {{ $labels.organization }} may count some calls twice. `spanledger spend` says why.
