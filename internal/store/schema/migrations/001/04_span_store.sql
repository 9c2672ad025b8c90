-- Every delivery of every span. Rows arrive in the table's order, so wide rows are never sorted.
-- Its span ids and its duration do not compress, so they are only in its event, which has the same position.
{{.Create "TABLE" "span_store"}} (
    received_at DateTime64(9, 'UTC') CODEC(ZSTD(1)),
    entry UInt64 CODEC(Delta, LZ4),
    retention_days UInt16 CODEC(ZSTD(1)),
    organization_id LowCardinality(String) CODEC(ZSTD(1)),
    project_id LowCardinality(String) CODEC(ZSTD(1)),
    project_slug LowCardinality(String) CODEC(ZSTD(1)),
    source_id LowCardinality(String) CODEC(ZSTD(1)),
    source_type LowCardinality(String) CODEC(ZSTD(1)),
    trace_id FixedString(16) CODEC(ZSTD(1)),
    trace_state String CODEC(ZSTD(1)),
    flags UInt32 CODEC(ZSTD(1)),
    name LowCardinality(String) CODEC(ZSTD(1)),
    kind Int32 CODEC(ZSTD(1)),
    start_ns UInt64 CODEC(T64('bit'), ZSTD(1)),
    -- The end time minus the start time and the duration, modulo 2^64: zero unless a time is missing or the end comes first.
    end_remainder_ns UInt64 CODEC(ZSTD(1)),
    status_code Int32 CODEC(ZSTD(1)),
    status_message String CODEC(ZSTD(1)),
    attributes Map(LowCardinality(String), String) CODEC(ZSTD(2)),
    -- One letter for each attribute: s string, i integer, d double, b boolean, j an OTLP/JSON value.
    attribute_types LowCardinality(String) CODEC(ZSTD(1)),
    dropped_attributes UInt32 CODEC(ZSTD(1)),
    dropped_events UInt32 CODEC(ZSTD(1)),
    dropped_links UInt32 CODEC(ZSTD(1)),
    -- These four are OTLP/JSON.
    events String CODEC(ZSTD(1)),
    links String CODEC(ZSTD(1)),
    resource LowCardinality(String) CODEC(ZSTD(1)),
    scope LowCardinality(String) CODEC(ZSTD(1))
)
ENGINE = {{.Engine "span_store" "MergeTree"}}
PARTITION BY (retention_days, if(retention_days <= 30, toDate(received_at), toStartOfMonth(received_at)))
ORDER BY (received_at, entry)
TTL toDateTime(received_at) + toIntervalDay(retention_days)
-- A compressed block spans a whole granule, so a shared system prompt is stored once in it. A trace is read
-- by the granule, and a merge holds one of each part in memory. An insert is one compact part, with few files
-- to sync. Parts do not overlap, so a merge gains little and waits for about 50.
SETTINGS ttl_only_drop_parts = 1, index_granularity_bytes = 2097152, max_compress_block_size = 8388608,
    min_bytes_for_wide_part = 67108864, merge_selector_base = 1000, merge_max_block_size = 1024;
{{.Distribute "span_store" "xxHash64(trace_id)"}}
