{{define "span_columns" -}}
organization_id, project_id, project_slug, source_id, source_type, retention_days, received_at, trace_id, span_id, parent_span_id,
        trace_state, flags, name, kind, start_ns, duration_ns, end_remainder_ns, status_code, status_message, attribute_types, resource, scope, links
{{- end -}}
{{define "whole_fields" -}}
mapFromArrays(CAST(mapKeys(attributes), 'Array(String)'),
            arrayMap((head, rest) -> concat(head, rest), arrayPopBack(heads), mapValues(attributes))) AS whole_attributes,
        concat(heads[-1], events) AS whole_events
{{- end -}}
{{define "acknowledged_spans" -}}
{{.Local "span_store"}} AS stored
        INNER JOIN (SELECT received_at, entry, span_id, parent_span_id, duration_ns FROM {{.Local "live_events"}}) AS e USING (received_at, entry)
{{- end -}}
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
    lower(hex(s.span_id)) AS span_id,
    if(empty(s.parent_span_id), '', lower(hex(s.parent_span_id))) AS parent_span_id,
    s.trace_state AS trace_state,
    s.flags AS flags,
    CAST(s.name AS String) AS name,
    s.kind AS kind,
    s.start_ns AS start_time_unix_nano,
    s.start_ns + s.duration_ns + s.end_remainder_ns AS end_time_unix_nano,
    if(s.start_ns = 0, s.received_at, fromUnixTimestamp64Nano(toInt64(least(s.start_ns, 9214646400000000000)), 'UTC')) AS start_time,
    s.duration_ns AS duration_ns,
    s.status_code AS status_code,
    s.status_message AS status_message,
    mapConcat(s.whole_attributes, mapFilter((k, v) -> v != '', map(
        'langwatch.origin.kind', toString(origin),
        'langwatch.governance.retention_class', toString(retention_class),
        'latitude.project', toString(s.project_slug),
        'langwatch.ingestion_source.id', toString(s.source_id),
        'langwatch.ingestion_source.organization_id', if(s.source_id = '', '', toString(s.organization_id)),
        'langwatch.ingestion_source.source_type', toString(s.source_type),
        'spanledger.content.lost', if(s.lost, 'true', '')))) AS attributes,
    CAST(s.attribute_types AS String) AS attribute_types,
    CAST(arrayMap(
        pair -> (JSONExtractString(pair, 'key'), JSONExtract(pair, 'value', 1, 'String')),
        JSONExtractArrayRaw(s.resource, 'resource', 'attributes')), 'Map(String, String)') AS resource_attributes,
    resource_attributes['service.name'] AS service,
    JSONExtractString(s.scope, 'scope', 'name') AS scope_name,
    s.resource AS resource,
    s.scope AS scope,
    s.whole_events AS events,
    s.links AS links
FROM (
    WITH arrayResize(CAST(openings, 'Array(String)'), length(attributes) + 1) AS heads
    SELECT {{template "span_columns"}}, {{template "whole_fields"}}, toUInt8(0) AS lost
    FROM {{template "acknowledged_spans" .}}
    WHERE empty(text_pool)
    -- Both sides are stored in the order of the join, so it streams.
    SETTINGS join_algorithm = 'full_sorting_merge', read_in_order_use_buffering = 0

    UNION ALL

    -- A function that looked into the pool for each wanted piece would copy the pool each time. So the numbers are matched by
    -- sorting, the wanted ones as even and the pool's as odd, and the texts are then filtered, repeated and put in their places.
    WITH
        arrayFlatten(arrayMap(run -> range(run.2, run.2 + run.3), text_runs)) AS wanted,
        arrayFlatten(arrayMap(run -> arrayResize([run.1], run.3), text_runs)) AS skips,
        arraySort(arrayConcat(arrayMap(n -> 2 * n, wanted), arrayMap(n -> 2 * n + 1, numbers))) AS mixed,
        arrayFilter((piece, gap) -> gap = 1, pieces, arrayFilter((gap, n) -> n % 2 = 1, arrayDifference(mixed), mixed)) AS used,
        arraySort(wanted) AS ascending,
        arrayMap(same -> length(same), arraySplit((n, gap) -> gap > 0, ascending, arrayDifference(ascending))) AS uses,
        length(used) != length(uses) AS lacking,
        arraySort((piece, place) -> place,
            arrayFlatten(arrayMap((piece, times) -> arrayWithConstant(times, piece), arrayResize(used, length(uses)), uses)),
            arraySort((place, n) -> n, arrayEnumerate(wanted), wanted)) AS texts,
        arrayStringConcat(arrayMap((skip, text) -> concat(repeat(x'ff', skip), text), skips, texts)) AS joined,
        arrayResize(splitByChar(x'ff', if(lacking, '', joined)), length(attributes) + 1) AS heads
    SELECT {{template "span_columns"}}, {{template "whole_fields"}}, lacking AS lost
    FROM (
        SELECT pool, arraySort(groupArray(number)) AS numbers, arraySort((piece, n) -> n, groupArray(text), groupArray(number)) AS pieces
        FROM {{.Local "text_store"}} WHERE NOT retired GROUP BY pool
    ) AS pools
    RIGHT JOIN (
        SELECT {{template "span_columns"}}, attributes, events, text_pool, text_runs
        FROM {{template "acknowledged_spans" .}}
        WHERE notEmpty(text_pool)
        SETTINGS join_algorithm = 'full_sorting_merge', read_in_order_use_buffering = 0, max_block_size = 16384
    ) AS spans ON pools.pool = spans.text_pool
    -- The chosen spans are held, without their text, and the pools stream past them in small blocks.
    SETTINGS join_algorithm = 'hash', query_plan_join_swap_table = 'false', join_use_nulls = 0, optimize_aggregation_in_order = 1,
        max_block_size = 128, max_joined_block_size_rows = 8, min_joined_block_size_bytes = 0
) AS s;
