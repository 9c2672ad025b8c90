-- Totals by day, of the history and of the events that are not in it yet: any sum over it has each call once.
{{.Replace "governance_history"}} AS
WITH
    -- Both halves go by one reading of the seals.
    assumeNotNull((
        SELECT (groupArray(standing), maxMap([retention_days], [toUnixTimestamp64Nano(up_to)]))
        FROM (
            SELECT retention_days, argMin(seal, (written_at, seal)) AS standing, argMin(received_at, (written_at, seal)) AS up_to
            FROM {{.Table "seals"}} GROUP BY retention_days, received_after
        )
    )) AS sealed,
    assumeNotNull((
        SELECT (groupArray(organization_id), groupArray(zone), groupArray(days))
        FROM (
            SELECT organization_id, argMax(time_zone, written_at) AS zone, argMax(history_days, written_at) AS days
            FROM {{.Table "history_settings"}} GROUP BY organization_id
        )
    )) AS chosen
SELECT
    organization_id, project_id, source_id, if(source_id = '', 'app', 'ingestion_source') AS origin, day, time_zone,
    actor, model, tool, provider, service, customer, tags, doubt,
    sum(t.events) AS events, sum(t.errors) AS errors, sum(t.model_calls) AS model_calls, sum(t.tool_calls) AS tool_calls,
    sum(t.cost_usd) AS cost_usd, sum(t.estimated_cost_usd) AS estimated_cost_usd, sum(t.unpriced_events) AS unpriced_events,
    sum(t.tokens_input) AS tokens_input_all, sum(t.tokens_output) AS tokens_output_all, sum(t.tokens_cache_read) AS tokens_cache_read,
    sum(t.tokens_cache_write) AS tokens_cache_write, sum(t.tokens_reasoning) AS tokens_reasoning,
    sum(t.cache_saved_usd) AS cache_saved_usd, sum(t.tokens_cache_unpriced) AS tokens_cache_unpriced
FROM (
    SELECT
        organization_id, project_id, source_id, day, toString(time_zone) AS time_zone,
        attributed_actor AS actor, target AS model, if(call_kind = 2, target, '') AS tool, provider, service, customer, tags, open_doubt AS doubt,
        events, errors, model_calls, tool_calls, cost_usd, estimated_cost_usd, unpriced_events,
        tokens_input, tokens_output, tokens_cache_read, tokens_cache_write, tokens_reasoning, cache_saved_usd, tokens_cache_unpriced
    FROM {{.Local "history"}}
    WHERE seal IN (SELECT arrayJoin(sealed.1))
    UNION ALL
    WITH e.booking = 0 AND NOT e.tokens_left_out AS own_tokens, indexOf(chosen.1, e.organization_id) AS place
    SELECT
        e.organization_id, e.project_id, e.source_id, toDate32(left(toString(e.event_time, time_zone), 10)),
        if(place = 0, 'UTC', chosen.2[place]) AS time_zone,
        toLowCardinality(if(position(e.attributed_actor, '@') > 0, lower(e.attributed_actor), e.attributed_actor)),
        e.target, if(e.call_kind = 2, e.target, ''), e.provider, e.service,
        if(e.inherited_customer != '', e.inherited_customer, if(position(e.customer, '@') > 0, lower(e.customer), e.customer)),
        e.tags, e.open_doubt,
        1, toUInt64(e.failed AND NOT e.error_left_out), toUInt64(e.counts_as = 1 AND e.booking != 2), toUInt64(e.counts_as = 2 AND e.booking != 2),
        reinterpret(e.cost_nanos * (e.booking = 0 AND NOT e.cost_left_out) + e.booked_cost_nanos, 'Decimal(18, 9)'),
        reinterpret(e.estimate_nanos * (own_tokens AND NOT e.covered) + e.booked_estimate_nanos, 'Decimal(18, 9)'),
        toUInt64(own_tokens AND e.tokens_input + e.input_apart + e.tokens_output + e.output_apart > 0
            AND NOT (e.has_cost OR e.has_estimate OR e.covered) OR e.booked_unpriced),
        (e.tokens_input + e.input_apart) * own_tokens + e.booked_input, (e.tokens_output + e.output_apart) * own_tokens + e.booked_output,
        e.tokens_cache_read * own_tokens + e.booked_cache_read AS cache_read, e.tokens_cache_write * own_tokens + e.booked_cache_write AS cache_write,
        e.tokens_reasoning * own_tokens + e.booked_reasoning,
        reinterpret(e.cache_saved_nanos * own_tokens + e.booked_cache_saved_nanos, 'Decimal(18, 9)'),
        (cache_read + cache_write) * (NOT if(e.booking = 0, e.has_cache_saved, e.booked_has_cache_saved))
    FROM {{.Local "stored_events"}} AS e
    WHERE toUnixTimestamp64Nano(e.received_at) > sealed.2.2[indexOf(sealed.2.1, e.retention_days)]
        AND (place = 0 OR toDate32(e.received_at) + chosen.3[place] >= toDate32(now('UTC')) AND chosen.3[place] > e.retention_days
            OR toDateTime(e.received_at) + toIntervalDay(e.retention_days) > now())
) AS t
GROUP BY organization_id, project_id, source_id, day, time_zone, actor, model, tool, provider, service, customer, tags, doubt;
{{.Redistribute "governance_history"}}
