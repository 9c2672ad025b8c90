-- The text that spans repeat, in numbered pieces. A pool belongs to one organization, and is on the shard of its spans.
{{.Create "TABLE" "text_store"}} (
    pool FixedString(16) CODEC(ZSTD(1)),
    number UInt64 CODEC(Delta, ZSTD(1)),
    organization_id LowCardinality(String) CODEC(ZSTD(1)),
    -- The end of the day or month in which the pool's spans were received, plus their retention.
    expires_at DateTime('UTC') CODEC(ZSTD(1)),
    -- xxHash64(trace_id) of the pool's spans, modulo the sum of the shards' weights.
    slot UInt64 CODEC(ZSTD(1)),
    -- Set on a piece that an erasure has emptied, and on the row with which it first closes the pool to writers.
    retired Bool,
    text String CODEC(ZSTD(1))
)
ENGINE = {{.Engine "text_store" "MergeTree"}}
PARTITION BY expires_at
ORDER BY (pool, number)
TTL expires_at
-- Every insert adds to many pools, and a read opens a granule of each part, so merges wait for fewer parts than in span_store.
SETTINGS ttl_only_drop_parts = 1, index_granularity = 1024, min_bytes_for_wide_part = 67108864, merge_selector_base = 20,
    merge_max_block_size = 2048;
{{.Distribute "text_store" "slot"}}
