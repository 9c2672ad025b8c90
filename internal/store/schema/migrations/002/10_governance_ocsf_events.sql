-- One row for each span, with the figures as it reported them. For sums, use governance_kpis.
{{.Replace "governance_ocsf_events"}} AS
SELECT
    concat(toString(if(e.source_id = '', e.project_id, e.source_id)), ':', trace_id, ':', span_id) AS event_id,
    toUInt16(6003) AS class_uid,
    toUInt8(6) AS category_uid,
    e.organization_id AS organization_id,
    e.project_id AS project_id,
    e.source_id AS source_id,
    if(e.source_id = '', 'app', 'ingestion_source') AS origin,
    e.event_time AS event_time,
    e.received_at AS received_at,
    lower(hex(e.trace_id)) AS trace_id,
    lower(hex(e.span_id)) AS span_id,
    e.event_type AS event_type,
    e.actor AS actor,
    e.action AS action,
    e.target AS target,
    e.provider AS provider,
    e.service AS service,
    e.failed AS failed,
    e.duration_ns AS duration_ns,
    reinterpret(e.cost_nanos, 'Decimal(18, 9)') AS cost_usd,
    reinterpret(e.estimate_nanos * (e.booking = 0 AND NOT (e.tokens_left_out OR e.covered)) + e.booked_estimate_nanos, 'Decimal(18, 9)') AS estimated_cost_usd,
    e.tokens_input AS tokens_input,
    e.tokens_output AS tokens_output,
    toBool(e.cost_left_out OR e.booking != 0 AND e.cost_nanos != 0 AND e.cost_nanos != e.booked_cost_nanos) AS cost_left_out,
    toBool(e.tokens_left_out OR e.booking != 0 AND tokens_input_all + tokens_output_all > 0
        AND (tokens_input_all, tokens_output_all) != (e.booked_input, e.booked_output)) AS tokens_left_out,
    e.tokens_input + e.input_apart AS tokens_input_all,
    e.tokens_output + e.output_apart AS tokens_output_all,
    JSONExtractString(e.audit, 'kind') AS audit_kind,
    JSONExtractString(e.audit, 'decision') AS decision,
    JSONExtractString(e.audit, 'decidedBy') AS decided_by
FROM {{.Local "live_events"}} AS e;
{{.Redistribute "governance_ocsf_events"}}
