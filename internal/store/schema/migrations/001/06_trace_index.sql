-- Which inserts hold spans of a trace (key = xxHash64(trace_id)) or copies of a call (key = call_key).
-- It is written before event_store and expires after it, so no event is ever without its row.
{{.Create "TABLE" "trace_index"}} (
    key UInt64 CODEC(NONE),
    received_at DateTime64(9, 'UTC') CODEC(ZSTD(1)),
    retention_days UInt16
)
ENGINE = {{.Engine "trace_index" "MergeTree"}}
PARTITION BY (retention_days, if(retention_days <= 30, toStartOfMonth(received_at), toStartOfYear(received_at)))
ORDER BY key
TTL toDateTime(received_at) + toIntervalDay(retention_days + 1)
-- A look-up reads one small block of each part. Merges are as in event_store.
SETTINGS ttl_only_drop_parts = 1, index_granularity = 1024, min_compress_block_size = 8192, merge_selector_base = 20,
    min_age_to_force_merge_seconds = 3600, min_age_to_force_merge_on_partition_only = 1;
{{.Distribute "trace_index" "key"}}
