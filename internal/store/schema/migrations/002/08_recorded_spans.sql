-- Each span once. A row whose insert never reached event_store was not acknowledged, and is not shown.
{{.Replace "recorded_spans"}} AS
SELECT
    s.organization_id AS organization_id,
    s.project_id AS project_id,
    s.project_slug AS project,
    s.source_id AS source_id,
    if(s.source_id = '', 'app', 'ingestion_source') AS origin,
    transform(s.retention_days, [30, 366], ['thirty_days', 'one_year'], 'seven_years') AS retention_class,
    s.received_at AS received_at,
    lower(hex(s.trace_id)) AS trace_id,
    lower(hex(e.span_id)) AS span_id,
    if(empty(e.parent_span_id), '', lower(hex(e.parent_span_id))) AS parent_span_id,
    s.trace_state AS trace_state,
    s.flags AS flags,
    CAST(s.name AS String) AS name,
    s.kind AS kind,
    s.start_ns AS start_time_unix_nano,
    s.start_ns + e.duration_ns + s.end_remainder_ns AS end_time_unix_nano,
    if(s.start_ns = 0, s.received_at, fromUnixTimestamp64Nano(toInt64(least(s.start_ns, 9214646400000000000)), 'UTC')) AS start_time,
    e.duration_ns AS duration_ns,
    s.status_code AS status_code,
    s.status_message AS status_message,
    mapConcat(CAST(s.attributes, 'Map(String, String)'), mapFilter((k, v) -> v != '', map(
        'langwatch.origin.kind', toString(origin),
        'langwatch.governance.retention_class', toString(retention_class),
        'latitude.project', toString(s.project_slug),
        'langwatch.ingestion_source.id', toString(s.source_id),
        'langwatch.ingestion_source.organization_id', if(s.source_id = '', '', toString(s.organization_id)),
        'langwatch.ingestion_source.source_type', toString(s.source_type)))) AS attributes,
    CAST(s.attribute_types AS String) AS attribute_types,
    CAST(arrayMap(
        pair -> (JSONExtractString(pair, 'key'), JSONExtract(pair, 'value', 1, 'String')),
        JSONExtractArrayRaw(s.resource, 'resource', 'attributes')), 'Map(String, String)') AS resource_attributes,
    resource_attributes['service.name'] AS service,
    JSONExtractString(s.scope, 'scope', 'name') AS scope_name,
    s.resource AS resource,
    s.scope AS scope,
    s.events AS events,
    s.links AS links
FROM {{.Local "span_store"}} AS s
INNER JOIN (SELECT received_at, entry, span_id, parent_span_id, duration_ns FROM {{.Local "live_events"}}) AS e
    ON s.received_at = e.received_at AND s.entry = e.entry
-- Both sides are stored in the order of the join, so it streams.
SETTINGS join_algorithm = 'full_sorting_merge', read_in_order_use_buffering = 0;
