-- The totals of the events received in a slice of time, (received_after, received_at], by the hour of their own time.
-- Nothing is ever added to a row: it is worked out afresh from event_store, and replaced. No verdict changes
-- a column of the key, so a newer version leaves no row of an older one behind.
{{.Create "TABLE" "summaries"}} (
    organization_id LowCardinality(String),
    kind LowCardinality(String),
    source_id LowCardinality(String),
    project_id LowCardinality(String),
    -- Since the Unix epoch.
    hour UInt32,
    retention_days UInt16,
    received_after DateTime64(9, 'UTC'),
    received_at DateTime64(9, 'UTC'),
    version UInt64,

    -- These have an element for each name and each part of the hour. The kind says what is named, and how long a part is.
    names Array(LowCardinality(String)) CODEC(ZSTD(1)),
    minutes Array(UInt8) CODEC(ZSTD(1)),
    events Array(UInt64) CODEC(T64, ZSTD(1)),
    errors Array(UInt64) CODEC(T64, ZSTD(1)),
    cost_usd Array(Decimal(38, 9)) CODEC(ZSTD(1)),
    estimated_cost_usd Array(Decimal(38, 9)) CODEC(ZSTD(1)),
    tokens_input Array(UInt64) CODEC(T64, ZSTD(1)),
    tokens_output Array(UInt64) CODEC(T64, ZSTD(1)),
    unpriced_events Array(UInt64) CODEC(T64, ZSTD(1))
)
ENGINE = {{.Engine "summaries" "ReplacingMergeTree" "version"}}
-- A report opens every part of its kind, so partitions are long, and rows expire out of them by merges.
PARTITION BY (kind, retention_days, if(retention_days <= 30, toStartOfMonth(received_at), toStartOfYear(received_at)))
ORDER BY (organization_id, kind, source_id, project_id, hour, received_after)
TTL toDateTime(received_at) + toIntervalDay(retention_days)
-- A row may have thousands of elements.
SETTINGS index_granularity = 128;
{{.Distribute "summaries" "xxHash64(toString(organization_id), hour)"}}
