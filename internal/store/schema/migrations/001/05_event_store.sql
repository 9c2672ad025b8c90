-- The narrow governance event of every delivery. It is written last, so it is the commit record.
-- Settlement replaces a row with a higher version of itself when other spans change its verdict.
{{.Create "TABLE" "event_store"}} (
    received_at DateTime64(9, 'UTC'),
    entry UInt64 CODEC(Delta, LZ4),
    version UInt64,
    retention_days UInt16,
    organization_id LowCardinality(String),
    project_id LowCardinality(String),
    source_id LowCardinality(String),
    trace_id FixedString(16) CODEC(ZSTD(1)),
    span_id FixedString(8) CODEC(NONE),
    parent_span_id FixedString(8) CODEC(ZSTD(1)),
    event_time DateTime64(3, 'UTC') CODEC(T64('bit'), ZSTD(1)),
    duration_ns UInt64 CODEC(T64, ZSTD(1)),
    failed Bool CODEC(ZSTD(1)),
    event_type LowCardinality(String) CODEC(ZSTD(1)),
    actor LowCardinality(String) CODEC(ZSTD(1)),
    action LowCardinality(String) CODEC(ZSTD(1)),
    target LowCardinality(String) CODEC(ZSTD(1)),
    provider LowCardinality(String) CODEC(ZSTD(1)),
    service LowCardinality(String),
    customer String CODEC(ZSTD(1)),
    thread String CODEC(ZSTD(1)),
    trace_group String CODEC(ZSTD(1)),
    tokens_input UInt64 CODEC(T64('bit'), ZSTD(1)),
    tokens_output UInt64 CODEC(T64('bit'), ZSTD(1)),
    tokens_cache_read UInt64 CODEC(T64, ZSTD(1)),
    tokens_cache_write UInt64 CODEC(T64, ZSTD(1)),
    tokens_reasoning UInt64 CODEC(T64, ZSTD(1)),
    has_cost Bool CODEC(ZSTD(1)),
    cost_nanos UInt64 CODEC(GCD, ZSTD(1)),
    has_estimate Bool CODEC(ZSTD(1)),
    estimate_nanos UInt64 CODEC(GCD, ZSTD(1)),
    wrapper Bool,
    from_log Bool,
    call_key UInt64,
    -- Eight bytes for each metadata entry: four from its key, four from its value.
    span_metadata_hashes String CODEC(ZSTD(1)),
    resource_metadata_hashes LowCardinality(String),

    -- The verdict.
    is_repeat Bool,
    tokens_left_out Bool,
    cost_left_out Bool,
    covered Bool,
    attributed_actor LowCardinality(String) CODEC(ZSTD(1)),
    -- Empty where the span has a thread of its own.
    inherited_thread String CODEC(ZSTD(1)),

    INDEX by_time event_time TYPE minmax,
    INDEX by_source source_id TYPE set(256)
)
ENGINE = {{.Engine "event_store" "ReplacingMergeTree" "version"}}
PARTITION BY (retention_days, if(retention_days <= 30, toDate(received_at), toStartOfMonth(received_at)))
ORDER BY (received_at, entry)
TTL toDateTime(received_at) + toIntervalDay(retention_days)
-- Merges wait for about 20 parts. Each part slows every read, so a partition that has gone quiet becomes one.
SETTINGS ttl_only_drop_parts = 1, merge_selector_base = 20,
    min_age_to_force_merge_seconds = 3600, min_age_to_force_merge_on_partition_only = 1;
{{.Distribute "event_store" "xxHash64(trace_id)"}}
