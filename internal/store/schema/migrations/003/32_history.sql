-- The totals of expired events, by the day of their own time. Its columns are named as in event_store and summaries.
-- A row counts only if its seal stands.
{{.Create "TABLE" "history"}} (
    organization_id LowCardinality(String),
    -- In Unix milliseconds: the start of the day, and a time in it that none of the events reaches.
    starts_at Int64 CODEC(ZSTD(1)),
    ends_at Int64 CODEC(ZSTD(1)),
    day Date32 CODEC(ZSTD(1)),
    time_zone LowCardinality(String),
    -- The end of the stretch of receipts.
    received_at DateTime64(9, 'UTC') CODEC(ZSTD(1)),
    seal UInt64 CODEC(ZSTD(1)),
    -- Names the row, so that an erasure need not name the person.
    entry UInt64 CODEC(Delta, ZSTD(1)),

    project_id LowCardinality(String) CODEC(ZSTD(1)),
    source_id LowCardinality(String) CODEC(ZSTD(1)),
    attributed_actor LowCardinality(String) CODEC(ZSTD(1)),
    call_kind UInt8 CODEC(ZSTD(1)),
    target LowCardinality(String) CODEC(ZSTD(1)),
    provider LowCardinality(String) CODEC(ZSTD(1)),
    service LowCardinality(String) CODEC(ZSTD(1)),
    -- The own or the inherited one.
    customer String CODEC(ZSTD(1)),
    inherited_customer String DEFAULT '',
    tags Map(LowCardinality(String), String) CODEC(ZSTD(1)),
    open_doubt LowCardinality(String) CODEC(ZSTD(1)),
    -- Empty where there is no doubt.
    sender LowCardinality(String) CODEC(ZSTD(1)),

    events UInt64 CODEC(T64, LZ4),
    errors UInt64 CODEC(T64, LZ4),
    cost_usd Decimal(38, 9) CODEC(ZSTD(1)),
    estimated_cost_usd Decimal(38, 9) CODEC(ZSTD(1)),
    tokens_input UInt64 CODEC(T64, LZ4),
    tokens_output UInt64 CODEC(T64, LZ4),
    unpriced_events UInt64 CODEC(T64, LZ4),
    tokens_cache_read UInt64 CODEC(T64, LZ4),
    tokens_cache_write UInt64 CODEC(T64, LZ4),
    tokens_reasoning UInt64 CODEC(T64, LZ4),
    model_calls UInt64 CODEC(T64, LZ4),
    tool_calls UInt64 CODEC(T64, LZ4),
    cache_saved_usd Decimal(38, 9) CODEC(ZSTD(1)),
    tokens_cache_unpriced UInt64 CODEC(T64, LZ4),

    -- An erasure reads only the granules that may have the person.
    INDEX by_actor lower(attributed_actor) TYPE bloom_filter,
    INDEX by_customer lower(customer) TYPE bloom_filter
)
ENGINE = {{.Engine "history" "MergeTree"}}
PARTITION BY toStartOfMonth(received_at)
ORDER BY (organization_id, starts_at, entry)
-- In a wide part an erasure rewrites the columns with names, and no others.
SETTINGS min_bytes_for_wide_part = 1048576;
{{.Distribute "history" "intHash64(entry)"}}
